"""The score and the number of clusters, at every level of a tree."""

from typing import Any

import numpy as np

from asymclust._runtime import Array, MatrixLike
from asymclust.cluster import ModelView
from asymclust.hierarchy import cluster_modularities, partition_modularity, totals_by_level
from asymclust.plot import _canvas, _tree
from asymclust.plot._canvas import FONT_SIZE, Axes, checked, matplotlib
from asymclust.plot._colors import BLUE, GRAY, VERMILION
from asymclust.plot._cut_tree import CutTree, score_name

_MOST_ON_EVEN_SCALE = 30


@checked()
def plot_resolution(
    model: Any, X: MatrixLike, *, title: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the score and the number of clusters at each resolution, and mark the fitted cut.

    Both are those of a plain cut at that level, with the model's `min_cluster_size`, before any
    node is assigned or moved. The model's own score is a ring on its cut, or a level line if each
    of its clusters has its own resolution. A broad peak means that the exact cut matters little.
    The time is about that of ``recut``.

    Parameters
    ----------
    model : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array, or graph
        What `model` was fitted to.
    title : str, default=None
        In place of the name of the method.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes of the score. The counts are on their twin, whose scale is logarithmic beyond 30.

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> from asymclust.plot import plot_resolution
    >>> X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
    >>> ax = plot_resolution(ReciprocalClustering().fit(X), X)
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Resolution', 'Rank modularity')
    """
    view = ModelView(model, X)
    fit, graph, tree, least = CutTree.of(view), view.weights, view.tree, view.min_cluster_size
    score, measure = view.clustering.score(), score_name(view.clusters_flows)
    levels, scores = totals_by_level(tree, cluster_modularities(graph, tree, least))
    scores += partition_modularity(graph, np.full(len(fit.labels), -1))
    without_flows = np.count_nonzero(fit.labels < 0) if view.clusters_flows else 0
    several = max(least, 2)
    counts = {
        f"clusters of {several} or more nodes": totals_by_level(tree, tree.sizes >= several)[1]
    }
    if least == 1:
        counts["all clusters"] = totals_by_level(tree, tree.sizes > 0)[1] - without_flows

    ax = ax or _canvas.new_axes(380, 220, left=45, right=40, bottom=30)
    span = _tree.resolution_span(ax, tree.heights[len(tree.order) :], [fit])
    _tree.scale_resolutions(ax, span._replace(low=max(span.low, 0)))
    steps = np.r_[levels, max(span.high, levels[-1])]
    handles = [_draw_steps(ax, steps, scores, label=measure.lower(), color=BLUE)]
    own: dict[str, Any] = {"color": BLUE, "label": "score of this fit", "gid": "fitted score"}
    if fit.resolution is None:
        handles.append(ax.axhline(score, linestyle="-.", linewidth=0.9, **own))
    else:
        at = np.clip(fit.resolution, *ax.get_xlim())
        handles += ax.plot(at, score, "o", fillstyle="none", clip_on=False, **own)
    ax.set_ylabel(measure, size=FONT_SIZE + 1, color=BLUE)
    ax.tick_params(axis="y", labelsize=FONT_SIZE, labelcolor=BLUE)
    ax.grid(True, axis="x", color=GRAY, alpha=0.22, linewidth=0.6)
    ax.spines["top"].set_visible(False)
    handles += _draw_counts(ax.twinx(), steps, counts)
    _tree.draw_cut(ax, fit)
    _tree.add_notes(ax, fit.merge_notes())
    _canvas.draw_title(ax, title, fit.title, _tree.TITLE_PAD)
    _canvas.add_legend(ax, handles)
    return ax


def _draw_counts(ax: Any, steps: Array, counts: dict[str, Array]) -> list[Any]:
    most = max(1, *(own.max() for own in counts.values()))
    ticker = matplotlib("ticker")
    if most <= _MOST_ON_EVEN_SCALE:
        ax.set_ylim(0, 1.05 * most)
        ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    else:
        ax.set(yscale="log", ylim=(0.9, 1.2 * most))
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if most < 2000 else (1,)))
        ax.yaxis.set_major_formatter("{x:,.0f}")
        ax.yaxis.set_minor_locator(ticker.NullLocator())
    ax.set_ylabel("Number of clusters", size=FONT_SIZE + 1, color=VERMILION)
    ax.tick_params(axis="y", labelsize=FONT_SIZE, labelcolor=VERMILION)
    ax.spines["top"].set_visible(False)
    return [
        _draw_steps(ax, steps, own, label=name, linestyle=dashes, color=VERMILION, linewidth=1)
        for (name, own), dashes in zip(counts.items(), ("-", ":"), strict=False)
    ]


def _draw_steps(ax: Axes, steps: Array, values: Array, **style: Any) -> Any:
    """A line that holds each value from its step to the next."""
    return ax.plot(steps, np.r_[values, values[-1]], drawstyle="steps-post", **style)[0]
