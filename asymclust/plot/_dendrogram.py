"""The dendrogram of one fit."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array, count
from asymclust.hierarchy import RangeMax, Tree, smallest_branches
from asymclust.plot import _canvas, _tree
from asymclust.plot._canvas import Axes, at_least, checked
from asymclust.plot._colors import DARK_GRAYS, GRAY, PALETTE, cluster_colors, told_apart
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._groups import Groups
from asymclust.plot._support import Support
from asymclust.plot._truncation import branches_to_draw, restricted


class Row(NamedTuple):
    text: str
    members: Array
    #: The label that all its nodes have, or -1.
    label: int


@checked(max_nodes=[at_least(2), None])
def plot_dendrogram(
    estimator: Any,
    *,
    max_nodes: int | None = 100,
    groups: Any = None,
    support: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the tree of a clustering, with the names of its nodes, its clusters and its cut.

    The axis spans the merges, so it need not begin at zero. If most of them crowd in a small part
    of it, that part is stretched, and the axis says so. A tie is one upright line with many parts.
    Parts that never merge end in dotted lines. Each cluster has a colour and a bar with its label,
    except a lone node of an admissible method. Of a :class:`~asymclust.FlowClustering`, a note says
    that merges are by likeness, and not by strong flows. The time is O(n log n), whatever the depth
    of the tree.

    Parameters
    ----------
    estimator : estimator or Dendrogram
        A fitted clustering, or a fitted pipeline or search that ends in one. A dendrogram is drawn
        without a cut.
    max_nodes : int or None, default=100
        The most rows. A larger tree opens on its clusters. A row may then be a whole cluster or a
        branch of one, drawn as a wedge and named after one node, as in ``JFK +11``. Nodes that
        were assigned or moved to a cluster are counted with it. Spare rows go to the largest
        other branches, and a note counts the nodes that are left. None draws every node.
    groups : Series, dict or array-like of shape (n_nodes,), default=None
        Known groups, by node or in the order of X. They take the colours, in a strip beside the
        names, and the clusters turn grey. A node that is missing, NA or -1 is in no group.
    support : BootstrapResult or BranchTable, default=None
        The result of :func:`~asymclust.uncertainty.bootstrap` or
        :func:`~asymclust.uncertainty.significance` for this tree. Each merge gets a dot that grades
        its branch, and where there is room its support in percent. P-values are written for the
        clusters and for other branches up to 0.05. A bootstrap of the same cut adds each cluster's
        mean Jaccard index, on the right.
    title : str, default=None
        In place of the name of the method.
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
    known, evidence = Groups.of(groups, fit), Support.of(support, fit)
    whole, core = fit.tree, fit.labels == fit.cut_labels
    branches = branches_to_draw(whole, fit.grouped, core, max_nodes or len(core))
    ranks = fit.ranks
    leaders = np.array([branch[ranks[branch].argmin()] for branch in branches])
    tree = restricted(whole, leaders)
    clusters = _clusters_of_whole(whole, tree, branches)
    rows, places = _rows(fit, branches, fit.texts(leaders))
    ax = ax or _new_axes(rows, roomy=evidence is not None)

    folded = np.array([len(branch) > 1 for branch in branches])
    heights = whole.heights[clusters]
    strip = 0 if known is None else 40 if len(rows) < len(core) else 14
    span = _tree.resolution_span(ax, heights[whole.sizes[clusters] > 1], [fit], strip)
    _tree.draw_resolution_axis(ax, span, len(rows))
    size = _canvas.font_size_for(_canvas.size_of(ax)[1], len(rows))
    ax.set_yticks(range(len(rows)), [row.text for row in rows], size=size, **_canvas.PLAIN)

    labels = np.array([row.label for row in rows])
    cut_labels = np.array([_shared(fit.cut_labels[branch]) for branch in branches])
    palette = PALETTE if known is None else DARK_GRAYS
    colors = told_apart(cluster_colors(fit.grouped, palette), labels, cut_labels, palette=palette)
    starts = np.where(folded, heights[: len(folded)], span.low)
    stems = _tree.draw_merges(
        ax, tree, places, _tree.merge_colors(tree, cut_labels, colors), starts
    )
    inks = [colors.get(label, GRAY) for label in cut_labels[folded]]
    _draw_wedges(ax, places[folded], starts[folded], inks)
    bars = _tree.draw_labels(ax, labels, colors, strip)
    _tree.draw_cut(ax, fit)
    _canvas.draw_title(ax, title, fit.title, _tree.TITLE_PAD)
    _tree.add_notes(ax, fit.merge_notes() + _what_is_left_out(fit, rows))

    handles = []
    if known is not None:
        known.draw_strip(ax, [row.members for row in rows], strip - 2)
        handles += known.handles(np.concatenate([row.members for row in rows]))
    if evidence is not None:
        is_cluster = np.isin(clusters, smallest_branches(whole, fit.cut_labels, len(core)))
        handles += evidence.draw(ax, clusters, np.column_stack([heights, stems]), is_cluster)
        evidence.draw_jaccard(ax, bars)
    _canvas.add_legend(ax, handles)
    return ax


def _clusters_of_whole(whole: Tree, tree: Tree, branches: list[Array]) -> Array:
    """For each cluster of the drawn `tree`, the smallest of the `whole` that holds its nodes."""
    ends = np.array([whole.starts[branch[[0, -1]]] for branch in branches])
    first, last = ends[tree.starts, 0], ends[tree.starts + tree.sizes - 1, 1]
    return np.where(first < last, RangeMax(whole.joins)(first, last), whole.order[first])


def _rows(fit: CutTree, branches: list[Array], names: list[str]) -> tuple[list[Row], Array]:
    """The rows, and the place among them of each branch.

    The members of a cluster that are in no branch join its row if it has one, or else follow it.
    """
    labels = [_shared(fit.labels[branch]) for branch in branches]
    last_row, n_rows = {label: k for k, label in enumerate(labels)}, Counter(labels)
    others = np.setdiff1d(np.flatnonzero(fit.grouped >= 0), np.concatenate(branches))
    rows: list[Row] = []
    places = []
    for k, (name, members, label) in enumerate(zip(names, branches, labels, strict=True)):
        added = others[fit.labels[others] == label] if last_row[label] == k else others[:0]
        if n_rows[label] == 1:
            members, added = np.r_[members, added], others[:0]
        places.append(len(rows))
        text = name if len(members) == 1 else f"{name} +{len(members) - 1:,}"
        rows.append(Row(text, members, label))
        if len(added):
            rows.append(Row(f"+{len(added):,} assigned", added, label))
    return rows, np.array(places)


def _shared(labels: Array) -> int:
    return int(labels[0]) if (labels == labels[0]).all() else -1


def _new_axes(rows: list[Row], roomy: bool) -> Axes:
    height = len(rows) * max(_canvas.row_height(len(rows)), 13 * roomy)
    size = _canvas.font_size_for(height, len(rows))
    margin = _canvas.width_of((row.text for row in rows), size)
    return _canvas.new_axes(380 + 60 * roomy, height + 16, left=margin, right=30 * roomy, bottom=36)


def _draw_wedges(ax: Axes, rows: Array, tips: Array, inks: list[str]) -> None:
    base = ax.get_xlim()[0]
    wedges = [
        [(base, row - 0.4), (tip, row), (base, row + 0.4)]
        for row, tip in zip(rows, tips, strict=True)
    ]
    style = {"facecolors": inks, "edgecolors": inks, "linewidths": 0.6, "alpha": 0.6}
    if wedges:
        ax.add_collection(
            _canvas.matplotlib("collections").PolyCollection(wedges, gid="folded", **style), False
        )


def _what_is_left_out(fit: CutTree, rows: list[Row]) -> list[str]:
    hidden = np.ones(len(fit.labels), bool)
    hidden[np.concatenate([row.members for row in rows])] = False
    if not hidden.any():
        return []
    note = f"Not drawn: {hidden.sum():,} of {len(hidden):,} nodes"
    if (members := hidden & (fit.grouped >= 0)).any():
        smaller = count(len(np.unique(fit.labels[members])), "smaller cluster")
        note += f" ({members.sum():,} in {smaller})"
    else:
        note += ", alone or in no cluster" if fit.title else ", in small branches"
    return [note]
