"""The matrix of dissimilarities or of flows, in leaf order."""

from decimal import ROUND_CEILING, Context
from functools import partial
from typing import Any

import numpy as np

from asymclust._network import Network
from asymclust._runtime import Array, Links, MatrixLike
from asymclust.cluster import ModelView
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, PLAIN, Axes, checked, matplotlib
from asymclust.plot._colors import VERMILION
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._groups import Groups

_MOST_NAMES = 100
#: Fewer than the pixels of a default figure, so that drawing drops no cell.
_MOST_CELLS = 500
_MOST_OUTLINES = 1000
_N_COLORS = 8


@checked()
def plot_matrix(
    estimator: Any,
    X: MatrixLike,
    *,
    groups: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the matrix of dissimilarities in leaf order, with each cluster outlined.

    Links lead from rows to columns, and strong ones are dark. The colours follow the data: each
    holds about twice as many distinct values as the next darker. The diagonal and missing links are
    blank. Of more than 1,000 clusters, the largest are outlined. Nodes that `assign_noise` added to
    a cluster lie outside its outline. Of a :class:`~asymclust.FlowClustering` the flows are drawn,
    and a node that was moved stands at the end of its new cluster.

    Up to 100 nodes are named, and a cluster's label is in its first cell; beyond that, the axes
    name the largest clusters. Beyond 500 nodes, a cell shows the strongest link between two runs of
    nodes, so no n-by-n array is built. The time is that of a few passes over the links.

    Parameters
    ----------
    estimator : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array
        What `estimator` was fitted to.
    groups : Series, dict or array-like of shape (n_nodes,), default=None
        Known groups, by node or in the order of X, to colour a strip along each axis.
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
    >>> from asymclust.plot import plot_matrix
    >>> X = [[0, 7, 1], [6, 0, 4], [2, 3, 0]]
    >>> ax = plot_matrix(ReciprocalClustering(resolution=2).fit(X, names=["a", "b", "c"]), X)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['a', 'c', 'b']
    """
    view = ModelView(estimator, X)
    fit, network = CutTree.of(view), view.network
    n, known, is_flow = len(fit.labels), Groups.of(groups, fit), view.clusters_flows
    order, outlined = (
        (_by_cluster(fit), fit.labels) if is_flow else (fit.tree.order, fit.cut_labels)
    )
    texts = fit.texts(order) if n <= _MOST_NAMES else []
    if ax is None:
        side = max(n * _canvas.row_height(n), 220) if texts else 520
        margin = 24.0 + 12 * (known is not None)
        margin += _canvas.width_of(texts, _canvas.font_size_for(side, n)) if texts else 60
        ax = _canvas.new_axes(side, side, left=margin, right=95 if is_flow else 80, bottom=margin)
    else:
        # A layout engine takes the room for the names from the matrix.
        rows, room = n * _canvas.LEADING, min(_canvas.size_of(ax))
        side = room * rows / (rows + _canvas.width_of(texts) / FONT_SIZE)
    run = -(-n // _MOST_CELLS)
    sign = -1 if is_flow else 1
    _draw_cells(ax, _cells(network, np.argsort(order) // run, sign), run, side, sign)
    ax.set(xlim=(-0.5, n - 0.5), ylim=(n - 0.5, -0.5))
    clusters = _clusters(outlined[order])
    for label, start, size in clusters:
        outline = matplotlib("patches").Rectangle(
            (start - 0.5, start - 0.5), size, size, fill=False, clip_on=False, zorder=3
        )
        outline.set(edgecolor=VERMILION, linewidth=1.6 if texts else 1, gid=f"cluster {label}")
        ax.add_patch(outline)
        if texts:
            _draw_tab(ax, label, start, side / n)
    _name_axes(ax, side, n, texts, clusters)
    _canvas.draw_title(ax, title, fit.title)
    if known is not None:
        _draw_groups(ax, known, order, run, side)
    return ax


def _by_cluster(fit: CutTree) -> Array:
    """The leaf order, but with each moved node after the other nodes of its cluster."""
    n, moved = len(fit.labels), fit.labels != fit.cut_labels
    places, first = fit.tree.starts[:n], np.full(fit.labels.max() + 2, n)
    np.minimum.at(first, fit.labels[~moved], places[~moved])
    return np.lexsort((places, moved, fit.labels, np.where(fit.labels < 0, n, first[fit.labels])))


def _draw_groups(ax: Axes, known: Groups, order: Array, run: int, side: float) -> None:
    """A strip between the names and the matrix, along each axis."""
    firsts = np.arange(0, len(order), run)
    spans = np.column_stack([firsts, (firsts + run).clip(max=len(order))]) - 0.5
    for along_x in False, True:
        known.draw_boxes(ax, np.split(order, firsts[1:]), spans, (-12 / side, -3 / side), along_x)
    ax.tick_params(length=0, pad=15)
    _canvas.add_legend(ax, known.handles(order))


def _draw_tab(ax: Axes, label: int, start: int, cell: float) -> None:
    """A cluster's label in the corner of its outline, where the diagonal leaves a blank."""
    share = min(1, 16 / cell)
    corner, middle = start - 0.5, start - 0.5 + share / 2
    tab = matplotlib("patches").Rectangle((corner, corner), share, share, color=VERMILION, lw=0)
    ax.add_patch(tab)
    size = min(FONT_SIZE, 0.66 * cell)
    ax.text(middle, middle, str(label), size=size, color="white", ha="center", va="center_baseline")


def _cells(network: Network, cell_of: Array, sign: int) -> Array:
    """The strongest link from each run of nodes to each other, or inf.

    Values are multiplied by `sign`, which is -1 for flows, so that the strongest is the lowest.
    """
    side = cell_of.max() + 1
    cells = np.full((side, side), np.inf, network.dtype)
    for batch in network.map_links(partial(_pool, cell_of, side, sign)):
        np.minimum(cells, batch, out=cells)
    return cells


def _pool(cell_of: Array, side: int, sign: int, links: Links) -> Array:
    cells = np.full(side * side, np.inf, links.value.dtype)
    np.minimum.at(cells, cell_of[links.source] * side + cell_of[links.target], sign * links.value)
    return cells.reshape(side, side)


def _draw_cells(ax: Axes, cells: Array, run: int, side: float, sign: int) -> None:
    values, end = cells[np.isfinite(cells)], len(cells) * run - 0.5
    bounds = _color_bounds(values)
    # Where links are missing, the weakest must stand out from the blank.
    palest = 0.06 if len(values) >= cells.size - len(cells) else 0.25
    shades = matplotlib("pyplot").get_cmap("YlGnBu")(np.linspace(1, palest, max(len(bounds), 1)))
    # Each colour includes its upper bound, as a cut includes its resolution.
    lowest = 2 * float(values.min(initial=0)) - 1
    steps = np.nextafter(np.r_[lowest, bounds if len(bounds) else 0].astype(float), np.inf)
    image = ax.imshow(
        np.ma.masked_invalid(cells.astype(float)),
        cmap=matplotlib("colors").ListedColormap(shades),
        norm=matplotlib("colors").BoundaryNorm(steps, len(shades)),
        extent=(-0.5, end, end, -0.5),
        origin="upper",
        aspect="equal",
        interpolation="nearest",
    )
    ax.grid(False)
    if len(bounds):
        _draw_key(ax, image, bounds, side, sign)


def _draw_key(ax: Axes, image: Any, bounds: Array, side: float, sign: int) -> None:
    tall, steps = min(22 * max(len(bounds), 3) / side, 1), image.norm.boundaries
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1 + 10 / side, 1 - tall, 12 / side, tall)))
    texts = [(f"≤ {x!s}" if sign > 0 else f"≥ {-x:,}").removesuffix(".0") for x in bounds]
    bar.set_ticks((steps[:-1] / 2 + steps[1:] / 2).tolist(), labels=texts, size=FONT_SIZE - 1)
    bar.ax.tick_params(which="both", length=0)
    bar.set_label("Dissimilarity" if sign > 0 else "Flow", size=FONT_SIZE)
    bar.ax.yaxis.set_inverted(sign < 0)


def _color_bounds(values: Array) -> Array:
    """The largest value of each colour, rounded up to few digits."""
    bounds = np.unique(values)
    if len(bounds) > _N_COLORS:
        bounds = np.unique(np.quantile(bounds, 0.5 ** np.arange(_N_COLORS), method="lower"))
    for digits in range(3, 18):
        upwards = Context(digits, ROUND_CEILING).create_decimal
        rounded = np.array([float(upwards(str(bound))) for bound in bounds], values.dtype)
        if (rounded[:-1] < bounds[1:]).all():
            break
    return rounded


def _clusters(in_order: Array) -> list[tuple[int, int, int]]:
    """The label, first row and size of each cluster of several nodes, the largest first."""
    labels, starts, sizes = np.unique(in_order, return_index=True, return_counts=True)
    found = np.flatnonzero((labels >= 0) & (sizes > 1))
    found = found[np.argsort(-sizes[found], kind="stable")][:_MOST_OUTLINES]
    return [(int(labels[k]), int(starts[k]), int(sizes[k])) for k in found]


def _name_axes(
    ax: Axes, side: float, n: int, texts: list[str], clusters: list[tuple[int, int, int]]
) -> None:
    ticks = {float(row): text for row, text in enumerate(texts)}
    size = _canvas.font_size_for(side, n) if texts else FONT_SIZE
    for label, start, count in [] if texts else clusters:
        middle = start + (count - 1) / 2
        if all(abs(middle - tick) * side / n > 1.4 * size for tick in ticks):
            ticks[middle] = f"cluster {label}"
    at = sorted(ticks)
    shown = [ticks[tick] for tick in at]
    upright = bool(texts) and _canvas.width_of(texts, size) < 0.8 * side / n
    ax.set_xticks(at, shown, size=size, rotation=0 if upright else 90, **PLAIN)
    ax.set_yticks(at, shown, size=size, **PLAIN)
    ax.tick_params(length=2, width=0.5)
    total = "" if texts else f" ({n:,} nodes)"
    ax.set_xlabel(f"To{total}", size=FONT_SIZE + 1)
    ax.set_ylabel(f"From{total}", size=FONT_SIZE + 1)
