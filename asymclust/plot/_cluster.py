"""The directed graph of one cluster."""

from textwrap import wrap
from typing import Any

import numpy as np

from asymclust._runtime import Array, Links, MatrixLike
from asymclust.cluster import ModelView
from asymclust.hierarchy import Dendrogram
from asymclust.inspection import Explanation, links_of_cluster
from asymclust.plot import _canvas
from asymclust.plot._arrows import Arrow, draw_arrows, strongest_links
from asymclust.plot._canvas import PLAIN, Axes, at_least, checked, matplotlib
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._groups import Groups
from asymclust.plot._ring import lay_out_ring, ring_order, ring_places, spread_out

_NODE_COLOR = "#555555"
_MOST_LINKS = 1000
_FLOWS_PER_NODE = 3
#: Up to this many nodes, the ring has room for long names on two lines.
_MOST_WRAPPED = 30


@checked(
    explanation=[Explanation, None], max_nodes=[at_least(2), None], max_links=[at_least(0), None]
)
def plot_cluster(
    estimator: Any,
    X: MatrixLike,
    label: int,
    *,
    explanation: Explanation | None = None,
    max_nodes: int | None = 100,
    max_links: int | None = None,
    groups: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the nodes of a cluster on a ring, with an arrow for each link within its resolution.

    The links are those of :func:`~asymclust.inspection.cluster_links`, and the time is about the
    same. Where they are few, each bears its value. Where they are many, each node's strongest link
    out and in stands out, and the rest are faint.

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
    max_links : int, default=None
        The most links, besides those of the explanation. The strongest are drawn, and the title
        says so. By default 1,000; of a :class:`~asymclust.FlowClustering`, three for each node,
        beginning with each node's largest flow out and in.
    groups : Series, dict or array-like of shape (n_nodes,), default=None
        Known groups, by node or in the order of X, to colour the nodes.
    title : str, default=None
        In place of the label and the resolution. What is left out is then said below the ring.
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
    view = ModelView(estimator, X)
    fit = CutTree.of(view)
    known = Groups.of(groups, fit)
    resolution, links = links_of_cluster(view, label)
    chains = _chains(view.dendrogram, explanation)
    inside = fit.labels == label
    nodes = _nodes_to_draw(inside, links, chains, max_nodes)
    drawn = _links_to_draw(nodes, links, max_links, are_flows=resolution is None)
    nodes, arrows = _arrange(nodes, drawn, chains)
    lines = [_lines(text, len(nodes)) for text in fit.texts(nodes)]
    places = ring_places(len(nodes))
    ax, size, radius = lay_out_ring(ax, places, lines)
    handles = draw_arrows(ax, places, arrows, radius)
    pair = [explanation.a, explanation.b] if explanation else []
    ends = np.isin(nodes, [view.dendrogram._node(end) for end in pair])
    handles += _draw_nodes(ax, places, lines, inside[nodes], ends, size)
    if known is not None:  # outside the cluster, the dot of a group sits in the hollow
        handles += known.draw_dots(ax, nodes, places, np.where(inside[nodes], size + 1, size / 2.2))
    heading, note = f"Cluster {label}", _what_is_drawn(inside, links, nodes, arrows)
    if resolution is not None:
        heading += f" at resolution {fit.resolution_text(resolution)}"
    _canvas.draw_title(ax, title, f"{heading}\n{note}".strip())
    _canvas.add_caption(ax, [note] if note and title is not None else [])
    _canvas.add_legend(ax, handles)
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


def _links_to_draw(nodes: Array, links: Links, limit: int | None, are_flows: bool) -> Links:
    links = links.select(np.isin(links.source, nodes) & np.isin(links.target, nodes))
    if not are_flows:
        return links.select(slice(_MOST_LINKS if limit is None else limit))
    return strongest_links(links, _FLOWS_PER_NODE * len(nodes) if limit is None else limit)


def _arrange(nodes: Array, links: Links, chains: list[Arrow]) -> tuple[Array, list[Arrow]]:
    """The nodes in their order on the ring, and the arrows between their places on it."""
    highlighted = {(arrow.source, arrow.target) for arrow in chains}
    strongest = zip(*(column.tolist() for column in links), strict=True)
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
    """How much of the cluster is drawn, if some is left out."""
    n, pairs = len(inside), nodes[np.array([arrow[:2] for arrow in arrows], int)].reshape(-1, 2)
    drawn = np.isin(links.source.astype(np.int64) * n + links.target, pairs @ [n, 1])
    if drawn.all() and inside[nodes].sum() == inside.sum():
        return ""
    return (
        f"{inside[nodes].sum():,} of {inside.sum():,} nodes, "
        f"{drawn.sum():,} of {len(drawn):,} links"
    )


def _lines(text: str, n_nodes: int) -> list[str]:
    if n_nodes > _MOST_WRAPPED or len(text) <= 28:
        return [text]
    attempts = (wrap(text, width, break_long_words=False) for width in range(len(text) // 2, 99))
    return next(lines for lines in attempts if len(lines) <= 2)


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
