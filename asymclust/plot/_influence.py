"""Which clusters of a quasi-clustering influence which."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from asymclust._runtime import Array
from asymclust.cluster import ModelView, QuasiClustering
from asymclust.inspection import check_has_clusters
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, LEADING, PLAIN, Axes, at_least, checked, matplotlib
from asymclust.plot._colors import GRAY, cluster_colors, told_apart
from asymclust.plot._cut_tree import CutTree, clusters_left_out, member_lines
from asymclust.plot._layers import lay_out_layers

_SIZE = FONT_SIZE - 1
_LETTERS = 24
#: For each box, so many clusters have their influence counted.
_TRIED_PER_BOX = 5
#: In points: around the text of a box, between boxes, and between columns.
_PAD, _GAP, _COLUMN_GAP = 3.0, 4.0, 36.0


@checked(max_clusters=[at_least(1)], max_arrows=[at_least(0), None])
def plot_influence(
    model: Any,
    *,
    max_clusters: int = 60,
    max_arrows: int | None = 80,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the clusters of a quasi-clustering by name, with arrows for their one-way influence.

    Influence runs from left to right. It is transitive, so an arrow that follows from others is
    left out: one cluster influences another exactly if a path of arrows leads there. Clusters with
    no arrow stand below the rest. The time is that of a few passes over the links for each box,
    and ``influence_`` is not built.

    Parameters
    ----------
    model : estimator
        A fitted :class:`~asymclust.QuasiClustering`, or a pipeline or search that ends in one.
    max_clusters : int, default=60
        The most clusters. Those with the most nodes are drawn, and among equals those that
        influence the most others; of very many equals, only those with the most links are tried.
        A caption counts the rest, through which an arrow may pass.
    max_arrows : int or None, default=80
        Fewer clusters are drawn if they would need more arrows than this. None sets no limit.
    title : str, default=None
        In place of the resolution.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure that fits the names.

    Returns
    -------
    ax : matplotlib.axes.Axes

    Examples
    --------
    >>> from asymclust import QuasiClustering
    >>> from asymclust.plot import plot_influence
    >>> X = [[0, 1, 1], [9, 0, 1], [9, 9, 0]]
    >>> ax = plot_influence(QuasiClustering(resolution=1).fit(X, names=["ore", "steel", "cars"]))
    >>> [patch.get_gid() for patch in ax.patches if "->" in patch.get_gid()]
    ['0 -> 1', '1 -> 2']
    """
    view = ModelView(model)
    quasi = view.clustering
    if not isinstance(quasi, QuasiClustering):
        raise TypeError(
            f"{type(quasi).__name__} keeps no influence between its clusters. Fit a "
            "QuasiClustering, or draw what passes between these clusters with plot_flows(model, X)."
        )
    check_has_clusters(view, "This plot draws clusters")
    fit = CutTree.of(view)
    labels, reaches = _leading_clusters(quasi, max_clusters)
    while max_arrows is not None and _reduced(reaches).sum() > max_arrows:
        labels, reaches = labels[:-1], reaches[:-1, :-1]
    has_arrows = reaches.any(axis=0) | reaches.any(axis=1)
    labels = np.r_[labels[has_arrows], labels[~has_arrows]]
    direct = _reduced(reaches[np.ix_(has_arrows, has_arrows)])

    sizes, leading = np.bincount(fit.labels + 1)[1:], fit.leading_members(labels.tolist())
    lines = [_describe(label, fit.texts(own), sizes[label]) for label, own in leading.items()]
    heights = np.array([len(own) * LEADING * _SIZE + 2 * _PAD for own in lines])
    widths = np.array([1.05 * _canvas.width_of(own, _SIZE) + 2 * _PAD for own in lines])
    boxes, paths = _place(direct, widths, heights)
    ax, scale = _lay_out(ax, np.vstack([boxes[:, :2] + boxes[:, 2:], *paths]).max(axis=0))
    by_column = labels[np.lexsort((boxes[:, 1], (boxes[:, 0] + widths / 2).round()))]
    colors = told_apart(cluster_colors(fit.grouped), by_column)
    for label, own, box in zip(labels.tolist(), lines, boxes, strict=True):
        _draw_box(ax, label, own, box, colors.get(label, GRAY), scale)
    for (p, q), path in zip(np.argwhere(direct), paths, strict=True):
        _draw_arrow(ax, path, f"{labels[p]} -> {labels[q]}", scale)
    level = fit.resolution_text(quasi.resolution_)
    _canvas.draw_title(ax, title, f"Influence between clusters at resolution {level}")
    apart = [] if has_arrows.all() else ["Boxes without arrows: no influence on or from the others"]
    _canvas.add_caption(ax, apart + clusters_left_out(fit.labels, labels))
    return ax


def _leading_clusters(quasi: QuasiClustering, count: int) -> tuple[Array, Array]:
    """The labels of up to `count` clusters, and which of them reaches which.

    ``influence_`` can hold most pairs of clusters, so chains are followed from a few only.
    """
    components = quasi.dendrogram_.cut(resolution=quasi.resolution_)
    source, target, _ = quasi._network().links_within(quasi.resolution_)
    shape = (components.max() + 1,) * 2
    graph = sparse.csr_array(
        (np.ones(len(source)), (components[source], components[target])), shape
    )
    label_of, sizes = np.zeros(shape[0], int), np.bincount(components)
    label_of[components] = quasi.labels_
    ranked = np.lexsort((-np.diff(graph.indptr), -sizes))
    tried = np.sort(ranked[label_of[ranked] >= 0][: _TRIED_PER_BOX * count])
    reaches, n_reached = np.zeros((len(tried),) * 2, bool), np.zeros(len(tried))
    for k, component in enumerate(tried):
        reached = breadth_first_order(graph, component, return_predecessors=False)[1:]
        reaches[k], n_reached[k] = np.isin(tried, reached), np.sum(label_of[reached] >= 0)
    best = np.lexsort((-reaches.sum(axis=0), -n_reached, -sizes[tried]))[:count]
    return label_of[tried[best]], reaches[np.ix_(best, best)]


def _reduced(reaches: Array) -> Array:
    """The pairs of a strict partial order that have nothing between them."""
    steps = reaches.astype(np.float32)
    return reaches & (steps @ steps == 0)


def _describe(label: int, leading: list[str], size: int) -> list[str]:
    heading = [f"Cluster {label}, {size:,} nodes:"] if size > 1 else []
    return heading + member_lines(leading, size, 7, _LETTERS)


def _place(direct: Array, widths: Array, heights: Array) -> tuple[Array, list[Array]]:
    """Each box as left, top, width and height, and the corners of the path of each link."""
    corners, paths, right, top = np.zeros((len(widths), 2)), [], 300.0, 0.0
    if n_linked := len(direct):
        layers = lay_out_layers(direct, heights[:n_linked] + _GAP)
        column, y = layers.column[:n_linked], layers.y[:n_linked]
        room = np.zeros(column.max() + 1)
        np.maximum.at(room, column, widths[:n_linked])
        lefts = np.cumsum(room + _COLUMN_GAP) - room - _COLUMN_GAP
        widths = np.r_[room[column], widths[n_linked:]]
        corners[:n_linked] = np.column_stack([lefts[column], y - heights[:n_linked] / 2])
        entries = lefts[layers.column]
        sides = np.column_stack([entries, layers.y, entries + room[layers.column], layers.y])
        paths = [sides[route].reshape(-1, 2)[1:-1] for route in layers.routes]
        right = max(right, lefts[-1] + room[-1])
        top = max(layers.y.max(), *(y + heights[:n_linked] / 2)) + 20
    x, tallest = 0.0, 0.0
    for k in n_linked + np.argsort(-heights[n_linked:], kind="stable"):  # in rows, like words
        if x and x + widths[k] > right:
            x, top, tallest = 0, top + tallest + _GAP, 0
        corners[k] = x, top
        x, tallest = x + widths[k] + _GAP, max(tallest, heights[k])
    return np.column_stack([corners, widths, heights]), paths


def _lay_out(ax: Axes | None, extent: Array) -> tuple[Axes, float]:
    """Axes whose units are points, and how much the picture shrinks to fit on them."""
    if ax is None:
        ax = _canvas.new_axes(max(extent[0] + 8, 260), extent[1] + 8)
    size = np.array(_canvas.size_of(ax))
    scale = min(1, *(size / (extent + 8)))
    (left, top), (right, bottom) = (extent - size / scale) / 2, (extent + size / scale) / 2
    ax.set(xlim=(left, right), ylim=(bottom, top))
    ax.set_axis_off()
    return ax, scale


def _draw_box(ax: Axes, label: int, lines: list[str], box: Array, ink: str, scale: float) -> None:
    left, top, width, height = box
    fill = matplotlib("colors").to_rgba(ink, 0.15)
    style = {"facecolor": fill, "edgecolor": ink, "linewidth": 0.6 if ink == GRAY else 1.4}
    frame = matplotlib("patches").Rectangle((left, top), width, height, **style)
    ax.add_patch(frame).set_gid(f"cluster {label}")
    text = ax.text(left + _PAD, top + height / 2, "\n".join(lines), va="center", **PLAIN)
    text.set(size=_SIZE * scale, gid=f"cluster {label}")


def _draw_arrow(ax: Axes, points: Array, gid: str, scale: float) -> None:
    """A curve across each gap between columns, and a straight line through each column."""
    path = matplotlib("path").Path
    vertices, codes = [points[0]], [path.MOVETO]
    head = np.array([7, 0])
    for start, end in points.reshape(-1, 2, 2):
        middle = (start[0] + end[0] - head[0]) / 2
        vertices += [start, (middle, start[1]), (middle, end[1]), end - head, end]
        codes += [path.LINETO, *[path.CURVE4] * 3, path.LINETO]
    style = {"arrowstyle": "-|>", "mutation_scale": 9 * scale, "color": "#666666", "linewidth": 0.7}
    ax.add_artist(
        matplotlib("patches").FancyArrowPatch(path=path(vertices, codes), gid=gid, **style)
    )
