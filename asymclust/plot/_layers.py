"""An acyclic graph in columns, after Sugiyama, Tagawa and Toda. Lengths are in points."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from asymclust._runtime import Array

_SWEEPS = 6
#: The room for a link that passes through a column.
_PASSAGE = 5.0


class Layers(NamedTuple):
    """The vertices are the nodes, and then a stop wherever a link passes through a column."""

    column: Array
    y: Array
    #: The vertices along each link.
    routes: list[list[int]]


def lay_out_layers(direct: Array, heights: Array) -> Layers:
    """Place nodes of these heights so that all links lead to the right, and few of them cross."""
    column = _columns(direct).tolist()
    routes = []
    for source, target in np.argwhere(direct).tolist():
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


def _columns(direct: Array) -> Array:
    """Each node in the first column after its sources, or next to its targets if they are more."""
    column = np.zeros(len(direct), int)
    while ((pushed := (direct * (column[:, None] + 1)).max(axis=0)) > column).any():
        column = pushed
    for node in np.argsort(-column):
        if direct[node].sum() > direct[:, node].sum():
            column[node] = column[direct[node]].min() - 1
    return column


def _spaced(wishes: Array, sizes: Array) -> Array:
    """The centres nearest to rising `wishes` at which boxes of these sizes do not overlap."""
    packed = sizes.cumsum() - sizes / 2
    return isotonic_regression(wishes - packed).x + packed
