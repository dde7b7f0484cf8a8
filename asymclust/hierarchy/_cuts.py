"""Flat clusters from a tree.

A cut is given by its *breaks*: for each node in leaf order, whether the next is in another cluster.
"""

import numpy as np

from asymclust._kernels.branches import best_branches
from asymclust._runtime import Array, warn
from asymclust._ultrametric import as_level
from asymclust.hierarchy._tree import Tree

#: Scores this close are equal: they differ by the rounding of their sums.
_TOLERANCE = 1e-13


def check_cut(resolution: float | None, n_clusters: int | None, n_nodes: int | None = None) -> None:
    if resolution is not None and n_clusters is not None:
        raise ValueError("Give resolution or n_clusters, not both: set the other to None.")
    if n_clusters is not None and n_nodes is not None and n_clusters > n_nodes:
        raise ValueError(
            f"n_clusters={n_clusters} is more than the number of nodes (n_samples={n_nodes}). "
            f"Ask for at most {n_nodes}."
        )


def breaks_at(tree: Tree, resolution: float) -> Array:
    gaps = tree.gaps
    return (gaps > as_level(resolution, gaps.dtype)) | np.isinf(gaps)


def breaks_between_branches(tree: Tree, worth: Array) -> Array:
    """The disjoint clusters with the highest total `worth`; the finer among equals."""
    worth = np.where(np.isinf(tree.heights), -np.inf, worth)
    return ~best_branches(tree.parents, worth, tree.heights == 0, _TOLERANCE)[tree.joins]


def best_level(tree: Tree, worth: Array) -> float:
    """The finest finite level whose clusters have the highest total `worth`."""
    levels, totals = _totals_by_level(tree, worth)
    return float(levels[np.argmax(totals >= totals.max() - _TOLERANCE)])


def level_for_count(tree: Tree, n_clusters: int, min_cluster_size: int) -> float:
    """The coarsest finite level with `n_clusters` large clusters, or with as many as can be."""
    levels, counts = _totals_by_level(tree, tree.sizes >= min_cluster_size)
    chosen = np.flatnonzero(counts >= min(n_clusters, counts.max()))[-1]
    if (count := int(counts[chosen])) != n_clusters:
        if count < n_clusters:
            cause = f"no level has more with min_cluster_size={min_cluster_size}"
        elif chosen == len(levels) - 1:
            cause = "they never merge, as the network does not connect them"
        else:
            cause = (
                f"the next level, {levels[chosen + 1]}, leaves {int(counts[chosen + 1])} at once"
            )
        warn(
            f"Found {count} cluster(s), not n_clusters={n_clusters}: {cause}. "
            "The dendrogram's to_frame() lists the merges to choose a resolution from."
        )
    return float(levels[chosen])


def labels_from(tree: Tree, breaks: Array, min_cluster_size: int) -> Array:
    """Labels by first appearance, and -1 in clusters that are too small."""
    firsts = np.flatnonzero(np.r_[True, breaks])
    sizes = np.diff(firsts, append=len(tree.order))
    runs = np.where(sizes >= min_cluster_size, np.arange(len(sizes)), -1)
    labels = np.empty(len(tree.order), np.intp)
    labels[tree.order] = np.repeat(runs, sizes)
    return by_first_appearance(labels)


def by_first_appearance(labels: Array) -> Array:
    """Renumber the labels that are not -1."""
    n = len(labels)
    first = np.full(n + 1, n)
    np.minimum.at(first, labels, np.arange(n))
    first = first[labels]
    number = np.cumsum((first == np.arange(n)) & (labels >= 0)) - 1
    return np.where(labels >= 0, number[first], -1)


def _totals_by_level(tree: Tree, worth: Array) -> tuple[Array, Array]:
    """Zero and every finite height, with the total `worth` of the clusters of the cut there."""
    n = len(tree.order)
    replaced = np.bincount(tree.parents[:-1], worth[:-1], minlength=len(worth))
    totals = np.cumsum(worth - replaced)[n - 1 :]
    heights = tree.heights[n - 1 :]
    complete = np.r_[heights[1:] > heights[:-1], True] & np.isfinite(heights)
    return heights[complete], totals[complete]
