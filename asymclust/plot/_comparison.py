"""Two trees, face to face."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from asymclust._runtime import Array, count, shortened
from asymclust.hierarchy import Tree
from asymclust.inspection import Nodes, pool_nodes
from asymclust.plot import _canvas, _tree
from asymclust.plot._canvas import Axes, at_least, checked
from asymclust.plot._colors import DARK_GRAYS, GRAY, PALETTE, cluster_colors, told_apart
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._groups import Groups
from asymclust.plot._truncation import leading_nodes, restricted

_TREE_WIDTH, _GAP_WIDTH, _PAD, _STRIP_WIDTH = 230, 90, 4, 14
#: Names up to this wide stand beside both trees, and wider ones beside the first only.
_NARROW = 130


@checked(max_nodes=[at_least(2), None], title=[str, tuple, list, None])
def plot_comparison(
    first: Any,
    second: Any,
    *,
    max_nodes: int | None = 100,
    groups: Any = None,
    title: str | tuple[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw two trees face to face, with a line between the two places of each node.

    Branches are turned so that few lines cross. A line has the colour of its node's cluster in the
    first tree, and a cluster of the second has the colour of the one that it resembles most. The
    trees share a scale if their resolutions measure the same thing and overlap. The time is
    O(n log n).

    Parameters
    ----------
    first, second : estimator or Dendrogram
        Fitted clusterings, or fitted pipelines or searches that end in them. Nodes are matched by
        name if both have names, and otherwise by position. The nodes that both have are drawn,
        each merge where it is in the whole tree, and a note names the others.
    max_nodes : int or None, default=100
        The most rows. Of larger trees, one node is drawn from each of their largest branches. None
        draws every node. :func:`plot_alluvial` compares clusters of any size.
    groups : Series, dict or array-like of shape (n_nodes,), default=None
        Known groups, by node or in the order of the first fit. They colour the lines and a strip
        beside each tree, and the clusters turn grey.
    title : str or pair of str, default=None
        A title for the whole, or one for each tree in place of the name of its method.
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
    known, (heading, titles) = Groups.of(groups, left), _titles(title)
    shared = _shared_nodes(left, right)
    nodes = _nodes_to_draw(left, right, shared, max_nodes)
    trees = [restricted(fit.tree, own) for fit, own in zip(subjects, nodes, strict=True)]
    rows = _untangle(*trees)
    texts = left.texts(nodes[0]) if left.names is not None else right.texts(nodes[1])
    ax, size, edges = _lay_out(ax, texts)
    sides = [ax.inset_axes((0, 0, edges[0], 1)), ax.inset_axes((edges[3], 0, 1 - edges[3], 1))]
    from_top = [np.argsort(own) for own in rows]
    colors = _colors(subjects, nodes, from_top, in_gray=known is not None)

    strip = 0 if known is None else _STRIP_WIDTH
    for k, span in enumerate(_spans(sides[0], subjects, trees, strip)):
        side, fit, n_rows = sides[k], subjects[k], len(texts)
        _tree.draw_resolution_axis(side, span, n_rows)
        side.xaxis.set_inverted(k == 0)
        inks = _tree.merge_colors(trees[k], fit.cut_labels[nodes[k]], colors[k])
        _tree.draw_merges(side, trees[k], rows[k], inks, np.full(n_rows, span.low))
        _tree.draw_labels(side, fit.labels[nodes[k][from_top[k]]], colors[k], strip)
        _tree.draw_cut(side, fit)
        _tree.add_notes(side, fit.merge_notes())
        _canvas.draw_title(side, titles[k], fit.title, _tree.TITLE_PAD)
        if known is not None:
            known.draw_strip(side, list(nodes[0][from_top[k], None]), strip - 2)
    if known is None:
        inks = [colors[0].get(label, GRAY) for label in left.labels[nodes[0]]]
    else:
        inks = [known.color(group) for group in known.labels[nodes[0]]]
    _draw_names(ax, texts, rows, size, edges, inks)
    _canvas.draw_title(ax, heading, pad=2 * _tree.TITLE_PAD + 4)
    _canvas.add_caption(ax, _what_is_left_out(subjects, shared, len(texts)))
    _canvas.add_legend(ax, [] if known is None else known.handles(nodes[0]))
    return ax


def _titles(title: Any) -> tuple[str | None, list[str | None]]:
    """The title of the whole, and of each tree."""
    if title is None or isinstance(title, str):
        return title, [None, None]
    if len(title) != 2:
        raise ValueError(f"title must be text, or one text for each of two trees; got {title!r}.")
    return None, list(title)


def _shared_nodes(left: CutTree, right: CutTree) -> Array:
    """The nodes of both fits: a row with their positions in the first, and one for the second."""
    fits = {"first": left, "second": right}
    _, (ours, theirs) = pool_nodes({k: Nodes(f.names, len(f.labels)) for k, f in fits.items()})
    shared = np.array(np.intersect1d(ours, theirs, return_indices=True)[1:])
    if not shared.size:
        raise ValueError(
            f"The trees share no node: the first has names such as {left.texts(ours[:1])[0]!r}, "
            f"and the second {right.texts(ours[:1])[0]!r}. Give each node one name in both fits."
        )
    return shared


def _nodes_to_draw(left: CutTree, right: CutTree, shared: Array, max_nodes: int | None) -> Array:
    """Some columns of `shared`, in the leaf order of the first tree."""
    if max_nodes and shared.shape[1] > max_nodes:
        ours, theirs = (
            partial(leading_nodes, restricted(fit.tree, own), favoured=fit.grouped[own] >= 0)
            for fit, own in zip((left, right), shared, strict=True)
        )
        chosen = np.union1d(ours(max_nodes - max_nodes // 2), theirs(max_nodes // 2))
        spare = np.setdiff1d(ours(max_nodes), chosen)
        shared = shared[:, np.r_[chosen, spare[: max_nodes - len(chosen)]]]
    return shared[:, np.argsort(left.tree.starts[shared[0]])]


def _colors(
    subjects: tuple[CutTree, ...], nodes: Array, from_top: list[Array], in_gray: bool
) -> list[dict[int, str]]:
    """The colours of the clusters of each tree."""
    palette, colors = DARK_GRAYS if in_gray else PALETTE, list[dict[int, str]]()
    for fit, own, order in zip(subjects, nodes, from_top, strict=True):
        wishes = cluster_colors(fit.grouped, palette)
        if colors and not in_gray:
            first = subjects[0].labels[nodes[0]]
            wishes = _matching(colors[0], first, wishes, fit.labels[own])
        lines = fit.labels[own[order]], fit.cut_labels[own[order]]
        colors.append(told_apart(wishes, *lines, palette=palette))
    return colors


def _matching(colors: dict[int, str], first: Array, own: dict[int, str], second: Array) -> dict:
    """Recolour the `own` clusters like those of the first tree with which they share most nodes."""
    matched, free = dict[int, str](), dict(colors)
    for (theirs, ours), _ in Counter(zip(first, second, strict=True)).most_common():
        if theirs in free and ours in own and ours not in matched:
            matched[ours] = free.pop(theirs)
    rest = enumerate((label for label in own if label not in matched), start=len(colors))
    return matched | {label: PALETTE[k % len(PALETTE)] for k, label in rest}


def _what_is_left_out(subjects: tuple[CutTree, ...], shared: Array, n_drawn: int) -> list[str]:
    lines = []
    for side, fit, own in zip(("left", "right"), subjects, shared, strict=True):
        if len(others := np.setdiff1d(np.arange(len(fit.labels)), own)):
            names = "; ".join(shortened(name, 28) for name in fit.texts(others[:3]))
            more = f" and {len(others) - 3:,} more" if len(others) > 3 else ""
            lines.append(f"Only in the {side} tree, and not drawn: {names}{more}")
    if n_drawn < shared.shape[1]:
        lines.insert(
            0, f"{n_drawn:,} of {count(shared.shape[1], 'shared node' if lines else 'node')}"
        )
    return lines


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


def _spans(
    ax: Axes, subjects: tuple[CutTree, ...], trees: list[Tree], indent: float
) -> list[_tree.Span]:
    heights = [tree.heights[len(tree.order) :] for tree in trees]
    own = [_tree.resolution_span(ax, heights[k], [subjects[k]], indent) for k in (0, 1)]
    overlap = max(span.low for span in own) <= min(span.high for span in own)
    if not overlap or subjects[0].merges_by != subjects[1].merges_by:
        return own
    return [_tree.resolution_span(ax, np.concatenate(heights), subjects, indent)] * 2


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
