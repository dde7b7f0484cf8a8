import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_rgba

import asymclust as ac
from asymclust.datasets import make_commuting
from asymclust.plot import plot_map
from asymclust.uncertainty import bootstrap
from tests.plot.reading import assert_readable, caption, strings, with_gid

NAMES = list("abcdefgh")
#: A row of squares. The last two are alone.
LABELS = np.array([0, 0, 1, 1, 2, 2, 3, 4])
X = pd.DataFrame(np.where(LABELS[:, None] == LABELS, 1, 9) - np.eye(8), NAMES, NAMES)
FIT = ac.ReciprocalClustering(resolution=1).fit(X)
SQUARES = geopandas.GeoSeries([shapely.box(k, 0, k + 1, 1) for k in range(8)], NAMES)


def color_at(ax, x, y):
    """The fill of the last node that is drawn over a point, or None."""
    found = None
    for nodes in with_gid(ax, "nodes"):
        for path, color in zip(nodes.get_paths(), nodes.get_facecolor(), strict=True):
            found = tuple(color) if path.contains_point((x, y)) else found
    return found


def borders(ax, grade="support ≥ 95%"):
    """The whole x of each upright border of a grade."""
    (path,) = with_gid(ax, f"borders, {grade}")[0].get_paths()
    return sorted(set(path.vertices[:, 0].round().tolist()))


def labelled(ax):
    return [(int(t.get_gid().split()[1]), t) for t in ax.texts if t.get_gid() != "caption"]


@pytest.mark.parametrize("kind", ["polygons", "points", "mixed"])
def test_shapes_are_matched_by_name_and_other_rows_are_left_out(kind):
    is_point = {"polygons": False, "points": True, "mixed": np.arange(8) == 7}[kind]
    shapes = geopandas.GeoSeries(np.where(is_point, SQUARES.centroid, SQUARES), NAMES)
    shapes = pd.concat([shapes, geopandas.GeoSeries([shapely.box(50, 0, 51, 1)], ["z"])])
    ax = plot_map(FIT, shapes.sample(frac=1, random_state=0))
    a, b, c, d, e, f, g, h = (color_at(ax, k + 0.5, 0.5) for k in range(8))
    assert (a, c, e, g) == (b, d, f, h)
    assert len({a, c, e, g, None}) == 5
    assert borders(ax) == [2, 4, 6]
    assert ax.get_xlim()[1] < 9
    assert strings(ax.get_legend().get_texts()) == ["alone"]
    assert {k: text.get_text() for k, text in labelled(ax)}[1] == "1: c;\nd"


def test_nodes_without_names_go_by_number_or_else_by_position():
    fit = ac.ReciprocalClustering(resolution=1).fit(X.to_numpy())
    for shapes in SQUARES, SQUARES.reset_index(drop=True)[::-1]:
        ax = plot_map(fit, shapes)
        assert {t.get_text(): t.get_position()[0] // 2 for _, t in labelled(ax)} == {
            "0": 0,
            "1": 1,
            "2": 2,
        }


def test_nodes_in_no_cluster_are_marked_even_if_all_are():
    for resolution, first in (1, 6), (0, 0):
        fit = ac.ReciprocalClustering(resolution=resolution, min_cluster_size=2).fit(X)
        ax = plot_map(fit, SQUARES)
        (marked,) = with_gid(ax, "no cluster")
        assert [path.get_extents().x0 for path in marked.get_paths()] == list(range(first, 8))
        assert strings(ax.get_legend().get_texts()) == ["in no cluster"]


def test_crossed_overlapping_and_parted_polygons_keep_their_borders():
    shapes = SQUARES.copy()
    shapes["a"] = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    shapes["b"] = shapely.box(1, 0, 2.05, 1)
    shapes["d"] = shapely.box(3, 0, 3.999, 1)
    shapes["h"] = shapely.Polygon([(7, 0), (8, 0), (7.5, 0)])
    assert borders(plot_map(FIT, shapes)) == [2, 4, 6]


@pytest.mark.parametrize(
    "speck", [shapely.box(9, 0, 9 + 1e-7, 1e-7), shapely.Polygon([(9, 0), (10, 0), (9.5, 0)])]
)
def test_a_cluster_with_next_to_no_land_is_labelled(speck):
    fit = ac.FlowClustering(n_clusters=4).fit(X.loc[:"g", :"g"].eq(1) + 0.01)
    ax = plot_map(fit, SQUARES.mask(SQUARES.index == "g", speck))
    assert fit.labels_.tolist() == [0, 0, 1, 1, 2, 2, 3]
    assert dict(labelled(ax))[3].get_position()[0] >= 8.9


def test_an_enclave_shows_through_its_hole():
    ring = shapely.box(0, 0, 3, 3).exterior
    shapes = SQUARES.translate(10)
    shapes["c"] = shapely.Polygon(ring, [SQUARES.translate(1, 1)["a"].exterior])
    shapes["a"] = shapely.box(1, 1, 2, 2)
    ax = plot_map(FIT, shapes)
    for text in ax.texts:
        text.set_visible(False)
    ax.figure.canvas.draw()
    x, y = ax.transData.transform((1.5, 1.5)).astype(int)
    pixel = np.asarray(ax.figure.canvas.buffer_rgba())[-y, x] / 255
    assert pixel == pytest.approx(to_rgba(color_at(ax, 11.5, 0.5)), abs=0.01)


@pytest.mark.parametrize("shapes", [SQUARES.force_3d(5), SQUARES.centroid.force_3d(5)])
def test_heights_are_ignored(shapes):
    assert borders(plot_map(FIT, shapes)) == [2, 4, 6]


def test_degrees_are_drawn_to_scale():
    north = SQUARES.translate(0, 59.5)
    assert plot_map(FIT, north.set_crs(4326)).get_aspect() == pytest.approx(2)
    assert plot_map(FIT, north.set_crs(27700)).get_aspect() == 1


def test_a_border_is_as_firm_as_its_weaker_node():
    result = bootstrap(FIT, X, noise=lambda X, rng: X, n_resamples=2)
    result.nodes["support"] = [0.1, 0.95, 1, 0.7, 0.9, 1, 0.69, 1]
    ax = plot_map(FIT, SQUARES, support=result)
    grades = strings(ax.get_legend().get_texts())[:3]
    assert [borders(ax, grade) for grade in grades] == [[2], [4], [6]]
    lefts = [[path.get_extents().x0 for path in own.get_paths()] for own in with_gid(ax, "nodes")]
    assert lefts == [[1, 2, 5, 7], [3, 4], [0, 6]]
    assert len({own.get_hatch() for own in with_gid(ax, "nodes")}) == 3
    with pytest.raises(ValueError, match="another cut"):
        plot_map(FIT.recut(X, resolution=9), SQUARES, support=result)


@pytest.mark.parametrize("n_clusters", [8, 70])
def test_neighbours_differ_and_every_cluster_is_named_or_counted(n_clusters, monkeypatch):
    country = make_commuting(400, random_state=0)
    towns = [f"$Town$ {k}" for k in range(400)]
    shapes = geopandas.GeoDataFrame(
        {"town": towns}, geometry=[*map(shapely.Polygon, country.outlines)]
    )
    fit = ac.FlowClustering(n_clusters=n_clusters).fit(country.flows)
    ax, labels = plot_map(fit, shapes, names="town"), fit.labels_
    fills = with_gid(ax, "nodes")[0].get_facecolor()
    i, j = country.borders.nonzero()
    assert np.array_equal((fills[i] == fills[j]).all(axis=1), labels[i] == labels[j])
    for label, text in labelled(ax):
        assert shapes[labels == label].intersects(shapely.Point(text.get_position())).any()
    words = " ".join(strings(ax.texts)).split()
    received = country.flows.sqrt().sum(axis=0) - np.sqrt(country.flows.diagonal())
    named = {label for label, _ in labelled(ax)}
    for label in named:
        assert int(words[words.index(f"{label}:") + 2].strip(";")) == np.argmax(
            received * (labels == label)
        )
    assert (len(named) < n_clusters) == any("Not labelled" in line for line in caption(ax))
    assert_readable(ax.figure, monkeypatch)


@pytest.mark.parametrize(
    ("shapes", "error", "message"),
    [
        (SQUARES.drop(["c", "h"]), ValueError, "lacks 'c', 'h'"),
        (SQUARES.rename_axis("code").reset_index(), ValueError, r"set_index\('code'\)"),
        (SQUARES[[*NAMES, "b"]], ValueError, "several rows for 'b'"),
        (SQUARES.mask(SQUARES.index == "b"), ValueError, "no polygon or point for 'b'"),
        (np.zeros((8, 2)), TypeError, "got ndarray.*from_xy"),
    ],
)
def test_shapes_that_do_not_fit_are_refused(shapes, error, message):
    with pytest.raises(error, match=message):
        plot_map(FIT, shapes)


def test_the_remedy_for_repeated_rows_works():
    shapes = SQUARES[[*NAMES, "b"]].to_frame("geometry")
    assert borders(plot_map(FIT, shapes.dissolve(shapes.index))) == [2, 4, 6]


def test_a_missing_column_or_extra_is_named(monkeypatch):
    with pytest.raises(ValueError, match="column of shapes: 'geometry'; got 'town'"):
        plot_map(FIT, SQUARES, names="town")
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(ImportError, match=r"geopandas.*'geo' extra"):
        plot_map(FIT, SQUARES)
