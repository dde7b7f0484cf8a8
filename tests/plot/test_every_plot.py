"""What holds for all the plots: their subjects, their text, their colours and their imports."""

import subprocess
import sys
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.colors import to_rgb
from scipy.spatial.distance import pdist
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust import datasets, plot
from asymclust.inspection import compare
from asymclust.model_selection import NetworkSearchCV
from asymclust.plot._colors import GRAY, PALETTE
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes
from tests.plot.reading import assert_readable, strings

PLOTS = {
    "dendrogram": lambda fit, X, **options: plot.plot_dendrogram(fit, **options),
    "matrix": plot.plot_matrix,
    "cluster": lambda fit, X, **options: plot.plot_cluster(fit, X, 0, **options),
    "comparison": lambda fit, X, **options: plot.plot_comparison(fit, fit, **options),
    "flows": plot.plot_flows,
    "influence": lambda fit, X, **options: plot.plot_influence(fit, **options),
    "resolution": plot.plot_resolution,
    "alluvial": lambda fit, X, **options: plot.plot_alluvial(compare({1: fit, 2: fit}), **options),
}
every_plot = pytest.mark.parametrize("draw", PLOTS.values(), ids=PLOTS)
NAMES = ["$x_1$ or $5", "$^$", "<b>Köln</b> & co", 'it\'s "so"', r"_a\b"]
A = pd.DataFrame(shapes.make("noise", 5), NAMES, NAMES)

#: Machado, Oliveira and Fernandes (2009), on linear RGB.
SIGHT = {
    "usual": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())


@pytest.mark.parametrize("name", PLOTS)
def test_names_and_titles_stay_plain_text(name):
    names = [*NAMES[:3], "caf\udce9", "nul\x00"] if name == "flows" else [*NAMES, "caf\udce9"]
    a = shapes.make("noise", len(names))
    fit = ac.QuasiClustering(resolution=float(name == "cluster")).fit(a, names=names)
    ax, svg = PLOTS[name](fit, a, title="$1 or $2 \ud800"), BytesIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg, format="svg")
    texts = {element.text for element in ElementTree.fromstring(svg.getvalue()).iter()}
    assert "$1 or $2 \\ud800" in texts
    assert name == "resolution" or {*NAMES[:3], "caf\\udce9"} <= texts


@pytest.mark.parametrize("name", ["dendrogram", "matrix", "cluster", "comparison", "resolution"])
def test_pipelines_and_searches_draw_like_their_clustering(name):
    draw = PLOTS[name]
    pipeline = make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(resolution=1))
    search = NetworkSearchCV(pipeline, {"semireciprocalclustering__t": [3]}).fit(A)
    expected = pixels(draw(pipeline.fit(A)[-1], pipeline[0].transform(A)))
    for subject in pipeline, search:
        assert np.array_equal(pixels(draw(subject, A)), expected)


@pytest.mark.parametrize(
    "draw", [*PLOTS.values(), lambda search, X, **options: plot.plot_search(search, **options)]
)
def test_given_axes_are_used_and_nothing_else_changes(draw):
    search = NetworkSearchCV(ac.QuasiClustering(), {"min_cluster_size": [1, 2]}).fit(A)
    figure, (ours, other) = plt.subplots(1, 2, figsize=(6, 4))
    settings = dict(plt.rcParams)
    assert draw(search, A, ax=ours, title="Ours") is ours
    assert (ours.get_title(), tuple(figure.get_size_inches())) == ("Ours", (6, 4))
    assert (ours.has_data(), other.has_data()) == (True, False)
    assert (plt.get_fignums(), dict(plt.rcParams)) == ([figure.number], settings)


@pytest.mark.parametrize("load", [datasets.load_us_economy, datasets.load_us_flights])
@pytest.mark.parametrize("name", PLOTS)
def test_text_is_readable_whole_and_apart_on_real_networks(name, load, monkeypatch):
    X = FlowDissimilarity().fit_transform(load().data)
    fit = ac.SemiReciprocalClustering(min_cluster_size=4)
    fit = ac.QuasiClustering() if name == "influence" else fit
    assert_readable(PLOTS[name](fit.fit(X), X).figure, monkeypatch)


@pytest.mark.parametrize("name", [name for name in PLOTS if name not in ("influence", "cluster")])
def test_regions_are_drawn_readably(name, monkeypatch):
    country = datasets.make_commuting(25, random_state=0)
    fit = ac.RegionClustering(connectivity=country.borders, n_rounds=0).fit(country.flows)
    ax = PLOTS[name](fit, country.flows)
    assert_readable(ax.figure, monkeypatch)


def test_a_very_long_name_keeps_both_ends():
    fit = ac.ReciprocalClustering().fit(A, names=[f"{k}\n{'x' * 200}{k}" for k in range(5)])
    for text in strings(plot.plot_dendrogram(fit).get_yticklabels()):
        assert (len(text), text[1], text[-1], text.count("…")) == (80, " ", text[0], 1)


@pytest.mark.parametrize("sight", SIGHT)
def test_colours_differ_for_colour_blind_readers(sight):
    rgb = np.array([to_rgb(color) for color in (*PALETTE, GRAY)])
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    seen = (np.array(SIGHT[sight]) @ linear.T).clip(0, 1)
    to_xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]
    x, y, z = np.cbrt(to_xyz @ seen)
    assert pdist(np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])).min() > 12  # in CIELAB


def test_importing_loads_no_extra():
    code = "import sys, asymclust.plot; print({'matplotlib', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@every_plot
def test_a_missing_extra_is_named(draw, monkeypatch):
    for module in [name for name in sys.modules if name.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"matplotlib.*'plot' extra"):
        draw(ac.QuasiClustering().fit(A), A)


@pytest.mark.parametrize("name", ["dendrogram", "comparison", "resolution"])
def test_a_tree_of_flows_says_that_it_merges_by_likeness(name):
    for fit, by_likeness in (ac.FlowClustering(), True), (ac.ReciprocalClustering(), False):
        ax = PLOTS[name](fit.fit(A), A, title="")
        for tree in ax.child_axes or [ax]:
            assert ("by likeness" in tree.get_xlabel()) == by_likeness
