"""The matrix of a networkx or igraph graph."""

import igraph
import networkx as nx
import pytest

from asymclust import NamedCSR
from asymclust.io import from_graph
from tests.io.files import as_links

EDGES = [("b", "a", {"movers": 4, "km": 9}), ("a", "c", {"movers": 0})]


@pytest.fixture(params=["networkx", "igraph"])
def links(request):
    def convert(graph, **options):
        given = graph if request.param == "networkx" else igraph.Graph.from_networkx(graph)
        matrix = from_graph(given, **options)
        assert matrix.names.tolist() == list(graph)
        return as_links(matrix, matrix.names)

    return convert


def test_an_attribute_is_chosen(links):
    assert links(nx.DiGraph(EDGES), weight="movers") == {("b", "a"): 4, ("a", "c"): 0}
    assert links(nx.DiGraph(EDGES), weight=False) == {("b", "a"): 1, ("a", "c"): 1}
    assert links(nx.Graph(EDGES[:1]), weight="km") == {("b", "a"): 9, ("a", "b"): 9}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no 'weight'.*'movers'"),
        ({"weight": "trips"}, "no 'trips'.*'movers'"),
        ({"weight": "km"}, "from 'a' to 'c' has no 'km'"),
        ({"duplicates": "last"}, "duplicates must be"),
    ],
)
def test_what_is_refused(links, options, message):
    with pytest.raises(ValueError, match=message):
        links(nx.DiGraph(EDGES), **options)


def test_parallel_edges_need_a_rule(links):
    graph = nx.MultiDiGraph([("a", "b", {"weight": 2}), ("b", "a", {"weight": 7})])
    assert links(graph) == {("a", "b"): 2, ("b", "a"): 7}
    graph.add_edge("a", "b", weight=3)
    with pytest.raises(ValueError, match="duplicates='sum'"):
        links(graph)
    for rule, weight in {"sum": 5, "min": 2, "max": 3}.items():
        assert links(graph, duplicates=rule) == {("a", "b"): weight, ("b", "a"): 7}
    assert links(graph, weight=False)["a", "b"] == 1
    assert links(graph, weight=False, duplicates="sum")["a", "b"] == 2


def test_a_graph_without_names():
    matrix = from_graph(igraph.Graph([(0, 1)], directed=True), weight=False)
    assert isinstance(matrix, NamedCSR)
    assert (matrix.names, matrix.toarray().tolist()) == (None, [[0, 1], [0, 0]])


def test_only_graphs_are_accepted():
    with pytest.raises(ValueError, match="igraph graph, not list"):
        from_graph(EDGES)
