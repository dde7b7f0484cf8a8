"""Nodes on a ring, where every name has a line of its own and no link crosses a name."""

import numpy as np

from asymclust._runtime import Array, import_extra
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, Axes

#: With more pairs of linked nodes than this, no order is tidy enough to be worth a search.
_MOST_PAIRS = 300
_MOST_BY_ANGLE = 14
#: How much wider a bold name is.
_BOLD = 1.14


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


def lay_out_ring(
    ax: Axes | None, places: Array, names: list[list[str]], pad: float = 12, least: float = 0
) -> tuple[Axes, float, float]:
    """The axes, the font size and the radius of the ring, which is 1 in the units of the data.

    Each name is a list of lines, within `pad` points of its place. A new figure has a radius of at
    `least` so many points.
    """
    heights = np.sort(places[places[:, 0] >= 0, 1])
    line = np.diff(heights).min(initial=1) / max(map(len, names))
    bottom, top = places[:, 1].min(), places[:, 1].max()
    margin = _BOLD * _canvas.width_of(text for lines in names for text in lines)
    scale = 1.0
    if ax is None:
        radius = max(1.4 * FONT_SIZE / line, min(50 + 14 * len(names), 190), least)
        width, height = 2 * (radius + margin + pad), (top - bottom) * radius + 2 * pad + 24
        ax = _canvas.new_axes(max(width, 300), height)
    else:
        scale = min(1, 0.33 * _canvas.size_of(ax)[0] / (margin + pad))
        pad = max(pad * scale, 12)
    width, height = _canvas.size_of(ax)
    radius = min(width / 2 - margin * scale - pad, (height - 2 * pad) / max(top - bottom, 0.01))
    radius = max(radius, 1)
    across, middle, up = width / 2 / radius, (top + bottom) / 2, height / 2 / radius
    ax.set(xlim=(-across, across), ylim=(middle - up, middle + up), aspect="equal")
    ax.set_axis_off()
    return ax, min(FONT_SIZE * scale, _canvas.font_size_for(line * radius, 1)), radius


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
