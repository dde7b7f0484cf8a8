"""Graphs and the tables of other libraries give the network that their labels describe."""

import pickle
from importlib.util import find_spec

import dask.dataframe as dd
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust._input import read_network
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap
from tests.runtime.scripts import run

INF = np.inf
#: In the order of text, "0", "1", "10", which row numbers would match in another order.
IDS = sorted(map(str, range(12)))
A = np.random.default_rng(0).integers(1, 99, (12, 12)) * (1 - np.eye(12))
FRAME = pd.DataFrame(A, IDS, IDS)
GRAPH = nx.from_pandas_adjacency(FRAME, create_using=nx.DiGraph)

CONTAINERS = {
    "polars": pl.DataFrame(A, schema=IDS, orient="row"),
    "Arrow table": pa.table(dict(zip(IDS, A.T, strict=True))),
    "Arrow batch": pa.record_batch(list(A.T), names=IDS),
    "xarray": xr.DataArray(FRAME.iloc[:, ::-1], dims=["from", "to"]),
    "xarray, rows named": xr.DataArray(A, {"from": IDS}, ["from", "to"]),
    "xarray, columns named": xr.DataArray(A, {"to": IDS}, ["from", "to"]),
    "Dask frame": dd.from_pandas(FRAME.iloc[:, ::-1], npartitions=3),
    "networkx": GRAPH,
    "igraph": igraph.Graph.from_networkx(GRAPH, vertex_attr_hashable="name"),
    "igraph, from networkx": igraph.Graph.from_networkx(GRAPH),
    "igraph, from a file": igraph.Graph.from_networkx(GRAPH, vertex_attr_hashable="id"),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_values_and_names_stay_together(container):
    network = read_network(CONTAINERS[container])
    assert_array_equal(network.to_array(), A)
    assert list(network.names) == IDS
    pipeline = make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering())
    expected = pipeline.fit(FRAME)[-1].dendrogram_
    assert pipeline.fit(CONTAINERS[container])[-1].dendrogram_ == expected
    assert_array_equal(pipeline.predict(CONTAINERS[container]), pipeline[-1].labels_)


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_edges_that_are_parallel_or_undirected(library):
    graph = nx.MultiGraph([("a", "b", {"weight": 5}), ("a", "b", {"weight": 3})])
    graph.add_edge("b", "c", weight=1)
    graph.add_node("alone")
    if library == "igraph":
        graph = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    costs = [[0, 3, INF, INF], [3, 0, 1, INF], [INF, 1, 0, INF], [INF, INF, INF, 0]]
    assert read_network(graph).to_array().tolist() == costs
    shares = FlowDissimilarity().fit_transform(graph)
    assert (shares[0, 1], list(shares.names)) == (1 - 8 / 9, ["a", "b", "c", "alone"])


@pytest.mark.parametrize("convert", [nx.DiGraph, igraph.Graph.from_networkx])
def test_a_graph_is_unweighted_only_if_its_edges_hold_no_numbers(convert):
    graph = nx.DiGraph([("a", "b", {"colour": "red", "open": True, "id": 7}), ("b", "a")])
    assert read_network(convert(graph)).matrix.data.tolist() == [1, 1]
    graph.add_edge("b", "a", trips="5")
    with pytest.raises(ValueError, match=r"under 'trips'.*from_graph\(G, weight='trips'\)"):
        read_network(convert(graph))
    graph.add_edge("a", "b", weight=2)
    with pytest.raises(ValueError, match=r"from 'b' to 'a' has no 'weight'.*'trips'.*weight=False"):
        read_network(convert(graph))


def test_xarray_keeps_its_names_with_a_metric():
    features = xr.DataArray(A[:, :3], {"node": IDS}, ["node", "feature"])
    assert list(read_network(features, metric="euclidean").names) == IDS


def test_divergences_that_are_nearly_all_infinite_are_refused():
    counts = np.random.default_rng(0).poisson(0.5, (12, 60))
    with pytest.raises(ValueError, match=r"infinite.*12 of the 12.*X \+ 0.5"):
        read_network(counts, metric="kl")
    with pytest.raises(ValueError, match="infinite"):
        read_network(counts, metric=stats.entropy)
    assert np.isfinite(read_network(counts + 0.5, metric="kl").to_array()).all()


def test_an_edge_of_weight_zero_is_the_strongest_link_or_no_flow():
    graph = nx.DiGraph([("a", "b", {"weight": 0}), ("b", "a", {"weight": 2})])
    assert ac.ReciprocalClustering().fit(graph).distances_.tolist() == [2]
    assert FlowDissimilarity().fit_transform(graph).nnz == 1


@pytest.mark.parametrize("weight", ["3", 1j, 2**53 + 1, 10**400], ids=lambda w: str(w)[:9])
def test_a_weight_that_is_no_float_is_refused(weight):
    with pytest.raises(ValueError, match="from 'a' to 'b' has the weight"):
        read_network(nx.DiGraph([("a", "b", {"weight": weight})]))


@pytest.mark.parametrize("step", [FlowDissimilarity(), NeighborOverlap()], ids=repr)
def test_a_sparse_result_has_names_only_if_they_are_known(step):
    named = step.fit_transform(GRAPH)
    for same_nodes in (named, named.copy(), named.astype("f4"), pickle.loads(pickle.dumps(named))):
        assert isinstance(same_nodes, ac.NamedCSR)
        assert list(same_nodes.names) == IDS
    assert named[::-1][:, ::-1].names is None
    assert type(step.fit_transform(sparse.csr_array(A))) is sparse.csr_array


@pytest.mark.parametrize("fill", [0, np.nan])
def test_a_sparse_frame_omits_no_links_whatever_its_fill_value(fill):
    """pandas 3.0 makes NaN the fill value of ``from_spmatrix``, and other releases 0."""
    links = FRAME * (FRAME < 50)
    frame = links.replace(0, fill).astype(pd.SparseDtype(float, fill))
    assert_array_equal(read_network(frame).matrix.toarray(), links)
    assert FlowDissimilarity().fit_transform(frame).equals(FlowDissimilarity().fit_transform(links))
    assert_array_equal(*(ac.FlowClustering().fit_predict(X) for X in (frame, links)))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_kl_is_the_divergence_from_row_to_row(form):
    counts = np.random.default_rng(0).integers(0, 9, (9, 5))
    counts[8] = 3 * counts[0]
    expected = [[stats.entropy(p, q) for q in counts] for p in counts]
    found = read_network(form(counts), metric="kl").to_array()
    assert_allclose(found, expected, rtol=1e-12)
    assert np.isinf(found).any()
    assert found[0, 8] == found[8, 0] == 0


@pytest.mark.skipif(not find_spec("dask.array._array_expr"), reason="this Dask has no expressions")
def test_dask_expression_arrays():
    code = """
        import dask.array as da, numpy as np
        import asymclust as ac
        from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap

        A = np.random.default_rng(0).integers(0, 9, (12, 12)) + 0.0
        X = (2 * da.from_array(A.T / 2, (5, 7))).T
        assert da.array_expr_enabled()
        for step in (FlowDissimilarity(), FlowDissimilarity(normalize="both", tol=0.1)):
            shares, lazy = step.fit_transform(A), step.fit_transform(X)
            assert (lazy.compute() == shares).all()
        assert (NeighborOverlap().fit_transform(X) == NeighborOverlap().fit_transform(A)).all()
        for method in (ac.ReciprocalClustering(), ac.NonreciprocalClustering()):
            assert method.fit(shares).dendrogram_ == method.fit(lazy).dendrogram_
            assert (method.predict(lazy[:3]) == method.predict(shares[:3])).all()
    """
    run(code, DASK_ARRAY__QUERY_PLANNING="True")
