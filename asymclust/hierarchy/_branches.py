"""The set of disjoint subtrees with the highest total score."""

import numpy as np

from asymclust._runtime import Array, kernel


def best_branches(parents: Array, scores: Array, forced: Array, tolerance: float) -> Array:
    """Mark the chosen clusters and all inside them. A `forced` cluster is never split."""
    whole = forced.copy()
    choose = _choose.for_size(len(parents) // 2, len(parents))
    choose(parents, scores, tolerance, np.zeros(len(parents)), whole)
    return whole


@kernel
def _choose(parents: Array, scores: Array, tolerance: float, below: Array, whole: Array) -> None:
    """Children come before parents, so `below` is the best total of a cluster's children."""
    root = len(parents) - 1
    for cluster in range(root + 1):
        if scores[cluster] > below[cluster] + tolerance:
            whole[cluster] = True
        if cluster < root:
            below[parents[cluster]] += scores[cluster] if whole[cluster] else below[cluster]
    for cluster in range(root - 1, -1, -1):
        if whole[parents[cluster]]:
            whole[cluster] = True
