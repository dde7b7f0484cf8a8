"""Each cluster's nearest outside node, under a weighted mean of several ultrametrics.

A node is a point whose coordinates are its positions in the leaf orders. An ultrametric never falls
along its order, so the nearest side of a box bounds the distance to all that the box holds. That
allows the search of a k-d tree, as in Bentley and Friedman's minimal spanning trees (1978).

A point's few close neighbours in one order would make every box that spans them look promising. So
those are tried first, and the boxes are judged by the points beyond them.
"""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Links, Progress, Workers, kernel

#: The most points in a leaf of the k-d tree.
_LEAF = 8
#: The neighbours that are tried first on each side, and the boxes that may be opened for each.
_FIRST_WINDOW, _BOXES_PER_NEIGHBOUR = 4, 16


class Mixture(NamedTuple):
    #: By part, row and position. Row r + 1 holds the largest of the next 2**r gaps.
    range_maxima: Array
    weights: Array


class Boxes(NamedTuple):
    """A k-d tree in which box b holds boxes 2b and 2b + 1. Box 1 is the root."""

    #: The nodes, leaf by leaf, and their coordinates in that order.
    nodes: Array
    points: Array
    #: By part, the points in its order.
    in_line: Array
    #: Where each leaf starts among them. The leaves are the second half of the boxes.
    leaf_starts: Array
    low: Array
    high: Array


class _Search(NamedTuple):
    #: By point, its cluster; and by box, the cluster that fills it, or -1.
    cluster: Array
    owner: Array
    #: The boxes that are yet to be opened.
    stack: Array
    stack_distances: Array
    #: By cluster, its cheapest link so far.
    found: Links


def build_boxes(coordinates: Array) -> Boxes:
    """Halve the points along each coordinate in turn."""
    n, n_parts = coordinates.shape
    nodes, starts = np.arange(n), np.array([0, n])
    for depth in range(((n - 1) // _LEAF).bit_length()):
        box = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        nodes = nodes[np.argsort(box * n + coordinates[nodes, depth % n_parts])]
        starts = np.sort(np.r_[starts, (starts[:-1] + starts[1:]) // 2])
    points = coordinates[nodes]
    low, high = (_by_box(extreme, points, starts) for extreme in (np.minimum, np.maximum))
    in_line = np.empty((n_parts, n), np.int32)
    np.put_along_axis(in_line, points.T, np.arange(n), axis=1)
    return Boxes(nodes, points, in_line, starts, low, high)


def _by_box(extreme: np.ufunc, values: Array, leaf_starts: Array) -> Array:
    layers = [extreme.reduceat(values, leaf_starts[:-1])]
    while len(layers[-1]) > 1:
        layers.append(extreme(layers[-1][::2], layers[-1][1::2]))
    return np.concatenate([layers[-1], *layers[::-1]])  # there is no box 0


def nearest_outside(
    mixture: Mixture, boxes: Boxes, cluster: Array, bounds: Array, workers: Workers
) -> Links:
    """A cheapest finite link out of each cluster but the largest, between places in `boxes`.

    `bounds` holds a lower bound on each point's distance to the outside, and is raised.
    """
    sizes = np.bincount(cluster)
    ends = np.zeros((2, len(sizes)), np.int32)
    found = Links(ends[0], ends[1], np.full(len(sizes), np.inf))
    found.value[sizes.argmax()] = -1  # it waits for the others to find it
    least, most = (
        _by_box(extreme, cluster, boxes.leaf_starts) for extreme in (np.minimum, np.maximum)
    )
    owner = np.where(least == most, least, -1)
    search = _Search(cluster, owner, np.empty(64, np.intp), np.empty(64), found)
    arguments = mixture, boxes, bounds, search
    workers.watch(_search_all, *arguments, total=len(cluster), label="Combining")
    return found.select((found.value >= 0) & (found.value < np.inf))


@kernel
def _search_all(
    mixture: Mixture, boxes: Boxes, bounds: Array, search: _Search, progress: Progress
) -> None:
    """Try ever more neighbours in each order, until few boxes are left to open."""
    n, best = len(bounds), search.found.value
    for i in range(n):
        home, window, progress.done[0] = search.cluster[i], _FIRST_WINDOW, i
        while bounds[i] < best[home] and not progress.stop[0]:
            for part in range(len(boxes.in_line)):
                at = boxes.points[i, part]
                for j in boxes.in_line[part, max(at - window, 0) : at + window + 1]:
                    _try_pair(i, j, mixture, boxes, search)
            if _search_boxes(i, window, mixture, boxes, search):
                bounds[i] = best[home]
            window *= 4


def _search_boxes(i: int, window: int, mixture: Mixture, boxes: Boxes, search: _Search) -> bool:
    """Open the nearer half of each box first. Return False if that takes too long."""
    n_leaves, home, point = len(boxes.leaf_starts) - 1, search.cluster[i], boxes.points[i]
    stack, distances = search.stack, search.stack_distances
    stack[0], distances[0], top = (
        1,
        _distance(mixture, point, boxes.low[1], boxes.high[1], window),
        1,
    )
    for _ in range(_BOXES_PER_NEIGHBOUR * window):
        top -= 1
        box = stack[top]
        if distances[top] < search.found.value[home] and search.owner[box] != home:
            if box >= n_leaves:
                for j in range(
                    boxes.leaf_starts[box - n_leaves], boxes.leaf_starts[box - n_leaves + 1]
                ):
                    _try_pair(i, j, mixture, boxes, search)
            else:
                for half in range(2):
                    stack[top + half] = child = 2 * box + half
                    low, high = boxes.low[child], boxes.high[child]
                    distances[top + half] = _distance(mixture, point, low, high, window)
                if distances[top] <= distances[top + 1]:
                    stack[top], stack[top + 1] = stack[top + 1], stack[top]
                    distances[top], distances[top + 1] = distances[top + 1], distances[top]
                top += 2
        if not top:
            return True
    return False


def _try_pair(i: int, j: int, mixture: Mixture, boxes: Boxes, search: _Search) -> None:
    home, found = search.cluster[i], search.found
    if search.cluster[j] != home:
        distance = _distance(mixture, boxes.points[i], boxes.points[j], boxes.points[j], 0)
        if distance < found.value[home]:
            found.source[home], found.target[home], found.value[home] = i, j, distance


def _distance(mixture: Mixture, point: Array, low: Array, high: Array, window: int) -> float:
    """A lower bound on the mean from `point` to those of a box that are beyond the `window`.

    For a box of one point it is exact, and rounded as `weighted_mean` rounds it.
    """
    total, least, most = 0.0, np.inf, 0.0
    for part in range(len(point)):
        table, at, value = mixture.range_maxima[part], point[part], np.inf
        before, after = min(high[part], at - window - 1), max(low[part], at + window + 1)
        if before >= low[part]:
            value = _largest_gap(table, before, at)
        if after <= high[part]:
            value = min(value, _largest_gap(table, at, after))
        total += mixture.weights[part] * value
        least, most = min(least, value), max(most, value)
    return min(max(total, least), most)


def _largest_gap(table: Array, start: int, stop: int) -> float:
    row = np.float64(stop - start).view(np.int64) // 2**52 - 1022  # the length's count of bits
    return max(table[row, start], table[row, stop - (1 << row - 1)])
