"""A networkx or igraph graph as a sparse matrix with the names of its nodes."""

from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from asymclust._input._named_csr import with_names
from asymclust._input._names import check_names, listed
from asymclust._runtime import Array, Links, Sparse, is_a

#: Attributes in which file formats and converters number the edges.
_EDGE_IDS = {"id", "key", "_nx_multiedge_key", "_igraph_index"}


class _Edges(NamedTuple):
    n_nodes: int
    names: Array | None
    ends: list[tuple[int, int]]
    #: For each attribute, its value on each edge; None where it was never set.
    attributes: dict[Any, list[Any]]

    def describe(self, edge: int) -> str:
        a, b = self.ends[edge] if self.names is None else self.names[list(self.ends[edge])]
        return f"from {a!r} to {b!r}"


def is_graph(X: object) -> bool:
    return is_a(X, "networkx", "Graph") or is_a(X, "igraph", "Graph")


def graph_matrix(graph: Any, weight: str | Literal[False] | None, parallel: np.ufunc) -> Sparse:
    """The matrix of an attribute of the edges, in which `parallel` joins those with the same ends.

    With False every edge is 1. None stands for ``"weight"``, or for False if no edge has a number.
    """
    edges = _of_networkx(graph) if is_a(graph, "networkx", "Graph") else _of_igraph(graph)
    n = edges.n_nodes
    source, target = np.array(edges.ends, np.int64).reshape(-1, 2).T
    links = Links(source, target, _weights(edges, weight))
    if not graph.is_directed():
        links = Links.join(links, links.select(source != target).reversed())
    keys = links.source * n + links.target
    rising = np.lexsort((links.value, keys))
    firsts = np.flatnonzero(np.diff(keys[rising], prepend=-1))
    source, target, value = links.select(rising)
    # A bad weight must reach the check of the values, and not be lost in a sum.
    lowest = value[firsts]
    value = np.where(lowest < 0, lowest, parallel.reduceat(value, firsts))
    matrix = sparse.csr_array((value, (source[firsts], target[firsts])), (n, n))
    return with_names(matrix, edges.names)


def _of_networkx(graph: Any) -> _Edges:
    position = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    keys = dict.fromkeys(key for *_, data in edges for key in data)
    return _Edges(
        len(graph),
        check_names(list(graph), len(graph)),
        [(position[source], position[target]) for source, target, _ in edges],
        {key: [data.get(key) for *_, data in edges] for key in keys},
    )


def _of_igraph(graph: Any) -> _Edges:
    """Names are under ``_nx_name`` if it came from networkx, and under ``id`` if from a file."""
    n, names = graph.vcount(), None
    for key in ("id", "_nx_name", "name"):
        if key in graph.vs.attributes() and (key != "id" or len(set(graph.vs[key])) == n):
            names = graph.vs[key]
    attributes = {key: graph.es[key] for key in graph.es.attributes()}
    return _Edges(
        n, None if names is None else check_names(names, n), graph.get_edgelist(), attributes
    )


def _weights(edges: _Edges, weight: str | Literal[False] | None) -> Array:
    if weight is False or not edges.ends:
        return np.ones(len(edges.ends))
    attribute = "weight" if weight is None else weight
    values = edges.attributes.get(attribute, [])
    if all(value is None for value in values):
        return _without_weights(edges, weight)
    for edge, value in enumerate(values):
        if value is None:
            raise ValueError(
                f"The edge {edges.describe(edge)} has no {attribute!r}, though others do. Give it "
                f"one, or remove it. The edges have numbers under {listed(_numeric(edges))}. "
                "asymclust.io.from_graph(G, weight=False) makes every link 1."
            )
        is_chosen_text = weight and isinstance(value, str) and _is_number(value)
        if not (isinstance(value, float) or is_chosen_text or _is_exact_float(value)):
            raise ValueError(
                f"The edge {edges.describe(edge)} has the weight {value!r}, which no float can "
                "stand for. Give every edge a float as its weight, or remove the edge."
            )
    return np.array(list(map(float, values)))


def _without_weights(edges: _Edges, weight: str | None) -> Array:
    """Ones, unless a weight was asked for, or another attribute may be it."""
    numeric = _numeric(edges)
    if weight is None and not numeric:
        return np.ones(len(edges.ends))
    found, remedy = "and no other numbers", "asymclust.io.from_graph(G, weight=False)"
    if numeric:
        found = f"but they have numbers under {listed(numeric)}"
        remedy = f"asymclust.io.from_graph(G, weight={numeric[0]!r}), or with weight=False"
    raise ValueError(
        f"The edges of the graph have no {weight or 'weight'!r}, {found}. "
        f"Convert it with {remedy} to make every link 1."
    )


def _numeric(edges: _Edges) -> list[Any]:
    """The attributes under which some edge has a number."""
    return [
        key
        for key, values in edges.attributes.items()
        if key not in _EDGE_IDS and any(map(_is_number, values))
    ]


def _is_number(value: object) -> bool:
    if isinstance(value, str):  # as files without types give numbers
        return value.replace(".", "", 1).isdecimal()
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _is_exact_float(weight: object) -> bool:
    if isinstance(weight, int | Integral):
        return abs(int(weight)) < 2**1023 and float(weight) == int(weight)
    return isinstance(weight, Real | Decimal | np.bool_)
