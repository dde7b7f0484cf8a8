"""The links of a page, and the totals that stay exact when it cannot hold them all."""

from typing import Any

import numpy as np

from asymclust._runtime import Array, Links
from asymclust.cluster import Flows, ModelView
from asymclust.hierarchy import RangeMax, Tree
from asymclust.inspection import PairTotals, ThinnedLinks

#: The most fitted clusters for which a page that lacks some links has the table between them.
_MOST_TABULATED = 150


def describe_links(view: ModelView, limit: int) -> dict[str, Any]:
    """At most `limit` flows, or else dissimilarities, the strongest first."""
    flows, tree, labels = view.flows, view.tree, view.labels
    kept = ThinnedLinks(len(labels), limit)
    # The nodes in no cluster come first, as one more cluster.
    between = PairTotals(labels + 1, np.minimum if flows is None else np.add)
    is_tabulated = labels.max() < _MOST_TABULATED
    sign = 1 if flows is None else -1  # so that the strongest link is the cheapest
    for links in view.network.map_links(Links._make) if flows is None else flows.between_nodes():
        kept.add(links._replace(value=sign * links.value))
        if is_tabulated:
            between.add(links)
    source, target, value = kept.result()
    is_thinned = len(value) < kept.n_added
    return {
        "source": tree.starts[source],
        "target": tree.starts[target],
        "value": sign * value,
        "total": kept.n_added,
        "betweenFitted": between.result().ravel() if is_thinned and is_tabulated else None,
    }


def describe_flows(flows: Flows, tree: Tree, labels: Array) -> dict[str, Array]:
    """What each node sends and receives, and what stays inside any cluster."""
    n, merge_between = len(labels), RangeMax(tree.joins)
    sent, received, kept = np.tile(flows.diagonal.astype(np.float64), (3, 1))
    across = np.zeros(len(tree.parents))
    for source, target, flow in flows.between_nodes():
        sent += np.bincount(source, flow, n)
        received += np.bincount(target, flow, n)
        kept += np.bincount(source, flow * (labels[source] == labels[target]), n)
        merges = merge_between(tree.starts[source], tree.starts[target])
        across += np.bincount(merges, flow, len(across))
    return {
        "sent": sent[tree.order],
        "received": received[tree.order],
        "own": flows.diagonal[tree.order],
        # The flow between the parts of each merge. With `own`, it adds up to that inside a branch.
        "across": at_first_gaps(tree, across, 0),
        "insideFitted": np.bincount(labels + 1, kept)[1:],
    }


def at_first_gaps(tree: Tree, values: Array, elsewhere: float) -> Array:
    """A value for each cluster of the tree, as a value for each gap. See `first_gaps`."""
    placed = np.full(len(tree.joins), elsewhere, np.float64)
    placed[first_gaps(tree)] = values[len(tree.order) :]
    return placed


def first_gaps(tree: Tree) -> Array:
    """The gap after the first part of each merge, by which the page knows that merge."""
    return np.unique(tree.joins, return_index=True)[1]
