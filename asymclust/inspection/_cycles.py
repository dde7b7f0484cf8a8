"""The short cycles within the resolution of a cut."""

from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from asymclust._runtime import Array, Interval, Links, MatrixLike, validate_params, warn
from asymclust.cluster import Flows, ModelView
from asymclust.inspection._cluster import links_of_cluster, refuse_flows
from asymclust.inspection._simple_cycles import list_cycles


@validate_params(
    {
        "max_length": [Interval(Integral, 2, None, closed="left")],
        "max_cycles": [Interval(Integral, 1, None, closed="left")],
    },
    prefer_skip_nested_validation=True,
)
def cycles(
    model: Any,
    X: MatrixLike,
    *,
    label: int | None = None,
    max_length: int = 4,
    max_cycles: int = 100_000,
) -> pd.DataFrame:
    """List the simple cycles whose links are all within the cut's resolution, the tightest first.

    A cycle is *simple* if it visits no node twice, and *tight* if its worst link is cheap. It may
    cross between clusters, where it is longer than the method allows. With
    ``selection="branches"`` each cluster has its own resolution, so only the cycles inside clusters
    are listed.

    Links are added in rising order, and the search stops at `max_cycles`. Each link that lies on
    some cycle costs a search of ``max_length - 2`` steps among the cheaper ones.

    Parameters
    ----------
    model : estimator
        A fitted clustering of dissimilarities, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array, or graph
        What `model` was fitted to.
    label : int, default=None
        A value of ``labels_``, to list only the cycles among the nodes of that cluster.
    max_length : int, default=4
        The most links in a cycle. A link each way between two nodes is a cycle of two.
    max_cycles : int, default=100_000
        The most cycles. If there are more, the tightest are listed, with a warning.

    Returns
    -------
    cycles : DataFrame
        ``nodes`` is a tuple in the direction of the links; the worst leads from the last node back
        to the first. ``length`` counts them, and ``resolution`` is the worst link. Behind a
        transformer of flows, ``flow`` is the smallest flow along the cycle.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.inspection import cycles
    >>> X = [[0, 1, 5], [2, 0, 2], [3, 5, 0]]
    >>> model = NonreciprocalClustering(resolution=3).fit(X, names=["oil", "fuel", "roads"])
    >>> cycles(model, X)
                    nodes  length  resolution
    0         (oil, fuel)       2         2.0
    1  (oil, fuel, roads)       3         3.0
    """
    view = ModelView(model, X)
    refuse_flows(view, "it has no resolution that links could be within")
    n, links = len(view.labels), _links_within_cut(view, label)
    links = _on_cycles(n, links)
    links = links.select(np.lexsort((links.target, links.source, links.value)))
    steps, starts = list_cycles(n, links, int(min(max_length, n)), int(max_cycles) + 1)
    if len(starts) > max_cycles + 1:
        starts = starts[:-1]
        warn(
            f"There are more than max_cycles={max_cycles:,} cycles. These are the tightest, up to "
            f"resolution {links.value[steps[starts[-1] - 1]]:.4g}. Raise max_cycles for more."
        )
    walked, called = links.select(steps[: starts[-1]]), view.dendrogram._labels()
    nodes = [called[node] for node in walked.source.tolist()]
    columns = {
        "nodes": np.fromiter((tuple(nodes[a:b]) for a, b in pairwise(starts.tolist())), object),
        "length": np.diff(starts),
        "resolution": walked.value[starts[1:] - 1],
    }
    if view.flows is not None:
        columns["flow"] = np.minimum.reduceat(_flows_along(view.flows, walked), starts[:-1])
    return pd.DataFrame(columns).sort_values(["resolution", "length"], ignore_index=True)


def _links_within_cut(view: ModelView, label: int | None) -> Links:
    if label is not None:
        return links_of_cluster(view, label)[1]
    if view.resolution is not None:
        return view.network.links_within(view.resolution)
    levels = view.tree.heights[view.branches]
    links, labels = view.network.links_within(levels.max(initial=0)), view.labels
    home = labels[links.source]
    within = links.value <= np.append(levels, -1)[home]
    return links.select(within & (home == labels[links.target]))


def _on_cycles(n: int, links: Links) -> Links:
    """The links inside strongly connected components."""
    pattern = sparse.csr_array((np.ones(len(links.value), bool), links[:2]), (n, n))
    component = connected_components(pattern, connection="strong")[1]
    return links.select(component[links.source] == component[links.target])


def _flows_along(flows: Flows, links: Links) -> Array:
    """The flow along each link, which is zero if the link stands for likeness alone."""
    n = np.int64(len(flows.diagonal))
    wanted, place = np.unique(links.source * n + links.target, return_inverse=True)
    index, found = pd.Index(wanted), np.zeros(len(wanted), flows.network.dtype)
    for source, target, flow in flows.between_nodes():
        at = index.get_indexer(source * n + target)
        found[at[at >= 0]] = flow[at >= 0]
    return found[place]
