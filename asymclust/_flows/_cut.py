"""Flat clusters from the tree of `FlowClustering`: subtrees first, then moves of single nodes."""

import numpy as np

from asymclust._flows._affinity import Affinity
from asymclust._flows._moves import move_nodes
from asymclust._network import Weights
from asymclust._runtime import Array, Workers, warn
from asymclust.hierarchy import Cut, Tree, by_first_appearance, cut_tree, partition_modularity

_SWEEPS = 3
#: A level gives way to branches with this many times its modularity.
_FAR_BETTER = 1.5


def cut_flow_tree(tree: Tree, affinity: Affinity, n_clusters: int | None, workers: Workers) -> Cut:
    """Label the nodes that have flows. The others get -1."""
    order, graph, weights, *_ = affinity
    if n_clusters is None:
        start, floors = cut_tree(tree, weights, selection="branches"), None
    else:
        start = _counted(tree, affinity, n_clusters)
        # Where fewer clusters would score higher, free moves would drain some to a single node.
        floors = np.bincount(start.labels[order]) // 2 + 1
    moved = start.labels[order]
    for _ in workers.track(range(_SWEEPS), _SWEEPS, "Moving nodes"):
        moved = move_nodes(graph, moved, floors)
    labels: Array = np.full(len(start.labels), -1)
    labels[order] = moved
    core_mask, labels = start.core_mask & (labels == start.labels), by_first_appearance(labels)
    return Cut(labels, core_mask, start.resolution, partition_modularity(weights, labels))


def require_same_score(weights: Weights, labels: Array, score: float) -> None:
    """Refuse an affinity on which stored `labels` miss their stored `score` by over 0.02."""
    if abs(partition_modularity(weights, labels) - score) > 0.02:
        raise ValueError(
            "This FlowClustering was stored by an earlier release, which gave X another affinity. "
            "Its labels and its tree still hold. For anything that needs X, refit it: fit(X)."
        )


def _counted(tree: Tree, affinity: Affinity, n_clusters: int) -> Cut:
    """The level with `n_clusters`, or as many branches if their modularity is far higher.

    The last merges of a tree may each attach a few weakly linked nodes. A level among them has one
    huge cluster and some tiny ones. The branches are the large groups, which those nodes then join.
    """
    order, _, weights, *_ = affinity
    resolution = _level_with(tree, n_clusters, len(order))
    level = cut_tree(tree, weights, resolution=resolution)
    is_connected = np.isfinite(tree.heights[tree.sizes == len(order)]).any()
    n_pairs = np.count_nonzero(tree.sizes == 2)
    if resolution <= 1 or not is_connected or not 1 < n_clusters <= n_pairs:
        return level
    branches = cut_tree(
        tree,
        weights,
        n_clusters=n_clusters,
        min_cluster_size=2,
        selection="branches",
        assign_noise=True,
    )
    if branches.score <= _FAR_BETTER * level.score:
        return level
    branches.labels[order] = np.maximum(branches.labels[order], 0)  # a tied node may start anywhere
    return branches


def _level_with(tree: Tree, n_clusters: int, n_with_flows: int) -> float:
    """The height that leaves `n_clusters` of the nodes with flows. No two merges share one."""
    if n_clusters > n_with_flows:
        raise ValueError(
            f"n_clusters={n_clusters} is more than the {n_with_flows} node(s) with a flow to or "
            f"from another (n_samples={len(tree.order)}). Ask for fewer, or for None."
        )
    levels = np.r_[0, tree.heights[(tree.sizes > 1) & np.isfinite(tree.heights)]]
    n_parts = n_with_flows - len(levels) + 1
    if n_parts > n_clusters:
        warn(
            f"Found {n_parts} clusters, not n_clusters={n_clusters}: no flow connects them, so "
            "they never merge. Ask for more, or cluster the largest connected part alone."
        )
    return float(levels[n_with_flows - max(n_clusters, n_parts)])
