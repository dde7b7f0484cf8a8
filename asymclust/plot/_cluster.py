"""The directed graph of one cluster."""

from __future__ import annotations

from numbers import Integral
from textwrap import wrap
from typing import TYPE_CHECKING, Any

import numpy as np

from asymclust._runtime import Array, Interval, Links, MatrixLike, validate_params
from asymclust.cluster import read_fitted
from asymclust.hierarchy import Dendrogram
from asymclust.inspection import Explanation, links_of_cluster
from asymclust.plot import _canvas
from asymclust.plot._arrows import Arrow, draw_arrows
from asymclust.plot._canvas import FONT_SIZE, PLAIN, matplotlib
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._ring import ring_order, ring_places, spread_out

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NODE_COLOR = "#555555"
_PAD = 12
#: How much wider a bold name is.
_BOLD = 1.14
_MOST_LINKS = 1000
#: Up to this many nodes, the ring has room for long names on two lines.
_MOST_WRAPPED = 30


@validate_params(
    {
        "explanation": [Explanation, None],
        "max_nodes": [Interval(Integral, 2, None, closed="left"), None],
    },
    prefer_skip_nested_validation=True,
)
def plot_cluster(
    estimator: Any,
    X: MatrixLike,
    label: int,
    *,
    explanation: Explanation | None = None,
    max_nodes: int | None = 100,
    ax: Axes | None = None,
) -> Axes:
    """Draw the nodes of a cluster on a ring, with an arrow for each link within its resolution.

    The links are those of :func:`~asymclust.inspection.cluster_links`, and the time is about the
    same. Where they are few, each bears its dissimilarity. Of more than 1,000, the strongest are
    drawn, and the title says so.

    Parameters
    ----------
    estimator : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array
        What `estimator` was fitted to.
    label : int
        A value of ``labels_``, other than -1.
    explanation : Explanation, default=None
        A result of :func:`~asymclust.inspection.explain_merge`, whose chains are highlighted.
        The names of its two nodes are bold. Where the chains leave the cluster, nodes are hollow.
    max_nodes : int or None, default=100
        The most nodes. Of a larger cluster, those of the explanation are drawn and then those with
        the most links, and the title says so. None draws every node.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure that fits the names.

    Returns
    -------
    ax : matplotlib.axes.Axes

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.inspection import explain_merge
    >>> from asymclust.plot import plot_cluster
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    >>> clustering = NonreciprocalClustering(resolution=3).fit(X, names=["a", "b", "c"])
    >>> why = explain_merge(clustering, X, "a", "b")
    >>> plot_cluster(clustering, X, 0, explanation=why).get_title()
    'Cluster 0 at resolution 3'
    """
    clustering, network = read_fitted(estimator, X)
    fit = CutTree.of(clustering)
    resolution, links = links_of_cluster(clustering, network, label)
    chains = _chains(clustering.dendrogram_, explanation)
    inside = fit.labels == label
    nodes = _nodes_to_draw(inside, links, chains, max_nodes)
    nodes, arrows = _arrange(nodes, links, chains)
    lines = [_lines(text, len(nodes)) for text in fit.texts(nodes)]
    places = ring_places(len(nodes))
    ax, size, radius = _lay_out(ax, places, lines)
    handles = draw_arrows(ax, places, arrows, radius)
    pair = [explanation.a, explanation.b] if explanation else []
    ends = np.isin(nodes, [clustering.dendrogram_._node(end) for end in pair])
    handles += _draw_nodes(ax, places, lines, inside[nodes], ends, size)
    if handles:
        style = {"ncols": 3, "frameon": False, "fontsize": FONT_SIZE, "borderaxespad": 0}
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), **style)
    title = f"Cluster {label}"
    if resolution is not None:
        title += f" at resolution {fit.resolution_text(resolution)}"
    ax.set_title(title + _what_is_drawn(inside, links, nodes, arrows), size=FONT_SIZE + 2)
    return ax


def _chains(dendrogram: Dendrogram, explanation: Explanation | None) -> list[Arrow]:
    """The links of an explanation, each once for each chain that it is in."""
    if explanation is None:
        return []
    if dendrogram.merge_resolution(explanation.a, explanation.b) != explanation.resolution:
        raise ValueError(
            "The explanation is of another fit, in which its nodes merge at another resolution. "
            "Call explain_merge with this estimator."
        )
    if np.isinf(explanation.resolution):
        raise ValueError(
            f"{explanation.a!r} and {explanation.b!r} never merge, so there are no chains to "
            "highlight. Explain two other nodes, or leave the explanation out."
        )
    rows = explanation.links[["source", "target", "dissimilarity", "chain"]].drop_duplicates()
    return [
        Arrow(dendrogram._node(source), dendrogram._node(target), value, chain)
        for source, target, value, chain in rows.itertuples(index=False)
    ]


def _nodes_to_draw(inside: Array, links: Links, chains: list[Arrow], limit: int | None) -> Array:
    worth = np.bincount(np.r_[links.source, links.target], minlength=len(inside)) + inside * 1.0
    explained = [node for arrow in chains for node in (arrow.source, arrow.target)]
    if limit and len(set(explained)) > limit:
        raise ValueError(
            f"The explanation passes through {len(set(explained)):,} nodes, more than "
            f"max_nodes={limit}. Raise max_nodes, or read the explanation's links."
        )
    worth[explained] = np.inf
    return np.sort(np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)][:limit])


def _arrange(nodes: Array, links: Links, chains: list[Arrow]) -> tuple[Array, list[Arrow]]:
    """The nodes in their order on the ring, and the arrows between their places on it."""
    links = links.select(np.isin(links.source, nodes) & np.isin(links.target, nodes))
    highlighted = {(arrow.source, arrow.target) for arrow in chains}
    strongest = zip(*(column[:_MOST_LINKS].tolist() for column in links), strict=True)
    arrows = chains + [Arrow(*link) for link in strongest if link[:2] not in highlighted]
    ends = np.searchsorted(nodes, [arrow[:2] for arrow in arrows]).reshape(-1, 2)
    order = ring_order(len(nodes), ends)
    if chains:
        chosen, among_them = np.unique(ends[: len(chains)].ravel(), return_inverse=True)
        chosen = chosen[ring_order(len(chosen), among_them.reshape(-1, 2))]
        order = spread_out(order, chosen.tolist(), ends)
    nodes = nodes[order]
    place = {node: k for k, node in enumerate(nodes.tolist())}
    return nodes, [a._replace(source=place[a.source], target=place[a.target]) for a in arrows]


def _what_is_drawn(inside: Array, links: Links, nodes: Array, arrows: list[Arrow]) -> str:
    """A second line for the title, if some of the cluster is left out."""
    n, pairs = len(inside), nodes[np.array([arrow[:2] for arrow in arrows], int)].reshape(-1, 2)
    drawn = np.isin(links.source.astype(np.int64) * n + links.target, pairs @ [n, 1])
    if drawn.all() and inside[nodes].sum() == inside.sum():
        return ""
    return (
        f"\n{inside[nodes].sum():,} of {inside.sum():,} nodes, "
        f"{drawn.sum():,} of {len(drawn):,} links"
    )


def _lines(text: str, n_nodes: int) -> list[str]:
    if n_nodes > _MOST_WRAPPED or len(text) <= 28:
        return [text]
    attempts = (wrap(text, width, break_long_words=False) for width in range(len(text) // 2, 99))
    return next(lines for lines in attempts if len(lines) <= 2)


def _lay_out(ax: Axes | None, places: Array, names: list[list[str]]) -> tuple[Axes, float, float]:
    """The axes, the font size and the radius of the ring, which is 1 in the units of the data."""
    heights = np.sort(places[places[:, 0] >= 0, 1])
    line = np.diff(heights).min(initial=1) / max(map(len, names))
    bottom, top = places[:, 1].min(), places[:, 1].max()
    margin = _BOLD * _canvas.width_of(text for lines in names for text in lines)
    if ax is None:
        radius = max(1.4 * FONT_SIZE / line, min(50 + 14 * len(names), 190))
        width, height = 2 * (radius + margin + _PAD), (top - bottom) * radius + 4 * _PAD
        ax = _canvas.new_axes(max(width, 300), height, bottom=12)
    width, height = _canvas.size_of(ax)
    scale = min(1, 0.36 * width / max(margin, 1))
    radius = min(width / 2 - margin * scale - _PAD, (height - 2 * _PAD) / max(top - bottom, 0.01))
    radius = max(radius, 1)
    across, middle, up = width / 2 / radius, (top + bottom) / 2, height / 2 / radius
    ax.set(xlim=(-across, across), ylim=(middle - up, middle + up), aspect="equal")
    ax.set_axis_off()
    return ax, min(FONT_SIZE * scale, _canvas.font_size_for(line * radius, 1)), radius


def _draw_nodes(
    ax: Axes, places: Array, names: list[list[str]], inside: Array, ends: Array, size: float
) -> list[Any]:
    """Draw the nodes and their names, and return what the legend must say of them."""
    dot = {"linestyle": "", "marker": "o", "color": _NODE_COLOR, "markersize": min(size - 1, 7)}
    ax.add_line(matplotlib("lines").Line2D(*places[inside].T, zorder=3, gid="nodes", **dot))
    for (x, y), lines, is_end in zip(places, names, ends, strict=True):
        side = {"ha": "left" if x >= 0 else "right", "va": "center", "size": size, **PLAIN}
        side["weight"] = "bold" if is_end else "normal"
        offset = (8 if x >= 0 else -8, 0)
        ax.annotate("\n".join(lines), (x, y), offset, textcoords="offset points", **side)
    if inside.all():
        return []
    dot |= {"markerfacecolor": "white", "label": "outside the cluster"}
    return [ax.add_line(matplotlib("lines").Line2D(*places[~inside].T, zorder=3, **dot))]
