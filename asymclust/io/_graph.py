"""Read the links of a networkx or igraph graph."""

from typing import Any, Literal

import numpy as np

from asymclust._input import NamedCSR, graph_matrix, is_graph

_COMBINE = {"error": np.minimum, "sum": np.add, "min": np.minimum, "max": np.maximum}


def from_graph(
    G: Any,
    *,
    weight: str | Literal[False] = "weight",
    duplicates: Literal["error", "sum", "min", "max"] = "error",
) -> NamedCSR:
    """Return the matrix of one attribute of a graph's edges, with the names of its nodes.

    An undirected edge runs both ways. Time is O(m log m) and memory O(m), for m edges.

    Parameters
    ----------
    G : networkx or igraph graph
        The network. It is not changed.
    weight : str or False, default="weight"
        The attribute, which every edge must have. With False, every link is 1.
    duplicates : {"error", "sum", "min", "max"}, default="error"
        How to combine the weights of parallel edges: ``"sum"`` for flows, ``"min"`` for
        dissimilarities. With ``weight=False``, ``"sum"`` counts the edges.

    Returns
    -------
    NamedCSR of shape (n_nodes, n_nodes)
        Entry ``[i, j]`` is the weight of the link from node i to node j, in the graph's order.

    Examples
    --------
    >>> import networkx as nx
    >>> from asymclust.io import from_graph
    >>> G = nx.DiGraph([("Ulm", "Bonn", {"movers": 40}), ("Bonn", "Ulm", {"movers": 25})])
    >>> X = from_graph(G, weight="movers")
    >>> X.names.tolist(), X.toarray().tolist()
    (['Ulm', 'Bonn'], [[0.0, 40.0], [25.0, 0.0]])
    """
    if not is_graph(G):
        raise ValueError(f"G must be a networkx or igraph graph, not {type(G).__name__}.")
    if duplicates not in _COMBINE:
        raise ValueError(f"duplicates must be one of {tuple(_COMBINE)}, not {duplicates!r}.")
    matrix = graph_matrix(G, weight, _COMBINE[duplicates])
    if duplicates == "error" and weight is not False and _has_parallel_edges(G):
        raise ValueError(
            "The graph has parallel edges. Say how to combine their weights: "
            "duplicates='sum' for flows, or duplicates='min' for dissimilarities."
        )
    return matrix if isinstance(matrix, NamedCSR) else NamedCSR(matrix)


def _has_parallel_edges(G: Any) -> bool:
    if hasattr(G, "has_multiple"):
        return bool(G.has_multiple())
    return G.is_multigraph() and any(G.number_of_edges(*ends) > 1 for ends in G.edges())
