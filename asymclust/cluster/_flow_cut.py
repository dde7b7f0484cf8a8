"""Flat clusters from the tree of `FlowClustering`: subtrees first, then moves of single nodes."""

import numpy as np

from asymclust._kernels import move_nodes
from asymclust._network import Affinity
from asymclust._runtime import Array, Workers, warn
from asymclust.hierarchy import (
    Cut,
    Tree,
    branch_labels,
    by_first_appearance,
    labels_at,
    partition_modularity,
)

_SWEEPS = 3


def cut_flow_tree(tree: Tree, affinity: Affinity, n_clusters: int | None, workers: Workers) -> Cut:
    """Label the nodes that have flows. The others get -1."""
    order, both_ways, sends, gets, weights = affinity
    if n_clusters is None:
        resolution, subtrees = None, branch_labels(tree, weights)
    else:
        resolution = _level_with(tree, n_clusters, len(order))
        subtrees = labels_at(tree, resolution, 1)
    moved = subtrees[order]
    for _ in workers.track(range(_SWEEPS), _SWEEPS, "Moving nodes"):
        moved = move_nodes(both_ways, sends, gets, moved, may_empty=n_clusters is None)
    labels: Array = np.full(len(subtrees), -1)
    labels[order] = moved
    core_mask, labels = labels == subtrees, by_first_appearance(labels)
    return Cut(labels, core_mask, resolution, partition_modularity(weights, labels))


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
