"""A given number of disjoint subtrees with the highest total score.

This is a knapsack on a binary tree. Each cluster has a table of the best total of 0, 1, 2, ...
subtrees inside it. No table is longer than the number asked for, k, or than its cluster has room
for, so all of them take O(nk) time and memory.
"""

import numpy as np

from asymclust._runtime import Array, kernel


def counted_branches(children: Array, scores: Array, room: Array) -> Array:
    """The chosen clusters: as many as the root has `room` for, or else as many as can be.

    Clusters are numbered as in SciPy's linkage. One with a score of ``-inf`` is never chosen.
    """
    starts = np.r_[0, np.cumsum(room + 1)]
    counts, chosen = np.zeros(len(scores), np.int64), np.zeros(len(scores), bool)
    totals = np.full(starts[-1], -np.inf)
    _choose.for_size(len(children))(children, scores, starts, totals, counts, chosen)
    return np.flatnonzero(chosen)


@kernel
def _choose(
    children: Array, scores: Array, starts: Array, totals: Array, counts: Array, chosen: Array
) -> None:
    """Fill the tables from the nodes up, then share out the root's count from the top down."""
    n, root = len(children) + 1, len(scores) - 1
    for cluster in range(root + 1):
        table = totals[starts[cluster] : starts[cluster + 1]]
        table[0] = 0
        for count in range(1, len(table)):
            if cluster >= n:
                table[count] = _best_split(totals, starts, children[cluster - n], count)[0]
            if count == 1:
                table[1] = max(table[1], scores[cluster])
            if cluster == root and table[count] > -np.inf:
                counts[root] = count
    for cluster in range(root, n - 1, -1):
        count, pair = counts[cluster], children[cluster - n]
        total, first = _best_split(totals, starts, pair, count)
        if count == 1 and scores[cluster] > total:
            chosen[cluster] = True
        else:
            counts[pair[0]], counts[pair[1]] = first, count - first
    for node in range(n):
        chosen[node] = counts[node] == 1


def _best_split(totals: Array, starts: Array, pair: Array, count: int) -> tuple[float, int]:
    """The best total of `count` subtrees in a pair of clusters, and how many are in the first."""
    left = totals[starts[pair[0]] : starts[pair[0] + 1]]
    right = totals[starts[pair[1]] : starts[pair[1] + 1]]
    best, first = -np.inf, 0
    for share in range(max(count - len(right) + 1, 0), min(count + 1, len(left))):
        if left[share] + right[count - share] > best:
            best, first = left[share] + right[count - share], share
    return best, first
