"""The short cycles within the resolution of a cut."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from asymclust._runtime import Interval, Links, MatrixLike, validate_params, warn, writable
from asymclust.cluster import ModelView
from asymclust.inspection._cluster import links_of_cluster, not_admissible
from asymclust.inspection._simple_cycles import list_cycles
from asymclust.inspection._tally import kept_copy, look_up

LIMITS = {
    "max_length": [Interval(Integral, 2, None, closed="left")],
    "max_cycles": [Interval(Integral, 1, None, closed="left")],
}
NO_CYCLES = "its cut does not say which links make a cycle"


@validate_params(LIMITS, prefer_skip_nested_validation=True)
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

    Cycles of up to four links take O(m √m) time at worst for m links within the cut, and about O(m)
    in sparse networks, with hubs too. Each further link widens the search from each node by a step.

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
        transformer of flows, ``flow`` is the smallest flow along the cycle. ``name`` is text that
        starts at the node which sorts first, so it is the same in any network with that cycle.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.inspection import cycles
    >>> X = [[0, 1, 5], [2, 0, 2], [3, 5, 0]]
    >>> model = NonreciprocalClustering(resolution=3).fit(X, names=["oil", "fuel", "roads"])
    >>> cycles(model, X)
                    nodes  length  resolution                  name
    0         (oil, fuel)       2         2.0           fuel -> oil
    1  (oil, fuel, roads)       3         3.0  fuel -> roads -> oil
    """
    view = ModelView(model, X)
    if view.clusters_flows:
        raise TypeError(not_admissible(view, NO_CYCLES))
    if label is None:
        links = _inside_branches(view, view.network.links_within(_highest_level(view)))
    else:
        links = links_of_cluster(view, label)[1]
    flows = None if view.flows is None else view.flows.between_nodes()
    return CutLinks(view.dendrogram._labels(), links).cycles(max_length, max_cycles, flows)


class CutLinks(NamedTuple):
    """The links within a cut, from which a result lists cycles when it is asked to."""

    #: What each node is called.
    nodes: list[Any]
    links: Links

    @classmethod
    def of(cls, view: ModelView) -> "CutLinks | None":
        """None if the estimator takes flows, or if the links are too many to keep."""
        if view.clusters_flows:
            return None
        links = kept_copy(
            view.network.map_links(partial(_inside_branches, view), _highest_level(view))
        )
        return None if links is None else cls(view.dendrogram._labels(), links)

    def cycles(
        self, max_length: int = 4, max_cycles: int = 100_000, flows: Iterable[Links] | None = None
    ) -> pd.DataFrame:
        n = len(self.nodes)
        links = _on_cycles(n, self.links)
        links = links.select(np.lexsort((links.target, links.source, links.value)))
        steps, lengths = list_cycles(n, links, int(min(max_length, n)), int(max_cycles) + 1)
        starts = np.r_[0, lengths[:max_cycles].cumsum()]
        walked = links.select(steps[: starts[-1]])
        if len(lengths) > max_cycles:
            warn(
                f"There are more than max_cycles={max_cycles:,} cycles. These are the tightest, up "
                f"to resolution {walked.value[-1]:.4g}. Raise max_cycles in cycles() for more."
            )
        walks = [walked.source[a:b].tolist() for a, b in pairwise(starts.tolist())]
        columns = {
            "nodes": np.fromiter((tuple(self.nodes[k] for k in walk) for walk in walks), object),
            "length": np.diff(starts),
            "resolution": walked.value[starts[1:] - 1],
        }
        if flows is not None:  # a link that stands for likeness alone has no flow
            along = look_up(n, walked.source, walked.target, flows, 0)
            columns["flow"] = np.minimum.reduceat(along, starts[:-1])
        columns["name"] = _names(self.nodes, walks)
        return pd.DataFrame(columns).sort_values(["resolution", "length"], ignore_index=True)


def _highest_level(view: ModelView) -> float:
    if view.resolution is not None:
        return view.resolution
    return view.tree.heights[view.branches].max(initial=0)


def _inside_branches(view: ModelView, links: Links) -> Links:
    """Where each cluster has its own resolution, only the links inside it and within that."""
    if view.resolution is not None:
        return links
    home = view.labels[links.source]
    within = links.value <= np.append(view.tree.heights[view.branches], -1)[home]
    return links.select(within & (home == view.labels[links.target]))


def _on_cycles(n: int, links: Links) -> Links:
    """The links inside strongly connected components."""
    pattern = sparse.csr_array((np.ones(len(links.value), bool), links[:2]), (n, n))
    component = connected_components(pattern, connection="strong")[1]
    return links.select(component[links.source] == component[links.target])


def _names(nodes: list[Any], walks: list[list[int]]) -> pd.Series:
    """The name of each cycle. A node whose text could be taken for other nodes is quoted."""
    texts = [writable(node).strip() for node in nodes]
    uses = Counter(texts)
    texts = [
        repr(node) if uses[text] > 1 or "->" in text else text
        for node, text in zip(nodes, texts, strict=True)
    ]
    names = []
    for walk in walks:
        stops = [texts[node] for node in walk]
        first = stops.index(min(stops))
        names.append(" -> ".join(stops[first:] + stops[:first]))
    return pd.Series(names, dtype=str)
