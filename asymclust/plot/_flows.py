"""The clusters of a fit as marks, and what passes between them as arrows."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._runtime import Array, Links, MatrixLike, count, formatter
from asymclust.cluster import ModelView
from asymclust.inspection import Summary, check_has_clusters, summary_of
from asymclust.plot import _canvas
from asymclust.plot._arrows import strongest_links
from asymclust.plot._canvas import FONT_SIZE, PLAIN, Axes, at_least, checked, matplotlib
from asymclust.plot._colors import GRAY, cluster_colors, ink_on, told_apart
from asymclust.plot._cut_tree import CutTree, clusters_left_out, member_lines
from asymclust.plot._ring import lay_out_ring, ring_order, ring_places

#: In points: the radii of the marks, and the widths of the arrows.
_SMALLEST_MARK, _LARGEST_MARK = 7.0, 24.0
_THINNEST, _THICKEST = 0.5, 9.0


@checked(max_clusters=[at_least(1)], max_arrows=[at_least(0), None])
def plot_flows(
    model: Any,
    X: MatrixLike,
    *,
    max_clusters: int = 12,
    max_arrows: int | None = 30,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a mark for each cluster, and arrows for what passes between the clusters.

    The numbers are those of :func:`~asymclust.inspection.summarize`, and the time is about the
    same. A mark's area grows with the cluster's size, and its leading members stand beside it. An
    arrow has the colour of the cluster that it leaves, and its width is in proportion to the flow.
    For dissimilarities it stands for the cheapest link, and the cheapest of all is the widest. A
    caption says what is left out.

    Parameters
    ----------
    model : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array, or graph
        What `model` was fitted to.
    max_clusters : int, default=12
        The most clusters. Those with the most nodes are drawn, and among equals those that send
        the most flow, or that merge next.
    max_arrows : int or None, default=30
        The most arrows. Each cluster's strongest out and in come first, and then the strongest of
        the rest. None draws them all.
    title : str, default=None
        In place of the name of the method.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure that fits the names.

    Returns
    -------
    ax : matplotlib.axes.Axes

    Examples
    --------
    >>> from asymclust import FlowClustering
    >>> from asymclust.datasets import load_us_migration
    >>> from asymclust.plot import plot_flows
    >>> movers = load_us_migration().data
    >>> ax = plot_flows(FlowClustering(n_clusters=4).fit(movers), movers)
    >>> sum(patch.get_gid() == "arrow" for patch in ax.patches)
    12
    """
    view = ModelView(model, X)
    check_has_clusters(view, "This plot draws clusters")
    summary, fit = summary_of(view), CutTree.of(view)
    table = summary.clusters
    among_equals = -table["sent"] if summary.measure == "flow" else table["stop"]
    clusters = table.iloc[np.lexsort((among_equals, -table["size"]))[:max_clusters]]
    links = _links_between(summary, clusters.index.to_numpy())
    arrows = strongest_links(links, max_arrows)
    order = ring_order(len(clusters), np.column_stack(arrows[:2])[: 2 * len(clusters)])
    places = ring_places(len(order))[np.argsort(order)]

    lines = [_describe(row) for _, row in clusters.iterrows()]
    ax, size, radius = lay_out_ring(ax, places, lines, pad=_LARGEST_MARK + 6, least=110)
    scale = min(1, radius / 110, 2.4 * radius / len(order) / _LARGEST_MARK)
    shares = clusters["size"].to_numpy() / clusters["size"].max()
    radii = np.maximum(scale * _LARGEST_MARK * np.sqrt(shares), _SMALLEST_MARK * size / FONT_SIZE)
    # Arrows may cross anywhere, so every two clusters count as neighbours.
    pairs = map(np.array, combinations_with_replacement(clusters.index, 2))
    colors = told_apart(cluster_colors(fit.grouped), *pairs)
    inks = [colors.get(label, GRAY) for label in clusters.index]
    _draw_marks(ax, places, radii, inks, dict(zip(clusters.index, lines, strict=True)), size)
    widths, key = _widths(arrows.value, summary.measure, scale * _THICKEST)
    _draw_arrows(ax, places, radii, inks, arrows._replace(value=widths), radius)
    _canvas.draw_title(ax, title, fit.title)
    _canvas.add_legend(ax, key, "Flow" if summary.measure == "flow" else "Cheapest link")
    left_out = clusters_left_out(fit.labels, clusters.index.to_numpy())
    _canvas.add_caption(ax, _arrows_left_out(links, arrows, summary.measure) + left_out)
    return ax


def _links_between(summary: Summary, labels: Array) -> Links:
    """The links between different clusters, by their position in `labels`, the strongest first."""
    if sparse.issparse(summary.between):
        links = Links.of(summary.between[labels][:, labels])
    else:
        values = summary.between.to_numpy()[np.ix_(labels, labels)]
        source, target = np.indices(values.shape).reshape(2, -1)
        links = Links(source, target, values.ravel())
    is_flow = summary.measure == "flow"
    exists = links.value > 0 if is_flow else np.isfinite(links.value)
    links = links.select(exists & (links.source != links.target))
    return links.select(np.argsort(-links.value if is_flow else links.value, kind="stable"))


def _describe(cluster: pd.Series) -> list[str]:
    lines = member_lines(cluster["leading"], cluster["size"], n_lines=3, width=30)
    if cluster["size"] > 1 and pd.notna(share := cluster.get("kept_share")):
        lines.append(f"keeps {share:.0%} of its outflow")
    return lines


def _draw_marks(
    ax: Axes, places: Array, radii: Array, inks: list[str], lines: dict[int, list[str]], size: float
) -> None:
    marks = ax.scatter(places[:, 0], places[:, 1], (2 * radii) ** 2, inks, linewidths=0, zorder=3)
    marks.set(gid="clusters", clip_on=False)
    for (x, y), radius, ink, (label, own) in zip(places, radii, inks, lines.items(), strict=True):
        fitting = size * min(1, 1.8 * radius / _canvas.width_of([str(label)], size))
        number = ax.text(x, y, str(label), size=fitting, color=ink_on(ink), zorder=4)
        number.set(ha="center", va="center_baseline")
        # Near the top and the bottom of the ring, the text moves out of the way of the arrows.
        side = 1 if x >= 0 else -1
        offset = side * (radius + 4), 0.45 * y * size * len(own) + 0.5 * radius * y**9
        text = ax.annotate("\n".join(own), (x, y), offset, textcoords="offset points", **PLAIN)
        text.set(size=size, ha="left" if side > 0 else "right", va="center", gid=f"cluster {label}")


def _widths(values: Array, measure: str, thickest: float) -> tuple[Array, list[Any]]:
    """The width of each arrow, and a few lines that explain them."""
    if not len(values):
        return values, []
    if measure == "flow":
        scale = [0, values.max()], [0, thickest]
        top = float(f"{values.max():.1g}")
        marked = np.array([top, float(f"{top / 3:.1g}"), top / 10])
        texts = [f"{x:,.0f}" if 1 <= x < 1e9 else f"{x:g}" for x in marked]
        in_key = thickest * marked / values.max()
    else:
        scale = [values.min(), values.max()], [thickest / 2, _THINNEST]
        marked = np.unique(values[[0, len(values) // 2, -1]])
        texts = list(map(formatter(marked.tolist(), digits=3), marked))
        in_key = np.interp(marked, *scale)
    line, style = matplotlib("lines").Line2D, {"color": "#777777", "solid_capstyle": "butt"}
    key = [line([], [], lw=width, label=x, **style) for width, x in zip(in_key, texts, strict=True)]
    return np.interp(values, *scale).clip(min=_THINNEST), key


def _draw_arrows(
    ax: Axes, places: Array, radii: Array, inks: list[str], arrows: Links, ring_radius: float
) -> None:
    """Arrows whose values are their widths. Each keeps to its right, clear of the one back."""
    for source, target, width in zip(*arrows, strict=True):
        head, along = 4.5 + 1.5 * width, places[target] - places[source]
        aside = along[::-1] * [1, -1] / np.hypot(*along) * min(0.4 * head, 0.6 * radii[source])
        arrow = matplotlib("patches").FancyArrowPatch(
            places[source] + aside / ring_radius,
            places[target] + aside / ring_radius,
            arrowstyle=f"simple,tail_width={width},head_width={head},head_length={head}",
            connectionstyle="arc3,rad=0.08",
            mutation_scale=1,
            shrinkA=0,
            shrinkB=radii[target] + 1,
            facecolor=inks[source],
            linewidth=0,
            alpha=0.8,
            in_layout=False,
            gid="arrow",
        )
        ax.add_artist(arrow)


def _arrows_left_out(links: Links, arrows: Links, measure: str) -> list[str]:
    if len(arrows.value) == len(links.value):
        return []
    line = f"{len(arrows.value):,} of {count(len(links.value), 'arrow')}"
    if measure == "flow":
        line += f", with {arrows.value.sum() / links.value.sum():.0%} of the flow between the marks"
    return [line]
