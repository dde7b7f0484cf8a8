"""An acyclic graph in columns, after Sugiyama, Tagawa and Toda. Lengths are in points."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from asymclust._runtime import Array, import_extra

_SWEEPS = 6
#: The room for a link that passes through a column.
_PASSAGE = 5.0


class Layers(NamedTuple):
    """The vertices are the nodes, and then a stop wherever a link passes through a column."""

    column: Array
    y: Array
    #: The vertices along each link.
    routes: list[list[int]]


def lay_out_layers(links: list[tuple[int, int]], heights: Array) -> Layers:
    """Place nodes of these heights so that all links lead to the right, and few of them cross."""
    networkx = import_extra("networkx", "plot")
    graph = networkx.empty_graph(len(heights), networkx.DiGraph)
    graph.add_edges_from(links)
    column = _columns(graph, list(networkx.topological_generations(graph)))
    routes = []
    for source, target in links:
        passed = range(column[source] + 1, column[target])
        routes.append([source, *range(len(column), len(column) + len(passed)), target])
        column += passed
    neighbors: list[list[int]] = [[] for _ in column]
    for a, b in (pair for route in routes for pair in pairwise(route)):
        neighbors[a].append(b)
        neighbors[b].append(a)
    sizes = np.r_[heights, np.full(len(column) - len(heights), _PASSAGE)]
    layers = [np.flatnonzero(np.equal(column, k)) for k in range(max(column) + 1)]
    y = np.zeros(len(column))
    for layer in layers + (layers[::-1] + layers) * _SWEEPS:
        wishes = np.array([y[neighbors[vertex] or [vertex]].mean() for vertex in layer.tolist()])
        order = np.lexsort((y[layer], wishes))
        y[layer[order]] = _spaced(wishes[order], sizes[layer[order]])
    return Layers(np.array(column), y - (y - sizes / 2).min(), routes)


def _columns(graph: Any, generations: list[list[int]]) -> list[int]:
    """Each node in the first column after its sources, or next to its targets if they are more."""
    column = [0] * len(graph)
    for k, nodes in enumerate(generations):
        for node in nodes:
            column[node] = k
    for node in (node for nodes in reversed(generations) for node in nodes):
        if graph.out_degree(node) > graph.in_degree(node):
            column[node] = min(column[target] for target in graph[node]) - 1
    return column


def _spaced(wishes: Array, sizes: Array) -> Array:
    """The centres nearest to rising `wishes` at which boxes of these sizes do not overlap."""
    packed = sizes.cumsum() - sizes / 2
    return isotonic_regression(wishes - packed).x + packed
