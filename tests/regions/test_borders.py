"""Every form of `connectivity` gives the regions that its matrix gives."""

import pickle

import geopandas
import igraph
import libpysal
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.base import clone

from asymclust import RegionClustering
from asymclust.cluster import ModelView
from asymclust.datasets import make_commuting

COUNTRY = make_commuting(40, random_state=3)
NAMES = [f"unit {k}" for k in range(40)]
FLOWS = pd.DataFrame(COUNTRY.flows.toarray(), NAMES, NAMES)
SHAPES = geopandas.GeoDataFrame(geometry=list(map(shapely.Polygon, COUNTRY.outlines)), index=NAMES)
SHUFFLED = SHAPES.sample(frac=1, random_state=0)
TABLE = pd.DataFrame(COUNTRY.borders.toarray(), NAMES, NAMES).loc[SHUFFLED.index]


def regions(connectivity):
    return RegionClustering(min_size=1500, connectivity=connectivity, n_rounds=10)


def graph():
    found = nx.from_pandas_adjacency(TABLE)
    nx.set_edge_attributes(found, 0.0, "weight")
    nx.set_edge_attributes(found, 3.5, "length")
    return found


FORMS = {
    "array": lambda: COUNTRY.borders.toarray() > 0,
    "one triangle": lambda: sparse.triu(COUNTRY.borders),
    "frame": lambda: TABLE,
    "networkx": graph,
    "igraph": lambda: igraph.Graph.TupleList(graph().edges),
    "igraph from networkx": lambda: igraph.Graph.from_networkx(graph().subgraph(NAMES).copy()),
    "weights": lambda: libpysal.weights.Queen.from_dataframe(SHUFFLED, use_index=True),
    "libpysal graph": lambda: libpysal.graph.Graph.build_contiguity(SHUFFLED),
    "shapes": lambda: SHUFFLED,
    "series": lambda: SHUFFLED.geometry,
    "shapes in parts": lambda: pd.concat([SHUFFLED, SHUFFLED.scale(0.5, 0.5).to_frame("geometry")]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_matched_and_survives_copies(form):
    expected = regions(COUNTRY.borders).fit(FLOWS)
    model = pickle.loads(pickle.dumps(clone(regions(FORMS[form]())).fit(FLOWS)))
    assert model.dendrogram_ == expected.dendrogram_
    # A tool that took the copied borders for new ones would search again, and refuse this tree.
    model.dendrogram_ = RegionClustering(n_rounds=0).fit(FLOWS).dendrogram_
    assert ModelView(model, FLOWS).network.n_nodes == 40


def test_borders_change_the_tree_and_tools_notice():
    model = regions(SHAPES).fit(FLOWS)
    model.set_params(connectivity=SHAPES.set_axis(SHUFFLED.index))
    with pytest.raises(ValueError, match="another tree"):
        _ = ModelView(model, FLOWS).network


def test_units_that_the_flows_lack_are_ignored():
    some = FLOWS.iloc[:30, :30]
    expected = regions(COUNTRY.borders[:30, :30]).fit(some)
    assert regions(SHUFFLED).fit(some).dendrogram_ == expected.dendrogram_


def test_flows_without_names_go_by_position():
    expected = regions(COUNTRY.borders).fit_predict(COUNTRY.flows)
    numbered = SHAPES.reset_index(drop=True).sample(frac=1, random_state=0)
    for shapes in (SHAPES, numbered):
        assert_array_equal(regions(shapes).fit_predict(COUNTRY.flows), expected)
    with pytest.raises(ValueError, match="40 units, but X has 30"):
        regions(numbered).fit(COUNTRY.flows[:30, :30])


@pytest.mark.parametrize(
    ("connectivity", "message"),
    [
        (SHAPES.drop("unit 7"), "lacks these units of X: 'unit 7'"),
        (SHAPES.reset_index(), r"shapes.set_index\(column\)"),
        (SHAPES.centroid, "must hold polygons.*KNN"),
        (SHAPES.geometry.where(SHAPES.index != "unit 7"), "none for 'unit 7'"),
        (np.ones((3, 3)), "3 units, but X has 40"),
        (np.ones((40, 2)), "connectivity must be a square matrix"),
        ("queen", "connectivity must be a square matrix"),
        (TABLE.replace(0, np.nan), "connectivity has entries.*NaN"),
    ],
)
def test_bad_borders_are_named(connectivity, message):
    with pytest.raises(ValueError, match=message):
        regions(connectivity).fit(FLOWS)


def test_the_advice_for_points_works():
    weights = libpysal.weights.KNN.from_dataframe(SHUFFLED.centroid.to_frame("geometry"), k=6)
    assert regions(weights).fit(FLOWS).n_clusters_ > 1
