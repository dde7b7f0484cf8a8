"""Nodes on a ring, where every name has a line of its own and no link crosses a name."""

import numpy as np

from asymclust._runtime import Array, import_extra

#: With more pairs of linked nodes than this, no order is tidy enough to be worth a search.
_MOST_PAIRS = 300
_MOST_BY_ANGLE = 14


def ring_places(n: int) -> Array:
    """n points clockwise on the unit circle. Many are spaced evenly in height, as text needs."""
    if n == 1:
        return np.zeros((1, 2))
    if n <= _MOST_BY_ANGLE:
        angles = np.pi * (2 * np.arange(n) + 1) / n
        return np.column_stack([np.sin(angles), np.cos(angles)])
    right, left = n - n // 2, n // 2
    y = np.r_[1 - (2 * np.arange(right) + 1) / right, (2 * np.arange(left) + 1) / left - 1]
    return np.column_stack([np.sqrt(1 - y**2) * np.repeat([1, -1], [right, left]), y])


def ring_order(n: int, ends: Array) -> list[int]:
    """The nodes in an order in which few links cross. `ends` has a row for each link.

    A walk round a spanning tree, which prefers the first links, draws that tree with no crossing.
    """
    networkx = import_extra("networkx", "plot")
    graph = networkx.empty_graph(n)
    graph.add_weighted_edges_from((*pair, -k) for k, pair in enumerate(ends[::-1].tolist()))
    order = list(networkx.dfs_preorder_nodes(networkx.minimum_spanning_tree(graph)))
    if 1 < graph.number_of_edges() <= _MOST_PAIRS:
        pairs = np.array(graph.edges)
        for node in 2 * order:
            order = _move_to_best_place(node, order, pairs)
    return order


def spread_out(order: list[int], chosen: list[int], ends: Array) -> list[int]:
    """Space the `chosen` nodes evenly, and turn the rest to where the links are shortest."""
    n, rest = len(order), np.array([node for node in order if node not in chosen], int)
    places, taken = ring_places(n), np.arange(len(chosen)) * n // len(chosen)
    turns = [np.roll(way, k) for way in (rest, rest[::-1]) for k in range(max(len(rest), 1))]
    orders = [np.insert(turn, taken - np.arange(len(chosen)), chosen) for turn in turns]

    def length(order: Array) -> float:
        return np.linalg.norm(np.diff(places[np.argsort(order)[ends]], axis=1), axis=2).sum()

    return min(orders, key=length).tolist()


def _move_to_best_place(node: int, order: list[int], pairs: Array) -> list[int]:
    """Put one node where its links cross the fewest others, and then where they are shortest."""
    others = [other for other in order if other != node]
    place = np.zeros(len(order))
    place[others] = np.arange(len(others))
    own = (pairs == node).any(axis=1)
    ends = place[pairs[own][pairs[own] != node]]
    low, high = np.sort(place[pairs[~own]], axis=1).T
    gaps = np.arange(len(others))[:, None] - 0.5
    gap_inside = (low < gaps) & (gaps < high)
    n_inside = ((low < ends[:, None]) & (ends[:, None] < high)).sum(axis=0)
    n_outside = ((ends[:, None] < low) | (high < ends[:, None])).sum(axis=0)
    crossings = np.where(gap_inside, n_outside, n_inside).sum(axis=1)
    lengths = np.minimum(abs(gaps - ends), len(others) - abs(gaps - ends)).sum(axis=1)
    others.insert(int(np.lexsort((lengths, crossings))[0]), node)
    return others
