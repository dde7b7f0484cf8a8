"""Two trees of the same nodes, face to face."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from asymclust._network import listed
from asymclust._runtime import Array, Interval, validate_params
from asymclust.hierarchy import Tree
from asymclust.plot import _canvas, _tree
from asymclust.plot._colors import GRAY, cluster_colors, matching_colors, told_apart
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._truncation import leading_nodes, restricted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TREE_WIDTH, _GAP_WIDTH, _PAD = 230, 90, 4
#: Names up to this wide stand beside both trees, and wider ones beside the first only.
_NARROW = 130


@validate_params(
    {"max_nodes": [Interval(Integral, 2, None, closed="left"), None]},
    prefer_skip_nested_validation=True,
)
def plot_comparison(
    first: Any, second: Any, *, max_nodes: int | None = 100, ax: Axes | None = None
) -> Axes:
    """Draw two trees face to face, with a line between the two places of each node.

    Branches are turned so that few lines cross. A line has the colour of its node's cluster in the
    first tree, and a cluster of the second has the colour of the one that it resembles most. The
    trees share a scale if their resolutions overlap. The time is O(n log n).

    Parameters
    ----------
    first, second : estimator or Dendrogram
        Fitted clusterings of the same nodes, or fitted pipelines or searches that end in them.
        Nodes are matched by name if both have names, and otherwise by position.
    max_nodes : int or None, default=100
        The most rows. Of larger trees, one node is drawn from each of their largest branches. None
        draws every node.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure that fits the names.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The two trees are in its ``child_axes``.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering, ReciprocalClustering
    >>> from asymclust.plot import plot_comparison
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    >>> ax = plot_comparison(ReciprocalClustering().fit(X), NonreciprocalClustering().fit(X))
    >>> [tree.get_title() for tree in ax.child_axes]
    ['ReciprocalClustering', 'NonreciprocalClustering']
    """
    subjects = left, right = CutTree.of(first), CutTree.of(second)
    nodes = _nodes_to_draw(left, right, max_nodes)
    trees = [restricted(fit.tree, own) for fit, own in zip(subjects, nodes, strict=True)]
    rows = _untangle(*trees)
    texts = left.texts(nodes[0]) if left.names is not None else right.texts(nodes[1])
    ax, size, edges = _lay_out(ax, texts)
    sides = [ax.inset_axes((0, 0, edges[0], 1)), ax.inset_axes((edges[3], 0, 1 - edges[3], 1))]
    labels = [fit.labels[own] for fit, own in zip(subjects, nodes, strict=True)]
    colors = [cluster_colors(subjects[k].labels, labels[k][trees[k].order]) for k in (0, 1)]
    by_row = [labels[k][np.argsort(rows[k])] for k in (0, 1)]
    colors[0] = told_apart(colors[0], by_row[0])
    colors[1] = told_apart(matching_colors(colors[0], labels[0], colors[1], labels[1]), by_row[1])

    for k, span in enumerate(_spans(sides[0], subjects, trees)):
        side, fit, n_rows = sides[k], subjects[k], len(texts)
        _tree.draw_resolution_axis(side, span, n_rows)
        side.xaxis.set_inverted(k == 0)
        inks = _tree.merge_colors(trees[k], fit.cut_labels[nodes[k]], colors[k])
        _tree.draw_merges(side, trees[k], rows[k], inks, np.full(n_rows, span.low))
        _tree.draw_labels(side, by_row[k], colors[k])
        _tree.draw_cut(side, fit)
        _tree.draw_title(side, fit)
    _draw_names(ax, texts, rows, size, edges, [colors[0].get(k, GRAY) for k in labels[0]])
    if len(texts) < len(left.labels):
        note = f"{len(texts):,} of {len(left.labels):,} nodes"
        style = {"size": _canvas.FONT_SIZE, "ha": "center", "va": "top", **_canvas.PLAIN}
        ax.annotate(note, (0.5, 0), (0, -20), "axes fraction", "offset points", **style)
    return ax


def _nodes_to_draw(left: CutTree, right: CutTree, max_nodes: int | None) -> tuple[Array, Array]:
    """The same nodes, by their position in each fit."""
    on_right = _match(left, right)
    count = max_nodes or len(on_right)
    nodes = left.tree.order
    if len(nodes) > count:
        theirs = np.argsort(on_right)[leading_nodes(right.tree, count // 2, right.cut_labels)]
        nodes = np.union1d(leading_nodes(left.tree, count - count // 2, left.cut_labels), theirs)
        spare = np.setdiff1d(leading_nodes(left.tree, count, left.cut_labels), nodes)
        nodes = np.r_[nodes, spare[: count - len(nodes)]]
        nodes = nodes[np.argsort(left.tree.starts[nodes])]
    return nodes, on_right[nodes]


def _match(left: CutTree, right: CutTree) -> Array:
    """The position in the second fit of each node of the first."""
    remedy = "Compare two fits of the same nodes."
    if len(left.labels) != len(right.labels):
        raise ValueError(
            f"The first tree has {len(left.labels):,} nodes and the second "
            f"{len(right.labels):,}. {remedy}"
        )
    if left.names is None or right.names is None:
        return np.arange(len(left.labels))
    positions = {name: node for node, name in enumerate(right.names)}
    if missing := listed(name for name in left.names if name not in positions):
        raise ValueError(f"These nodes are only in the first tree: {missing}. {remedy}")
    return np.array([positions[name] for name in left.names])


def _untangle(first: Tree, second: Tree) -> tuple[Array, Array]:
    """The row of each node in each tree, after turning each tree towards the other in turn."""
    left = first.starts[: len(first.order)]
    for _ in range(4):
        left = _turn_towards(first, _turn_towards(second, left))
    return left, _turn_towards(second, left)


def _turn_towards(tree: Tree, rows: Array) -> Array:
    """The row of each node, once the parts of every merge are sorted by their mean in `rows`."""
    totals = np.r_[0, rows[tree.order].cumsum()]
    means = (totals[tree.starts + tree.sizes] - totals[tree.starts]) / tree.sizes
    starts = np.zeros(len(means), int)
    for merge, parts in reversed(list(enumerate(tree.children()))):
        row = starts[merge]
        for part in sorted(parts, key=means.__getitem__):
            starts[part], row = row, row + tree.sizes[part]
    return starts[: len(rows)]


def _lay_out(ax: Axes | None, texts: list[str]) -> tuple[Axes, float, Array]:
    """The axes, the font size, and the edges between tree, names, lines, names and tree."""
    n_rows, names = len(texts), _canvas.width_of(texts)
    n_columns = 2 if names <= _NARROW else 1
    if ax is None:
        height = n_rows * _canvas.row_height(n_rows)
        scale = _canvas.font_size_for(height, n_rows) / _canvas.FONT_SIZE
        width = 2 * _TREE_WIDTH + _GAP_WIDTH + n_columns * (names * scale + 2 * _PAD)
        ax = _canvas.new_axes(width, height + 16, bottom=30)
    width, height = _canvas.size_of(ax)
    scale = _canvas.font_size_for(height, n_rows) / _canvas.FONT_SIZE
    scale = min(scale, 0.45 * width / max(n_columns * names, 1))
    column = (names * scale + 2 * _PAD) / width
    unit = (1 - n_columns * column) / (2 * _TREE_WIDTH + _GAP_WIDTH)
    widths = [_TREE_WIDTH * unit, column, _GAP_WIDTH * unit, column * (n_columns - 1)]
    ax.set(xlim=(0, 1), ylim=(n_rows - 0.5, -0.5))
    ax.set_axis_off()
    return ax, scale * _canvas.FONT_SIZE, np.cumsum(widths)


def _spans(ax: Axes, subjects: tuple[CutTree, ...], trees: list[Tree]) -> list[_tree.Span]:
    heights = [tree.heights[len(tree.order) :] for tree in trees]
    own = [_tree.resolution_span(ax, heights[k], [subjects[k]]) for k in (0, 1)]
    if max(span.low for span in own) > min(span.high for span in own):
        return own
    return [_tree.resolution_span(ax, np.concatenate(heights), subjects)] * 2


def _draw_names(
    ax: Axes,
    texts: list[str],
    rows: tuple[Array, Array],
    size: float,
    edges: Array,
    inks: list[str],
) -> None:
    """Each name beside its tree, and a line from there to the node's row in the other tree."""
    width = _canvas.size_of(ax)[0]
    pad, both = _PAD / width, edges[3] > edges[2]
    along = np.linspace(0, 1, 24)
    across, eased = edges[1] + along * (edges[2] - edges[1]), (1 - np.cos(np.pi * along)) / 2
    style = {"size": size, "va": "center_baseline", **_canvas.PLAIN}
    lines = []
    for text, left, right in zip(texts, *rows, strict=True):
        room = _canvas.width_of([text], size) / width + 2 * pad
        ax.text(edges[0] + pad, left, text, ha="left", **style)
        if both:
            ax.text(edges[3] - pad, right, text, ha="right", **style)
        curve = np.column_stack([across, left + eased * (right - left)])
        lines.append([(edges[0] + room, left), *curve, (edges[3] - room * both, right)])
    widths = [0.7 if ink == GRAY else 1.3 for ink in inks]
    drawn = _canvas.matplotlib("collections").LineCollection(
        lines, colors=inks, linewidths=widths, alpha=0.85, gid="same node"
    )
    ax.add_collection(drawn, False)
