"""The page in Chromium, used with the mouse and the keyboard."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import inspection, plot, uncertainty
from asymclust.datasets import load_us_economy, load_us_flights, load_us_migration
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes
from tests.explorer.reader import Reader, number


@pytest.fixture(scope="module")
def economy():
    flows = load_us_economy().data
    semi = ac.SemiReciprocalClustering(min_cluster_size=2)
    return make_pipeline(FlowDissimilarity(), semi).fit(flows), flows


@pytest.fixture(scope="module")
def states():
    movers = load_us_migration().data
    return ac.FlowClustering(n_clusters=9).fit(movers), movers


def test_the_clusters_follow_a_drag_as_dendrogram_cut_does(explore, economy):
    reader, semi = explore(*economy), economy[0][-1]
    names, labels = reader.download()
    assert names == list(economy[1].index)
    assert_array_equal(labels, semi.labels_)
    seen = set()
    for pixels in -70, 35, 20, 60:
        reader.drag_cut(pixels, release=False)
        expected = semi.dendrogram_.cut(resolution=reader.resolution, min_cluster_size=2)
        sizes = sorted(np.bincount(expected + 1)[1:], reverse=True)
        assert [number(size) for _, size in reader.table("clusters")] == sizes
        assert sorted(map(int, reader.texts("#tree .label"))) == list(range(len(sizes)))
        reader.page.mouse.up()
        assert_array_equal(reader.labels(), expected)
        seen.add(tuple(expected))
    assert len(seen) == 4
    reader.find("#fitted").click()
    assert_array_equal(reader.labels(), semi.labels_)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_keys_visit_every_level_with_ties_zeros_and_parts_that_never_merge(explore, dtype):
    a = (np.floor(shapes.make("few_links", 60) / 2) / 10).astype(dtype)
    a[7] = a[:, 7] = np.inf
    model = ac.UnilateralClustering().fit(shapes.as_sparse(a))
    reader, tree = explore(model, shapes.as_sparse(a)), model.dendrogram_
    *levels, never = np.unique(model.distances_)
    assert (levels[0], never) == (0, np.inf)
    for key, level in zip(["Home"] + ["ArrowRight"] * 3, levels, strict=True):
        reader.find("#cut").press(key)
        assert reader.resolution == round(float(level), 1)
        assert_array_equal(reader.labels(), tree.cut(resolution=level))
    reader.enter("#resolution", 0.1)
    reader.enter("#min-size", 3)
    assert_array_equal(reader.labels(), tree.cut(resolution=0.1, min_cluster_size=3))
    reader.enter("#resolution", -1)
    assert "at resolution 0.1 " in reader.text("#status")


def test_a_cluster_shows_its_members_its_links_and_its_exchange(explore, states):
    model, movers = states
    reader = explore(model, movers)
    assert not model.core_mask_.all()
    for labels in model.labels_, model.dendrogram_.cut(resolution=0.7):
        label = labels[movers.index.get_loc("Virginia")]
        reader.click_at(f"#tree .label:text-is('{label}') >> nth=0")
        reader.show_all()
        members = movers.index[labels == label]
        assert sorted(reader.texts("#members li")) == sorted(members)
        inside = movers.loc[members, members].stack().nlargest(5)
        expected = [[f"{a} → {b}", f"{flow:,.0f}"] for (a, b), flow in inside.items()]
        assert reader.table("links")[:5] == expected
        between = movers.groupby(labels).sum().T.groupby(labels).sum().T
        shown = {
            int(re.match(r"\d+", other)[0]): (number(sends), number(gets))
            for other, sends, gets in reader.table("exchange")
        }
        others = between.index.drop(label)
        assert shown == {k: (between.loc[label, k], between.loc[k, label]) for k in others}
        sent, kept = between.loc[label].sum(), between.loc[label, label]
        assert f"sends {sent:,.0f}, of which {kept / sent:.0%} stays" in reader.text("#totals")
        assert reader.find("#ring circle").count() == min(len(members), 16)
        reader.enter("#resolution", 0.7)
        reader.find("#cut").press("Escape")


def test_a_merge_shows_the_chains_that_explain_merge_finds(explore, economy):
    reader, tree = explore(*economy), economy[0][-1].dendrogram_
    rows = tree.names[tree.leaf_order].tolist()
    reader.click_at(f"[data-gap='{rows.index('Mining, except oil and gas')}']")
    assert reader.text("#details h2") == "Merge at 0.8967"
    pair = re.fullmatch("Why (.*) merges with (.*)", reader.text("#details h3 >> nth=0")).groups()
    why = inspection.explain_merge(*economy, *pair)
    links, values = zip(*reader.table("there"), *reader.table("back"), strict=True)
    assert list(links) == [
        f"{source} → {target}{' (decides)' * (value == why.resolution)}"
        for source, target, value in why.links.iloc[:, :3].itertuples(index=False)
    ]
    assert_allclose(list(map(number, values)), why.links["dissimilarity"], atol=1e-4)
    assert reader.find("#ring .arrow").count() == len(links) > 2
    reader.find("text=Cut here").click()
    assert_array_equal(reader.labels(), tree.cut(resolution=why.resolution, min_cluster_size=2))


def test_search_opens_the_tree_at_a_node_and_the_keyboard_reaches_its_merge(explore):
    flights = load_us_flights().data
    model = ac.FlowClustering().fit(flights)
    reader = explore(model, flights)
    keyboard = reader.page.keyboard
    keyboard.press("Tab")
    keyboard.type("zzz")
    assert reader.texts("#matches li") == ["No such node"]
    reader.find("#search").fill("sj")
    matches = reader.texts("#matches li")
    assert sorted(matches) == sorted(name for name in flights.index if "SJ" in name)
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    assert reader.texts("#tree .strong") == reader.texts("#members .found") == [matches[1]]
    assert reader.text("#details h2 .chip") == str(model.labels_[flights.index.get_loc(matches[1])])
    reader.find("#details [title='Show this merge'] >> nth=0").press("Enter")
    assert "has no chains" in reader.text("#details")
    assert reader.find("#details:focus").count() == 1


def test_the_tree_and_the_matrix_zoom_and_pan_together(explore, states):
    model, movers = states
    reader, rows = explore(model, movers), movers.index[model.dendrogram_.leaf_order].tolist()
    mouse = reader.page.mouse
    reader.find("#zoom-in").click()
    assert reader.texts("#tree .end") == rows[13:39]
    reader.find("#pan-up").click()
    assert reader.texts("#tree .end") == rows[:26]
    x, y = reader.middle_of("#tree .end >> nth=10")
    mouse.move(x, y)
    mouse.down()
    mouse.move(x, reader.middle_of("#tree .end >> nth=5")[1])
    mouse.up()
    assert reader.texts("#tree .end") == rows[5:31]
    box = reader.find("#cells").bounding_box()
    mouse.click(box["x"] + 2.5 / 26 * box["width"], box["y"] + 0.5 / 26 * box["height"])
    flow = movers.loc[rows[5], rows[7]]
    assert reader.text("#tooltip") == f"{rows[5]} → {rows[7]}\nFlow: {flow:,.0f}"
    assert rows[5] in reader.texts("#members li")
    mouse.move(x, y)
    mouse.wheel(0, 5000)
    reader.find("#tree-note:has-text('Rows 26 to 51')").wait_for()


def test_names_stay_text_in_the_page_and_in_the_file(explore):
    marked = ["=1+1", "@SUM(A1)", "-2", " +3", "007", "3-4", "SEPT2", "TRUE", "'tis"]
    plain = ["</script><b>x", "<!--<script>", "<img src=x>", 'a,"b"\nc', "$5 & $6", "Zürich", "22"]
    names = [*marked, *plain, "caf\udce9"]
    X = shapes.make("noise", len(names))
    reader = explore(ac.ReciprocalClustering(n_clusters=1).fit(X, names=names), X)
    written = [*plain, r"caf\udce9"]
    assert reader.download()[0] == [f"'{name}" for name in marked] + written
    reader.enter("#search", "zurich")
    reader.show_all()
    assert reader.texts("#members .found") == ["Zürich"]
    assert sorted(reader.texts("#members li")) == sorted(marked + written)
    assert reader.find("b, img").count() == 0


def test_branches_are_shaded_by_support_or_by_p_value(explore, states):
    model, movers = states
    result = uncertainty.bootstrap(model, movers, noise=0.1, n_resamples=5, random_state=0)
    reader = explore(model, movers, result)
    rows = movers.index[model.dendrogram_.leaf_order].tolist()
    pairs = result.branches.query("size == 2").sort_values("support").iloc[[0, -1]]
    assert pairs["support"].is_unique
    for members, support in zip(pairs["members"], pairs["support"], strict=True):
        reader.click_at(f"[data-gap='{min(map(rows.index, members))}']")
        assert f"Support: {support:g}" in reader.texts("#details p")
    assert all(reader.find(f"#tree .shade{k}").count() for k in range(3))

    tested = uncertainty.significance(model, movers, n_permutations=3, random_state=0)
    reader = explore(model, movers, tested)
    assert reader.text("#support-key").startswith("p-value")
    assert [reader.find(f"#tree .shade{k}").count() > 0 for k in range(3)] == [False, False, True]


def test_two_explorers_in_one_notebook_do_not_clash(visit, tmp_path, economy, states):
    outputs = "".join(plot.explore(*fit)._repr_html_() for fit in (economy, states))
    dark_jupyter = "<meta charset='utf-8'><body data-jp-theme-light='false'>"
    (tmp_path / "notebook.html").write_text(f"{dark_jupyter}{outputs}", "utf-8")
    viewport = {"width": 1000, "height": 2000}
    page = visit(tmp_path / "notebook.html", viewport=viewport, color_scheme="null")
    first, second = (Reader(page, page.frame_locator(f"iframe >> nth={k}")) for k in range(2))
    second.drag_cut(60)
    assert_array_equal(second.labels(), states[0].dendrogram_.cut(resolution=second.resolution))
    assert_array_equal(first.labels(), economy[0][-1].labels_)
    second.find("#theme").click()
    themes = [reader.find("html").get_attribute("data-theme") for reader in (first, second)]
    assert themes == ["dark", "light"]
    assert not first.find("#ring").is_visible()
    first.find("#show-ring").click()
    assert first.find("#ring circle").count() == economy[0][-1].n_clusters_


def test_a_large_tree_is_folded_and_thinned_but_cuts_and_totals_stay_exact(explore, tmp_path):
    n, rng = 6000, np.random.default_rng(0)
    source = np.repeat(np.arange(n), 60)
    target = (source + rng.integers(-300, 300, len(source))) % n
    flows = sparse.csr_array((rng.lognormal(5, 1, len(source)), (source, target)))
    model = make_pipeline(FlowDissimilarity(), ac.ReciprocalClustering()).fit(flows)
    reader, summary = explore(model, flows), inspection.summarize(model, flows)
    assert (tmp_path / "page.html").stat().st_size < 5e6
    assert "folded" in reader.text("#tree-note")
    assert "only the strongest links" in reader.text("#links-note")
    assert_array_equal(reader.labels(), summary.nodes["cluster"])
    reader.drag_cut(20)
    labels = model[-1].dendrogram_.cut(resolution=reader.resolution)
    assert_array_equal(reader.labels(), labels)
    reader.enter("#search", 4321)
    assert "folded" not in reader.text("#tree-note")
    assert reader.texts("#tree .strong") == ["4321"]
    reader.find("text=All clusters").click()
    reader.find("#clusters button >> nth=0").click()
    members = labels == int(reader.text("#details h2 .chip"))
    sent, kept = flows[members].sum(), flows[members][:, members].sum()
    assert f"sends {sent:,.0f}, of which {kept / sent:.0%} stays" in reader.text("#totals")
    assert "the true flows may be larger" in reader.text("#details")


def test_fitted_clusters_exchange_exact_amounts_in_a_page_that_lacks_links(explore):
    X = shapes.make("islands", 500)
    model = ac.ReciprocalClustering(n_clusters=5).fit(X)
    reader, between = explore(model, X), inspection.summarize(model, X).between
    assert reader.find("#links-note").is_visible()
    reader.find("#clusters [data-label='0']").click()
    shown = pd.DataFrame(reader.table("exchange"))[[1, 2]].map(number)
    expected = pd.DataFrame({1: between.loc[0], 2: between[0]}).drop(0)
    assert_allclose(shown.sort_values(1), expected.sort_values(1), rtol=1e-3)


@pytest.mark.parametrize(
    ("model", "X"),
    [
        (ac.ReciprocalClustering(), np.zeros((1, 1))),
        (ac.NonreciprocalClustering(resolution=np.inf), np.array([[0, 1], [np.inf, 0]])),
        (ac.ReciprocalClustering(min_cluster_size=9), 1e-300 * shapes.make("noise", 4)),
        (ac.FlowClustering(), np.diag([1.0, 2, 0], 1)),
    ],
)
def test_the_smallest_networks_can_be_explored(explore, model, X):
    reader = explore(model.fit(X), X)
    reader.enter("#search", 0)
    assert_array_equal(reader.labels(), model.labels_)
    reader.find("#cut").press("End")
    smallest = getattr(model, "min_cluster_size", 1)
    expected = model.dendrogram_.cut(resolution=np.inf, min_cluster_size=smallest)
    assert_array_equal(reader.labels(), expected)


def test_a_viewer_without_scripts_still_shows_the_clusters(explore, states):
    reader = explore(*states, java_script_enabled=False)
    assert reader.find("li:visible").count() == 9
    assert not reader.find("#download").is_visible()
