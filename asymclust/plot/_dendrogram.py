"""The dendrogram of one fit."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from asymclust._runtime import Array, Interval, validate_params
from asymclust.plot import _canvas, _tree
from asymclust.plot._colors import GRAY, cluster_colors
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._truncation import folded_clusters, in_clusters, leading_nodes, restricted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@validate_params(
    {"max_nodes": [Interval(Integral, 2, None, closed="left"), None]},
    prefer_skip_nested_validation=True,
)
def plot_dendrogram(estimator: Any, *, max_nodes: int | None = 100, ax: Axes | None = None) -> Axes:
    """Draw the tree of a clustering, with the names of its nodes, its clusters and its cut.

    The axis spans the merges, so it need not begin at zero. If most of them crowd in a small part
    of it, that part is stretched, and the axis says so. A tie is one upright line with many parts.
    Parts that never merge end in dotted lines. Each cluster of several nodes has a colour, and a
    bar with its label. The time is O(n log n), whatever the depth of the tree.

    Parameters
    ----------
    estimator : estimator or Dendrogram
        A fitted clustering, or a fitted pipeline or search that ends in one. A dendrogram is drawn
        without a cut.
    max_nodes : int or None, default=100
        The most rows. Of a larger tree, the largest branches are drawn. A row may then be a whole
        cluster, drawn as a wedge and named after one node, as in ``JFK +11``. A note counts the
        nodes of the small branches that are left out. None draws every node.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure that fits the names.

    Returns
    -------
    ax : matplotlib.axes.Axes

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> from asymclust.plot import plot_dendrogram
    >>> X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
    >>> ax = plot_dendrogram(ReciprocalClustering(resolution=3).fit(X, names=["a", "b", "c"]))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['a', 'b', 'c']
    """
    fit = CutTree.of(estimator)
    whole = fit.tree
    nodes = leading_nodes(whole, max_nodes or len(whole.order), fit.cut_labels)
    tree = restricted(whole, nodes)
    clusters = folded_clusters(whole, nodes, tree)
    others = whole.sizes[clusters] - 1
    texts = [
        f"{text} +{count:,}" if count else text
        for text, count in zip(fit.texts(nodes), others, strict=True)
    ]
    n_rows, folded = len(nodes), others > 0
    if ax is None:
        height = n_rows * _canvas.row_height(n_rows)
        margin = _canvas.width_of(texts, _canvas.font_size_for(height, n_rows))
        ax = _canvas.new_axes(380, height + 16, left=margin, bottom=36)

    heights = np.r_[whole.heights[clusters[folded]], tree.heights[n_rows:]]
    span = _tree.resolution_span(ax, heights, [fit])
    _tree.draw_resolution_axis(ax, span, n_rows)
    size = _canvas.font_size_for(_canvas.size_of(ax)[1], n_rows)
    ax.set_yticks(range(n_rows), texts, size=size, **_canvas.PLAIN)

    labels = _shared_labels(fit, fit.labels, clusters)
    cut_labels = _shared_labels(fit, fit.cut_labels, clusters)
    colors = cluster_colors(fit.labels, np.r_[cut_labels, labels])
    starts = np.where(folded, whole.heights[clusters], span.low)
    inks = _tree.merge_colors(tree, cut_labels, colors)
    _tree.draw_merges(ax, tree, np.arange(n_rows), inks, starts)
    _draw_wedges(ax, np.flatnonzero(folded), starts, [colors.get(k, GRAY) for k in labels])
    _tree.draw_labels(ax, labels, colors)
    _tree.draw_cut(ax, fit)
    _tree.draw_title(ax, fit)
    n_nodes = len(whole.order)
    if left_out := n_nodes - n_rows - int(others.sum()):
        note = f"Not drawn: {left_out:,} of {n_nodes:,} nodes, in small branches"
        if members := _count_hidden_members(fit, clusters):
            note += f" ({members:,} in clusters)"
        _tree.add_note(ax, note)
    return ax


def _count_hidden_members(fit: CutTree, drawn: Array) -> int:
    """How many nodes of clusters are in none of the `drawn` branches."""
    hidden = in_clusters(fit.labels)
    for branch in drawn:
        hidden[fit.tree.members(branch)] = False
    return int(hidden.sum())


def _shared_labels(fit: CutTree, labels: Array, clusters: Array) -> Array:
    """For each cluster of the tree, the label that all its nodes have, or -1."""
    found = [labels[fit.tree.members(cluster)] for cluster in clusters]
    return np.array([own[0] if (own == own[0]).all() else -1 for own in found])


def _draw_wedges(ax: Axes, rows: Array, tips: Array, colors: list[str]) -> None:
    base = ax.get_xlim()[0]
    wedges = [[(base, row - 0.4), (tips[row], row), (base, row + 0.4)] for row in rows]
    inks = [colors[row] for row in rows]
    style = {"facecolors": inks, "edgecolors": inks, "linewidths": 0.6, "alpha": 0.6}
    if wedges:
        ax.add_collection(
            _canvas.matplotlib("collections").PolyCollection(wedges, gid="folded", **style), False
        )
