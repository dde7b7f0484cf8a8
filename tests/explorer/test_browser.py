"""The page in Chromium, used with the mouse and the keyboard."""

import re
import unicodedata

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import inspection, plot, uncertainty
from asymclust.datasets import load_us_economy, load_us_flights, load_us_migration, make_commuting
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
    for key, resolution in ("ArrowDown", 0.2), ("ArrowDown", 0.1), ("ArrowUp", 0.2):
        reader.find("#resolution").press(key)
        assert f"at resolution {resolution} " in reader.text("#status")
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
    resolution = reader.text("#details h2").removeprefix("Merge at ")
    assert reader.texts("tr.decides td:last-child") == [resolution]
    assert reader.text("#ring .decides title").endswith(f": {resolution}")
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
    assert reader.resolution == float(resolution)
    assert_array_equal(reader.labels(), tree.cut(resolution=why.resolution, min_cluster_size=2))


@pytest.mark.parametrize(
    ("dtype", "heights"),
    [
        (np.float64, [0, 1e-300, 0.12341, 0.3, np.nextafter(0.3, 1), 0.99999, 12345.4, 1.7976e308]),
        (np.float32, [1e-45, 0.1, 0.70001, 1, 1 + 2**-23, 1234.4, 2**24 + 2, 3.4028e38]),
    ],
)
def test_a_printed_resolution_gives_the_cut_of_its_merge(explore, dtype, heights):
    heights = np.array(heights, dtype)
    later = np.maximum.outer(*[np.arange(len(heights) + 1)] * 2)
    X = heights[later - 1] * (1 - np.eye(len(later), dtype=dtype))  # node k joins at heights[k - 1]
    model = ac.ReciprocalClustering(n_clusters=1).fit(X)
    reader, tree = explore(model, X), model.dendrogram_
    reader.enter("#search", 0)
    for n_merges, height in enumerate(heights, 1):
        reader.find("#details [title='Show this merge'] >> nth=-1").press("Enter")
        printed = reader.text("#details h2").removeprefix("Merge at ")
        assert set(reader.texts("tr.decides td:last-child")) == {printed}
        assert_array_equal(tree.cut(resolution=float(printed)), tree.cut(resolution=height))
        reader.enter("#resolution", printed)
        assert reader.text("#status").startswith(f"{len(X) - n_merges} cluster")


def test_all_links_are_listed_and_the_exchange_adds_up_to_all_that_leaves(explore, economy):
    model, flows = economy
    reader, labels = explore(model, flows), model[-1].labels_
    reader.find("#clusters button >> nth=0").click()
    reader.show_all()
    members = labels == int(reader.text("#details h2 .chip"))
    shown = {other: amounts for other, *amounts in reader.table("exchange")}
    X = flows.to_numpy()
    expected = X[members][:, labels < 0].sum(), X[labels < 0][:, members].sum()
    assert_allclose(list(map(number, shown["Nodes in no cluster"])), expected, rtol=1e-3)
    sent = sum(number(sends) for sends, _ in shown.values() if sends != "–")
    assert sent == pytest.approx(X[members][:, ~members].sum(), rel=1e-3)
    reader.find("#cut").press("End")
    reader.show_all()
    members = reader.labels() == int(reader.text("#details h2 .chip"))
    inside = X[members][:, members]
    n_links = np.count_nonzero(inside) - np.count_nonzero(inside.diagonal())
    assert reader.find("#links tbody tr").count() == n_links > 100


@pytest.mark.parametrize(("width", "height"), [(400, 700), (900, 450), (1300, 450)])
def test_what_a_click_selects_shows_on_the_screen(explore, states, width, height):
    reader = explore(*states, viewport={"width": width, "height": height})
    for place in "#tree .label >> nth=0", "#tree .end >> nth=-1", "#tree .dot >> nth=-1":
        reader.find(place).scroll_into_view_if_needed()
        reader.click_at(place)
        top = reader.find("#details h2").bounding_box()["y"]
        assert 0 <= top < height - 150


def test_what_a_click_selects_shows_in_a_notebook_that_is_shorter_than_the_frame(
    visit, tmp_path, states
):
    output = plot.explore(*states)._repr_html_()
    (tmp_path / "notebook.html").write_text(f"<meta charset='utf-8'>{output}", "utf-8")
    page = visit(tmp_path / "notebook.html", viewport={"width": 900, "height": 500})
    reader = Reader(page, page.frame_locator("iframe"))
    reader.find("#tree .label >> nth=0").click(force=True)
    page.wait_for_function("scrollY > 0")
    assert 0 <= reader.find("#details h2").bounding_box()["y"] < 500 - 150


def test_the_first_click_after_typing_counts(explore, economy):
    reader = explore(*economy)
    for field, text in ("#resolution", "0.950"), ("#min-size", "3"):
        reader.find(field).clear()
        reader.page.keyboard.type(text)
        assert reader.find(field).input_value() == text
        reader.click_at("#clusters button >> nth=0")
        assert reader.text("#details h2").startswith("Cluster")
        reader.page.keyboard.press("Escape")
    expected = economy[0][-1].dendrogram_.cut(resolution=0.95, min_cluster_size=3)
    assert_array_equal(reader.labels(), expected)
    assert not reader.find("#cut-note").is_visible()


def test_the_page_says_why_a_larger_smallest_size_gives_more_clusters(explore):
    flights = load_us_flights().data
    model = ac.FlowClustering().fit(flights)
    reader = explore(model, flights)
    assert "gave each cluster a resolution of its own" in reader.find("#cut-note").inner_text()
    reader.enter("#min-size", 2)
    assert reader.labels().max() > model.labels_.max()
    assert "can have more clusters than the fit" in reader.find("#cut-note").inner_text()


def test_a_page_of_flow_clustering_says_that_merges_are_by_likeness(explore, states):
    reader = explore(*states)
    assert reader.find("#merges-note:visible").inner_text().startswith("Merges are by likeness")
    assert "placed some nodes after cutting" in reader.text("#cut-note")
    reader.click_at("#tree .dot >> nth=-1")
    assert "even if little flows between them" in reader.text("#details")


def test_a_page_of_regions_gives_their_containment_and_says_what_other_cuts_are(explore):
    hamlet = [[5.0]]  # too small for a region, and out of reach
    flows = sparse.block_diag([make_commuting(40, random_state=0).flows, hamlet], format="csr")
    model = ac.RegionClustering(min_size=1000, n_rounds=0).fit(flows)
    reader, region = explore(model, flows), model.regions_.loc[0]
    assert_array_equal(reader.labels(), model.labels_)
    assert "other clusters may be too small" in reader.find("#merges-note:visible").inner_text()
    assert "within a node is not drawn" in reader.text("#matrix-note")
    assert "left some nodes in no cluster" in reader.text("#cut-note")
    reader.find("#clusters [data-label='0']").click()
    totals = reader.text("#totals")
    assert f"sends {region['size']:,.0f}, of which {region.supply_containment:.0%} stays" in totals
    assert f"{region.demand_containment:.0%} comes from inside" in totals


@pytest.mark.parametrize(
    ("model", "said", "not_said"),
    [
        (ac.ConvexCombinationClustering(), ["weighted mean", "No single link"], "thick"),
        (ac.GraftingClustering(beta=4, variant="R/Rmax"), ["No single link"], "mean"),
        (ac.UnilateralClustering(), ["either direction", "A thick link"], "back"),
    ],
)
def test_the_caption_of_a_merge_is_true_for_its_method(explore, model, said, not_said):
    X = np.array([[0, 1, 5], [5, 0, 2], [3, 5, 0]])
    reader = explore(model.fit(X), X)
    reader.click_at("#tree .dot >> nth=0")
    caption = reader.text("#ring-note")
    assert all(words in caption for words in said)
    assert not_said not in caption


def test_the_ring_shortens_a_name_and_keeps_its_count(explore):
    groups = np.repeat(np.arange(10), 12)
    X = (1 + (groups[:, None] != groups)) * (1 - np.eye(120))
    names = [f"{k} and then a name that is far too long for a ring, {'W' * 9}" for k in range(120)]
    model = ac.ReciprocalClustering(resolution=1).fit(X, names=names)
    reader = explore(model, X, viewport={"width": 700, "height": 800})
    reader.find("#show-ring").click()
    marks = reader.texts("#ring text:not(.label)")
    assert len(marks) == 10
    assert all(re.fullmatch(r"\d.*…W* \+11", mark) for mark in marks)


def test_search_ignores_case_accents_and_the_kind_of_quote_or_dash(explore):
    typed = {
        "Łódź": "Lodz",
        "Tromsø": "TROMSO",
        "Straße": "Strasse",
        "Ærøskøbing": "aeroskobing",
        "Þórshöfn": "thorshofn",
        "Diyarbakır": "DİYARBAKIR",  # noqa: RUF001
        "Βόλος": "ΒΟΛΟΣ",
        "Côte d’Ivoire": "cote d'ivoire",
        "L'Aquila": "l’aquila",
        "L\u00b4Alcúdia": "l'alcudia",
        "Hawai\u02bbi": "Hawai'i",
        "„Nord“ «Süd»": '"nord" "sud"',
        "Winston–Salem": "winston-salem",
        "Baden-Baden": "baden — baden",
        "Saint\u00a0Malo": "saint-malo",
        "Wroclaw": "Wrocław",
    }
    described = [(chr(code), unicodedata.name(chr(code))) for code in range(0xC0, 0x2B0)]
    marked = {
        letter: found[1]
        for letter, name in described
        if (found := re.fullmatch(r"LATIN \w+ LETTER ([A-Z]) WITH (?!SMALL).*", name))
    }
    typed["".join(marked)] = "".join(marked.values())
    X = shapes.make("noise", len(typed))
    reader = explore(ac.ReciprocalClustering().fit(X, names=list(typed)), X)
    for name, query in typed.items():
        reader.find("#search").fill(query)
        assert reader.texts("#matches li") == [name]


@pytest.mark.parametrize(
    "refusal",
    [
        "document.execCommand = () => false",
        # No clipboard, as without HTTPS, and a command that needs a selection, as Safari's does.
        """delete Navigator.prototype.clipboard;
        const run = document.execCommand.bind(document);
        document.execCommand = (name) => !getSelection().isCollapsed && run(name);""",
    ],
    ids=["command", "clipboard"],
)
def test_copying_works_where_one_way_is_refused(explore, refusal):
    X = np.array([[0, 1, 5], [1, 0, 5], [5, 5, 0]])
    reader = explore(ac.ReciprocalClustering(n_clusters=2).fit(X, names=["a", "b", refusal[:3]]), X)
    reader.page.evaluate(f"() => {{ {refusal} }}")
    reader.find("#copy").click()
    reader.find("#copy:text-is('Copied')").wait_for()
    assert reader.paste() == f'node\tcluster\n"a"\t0\n"b"\t0\n"{refusal[:3]}"\t1\n'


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

    tested = uncertainty.significance(
        model, movers, null="shuffle", n_permutations=3, random_state=0
    )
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
    X[:3] = X[:, :3] = X.max() + 1  # three nodes join no cluster
    np.fill_diagonal(X, 0)
    model = ac.ReciprocalClustering(n_clusters=5, min_cluster_size=2).fit(X)
    labels, reader = model.labels_, explore(model, X)
    between = pd.DataFrame(X).groupby(labels).min().T.groupby(labels).min().T
    assert -1 in between
    assert reader.find("#links-note").is_visible()
    reader.find("#clusters [data-label='0']").click()
    shown = pd.DataFrame(reader.table("exchange"))[[1, 2]].map(number)
    expected = pd.DataFrame({1: between.loc[0], 2: between[0]}).drop(0)
    assert_allclose(shown.sort_values(1), expected.sort_values(1), rtol=1e-3)
    assert "Weaker links may be missing" in reader.text("#details")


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
