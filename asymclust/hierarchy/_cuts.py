"""The third stage, *cut*: flat clusters from a tree and a graph of weights.

A cut is given by its *breaks*: for each node in leaf order, whether the next is in another cluster.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from asymclust._network import Weights, as_level
from asymclust._runtime import Array, Links, require_memory, warn
from asymclust.hierarchy._branches import best_branches
from asymclust.hierarchy._knapsack import counted_branches
from asymclust.hierarchy._modularity import cluster_modularities, partition_modularity
from asymclust.hierarchy._tree import Tree
from asymclust.hierarchy._ultrametric import RangeMax
from asymclust.hierarchy._voting import spread_labels

#: Scores this close are equal: they differ by the rounding of their sums.
_TOLERANCE = 1e-13
_BYTES_PER_LINK = 64


class Cut(NamedTuple):
    labels: Array
    #: True where the tree itself put the node in its cluster.
    core_mask: Array
    #: None where each cluster has its own.
    resolution: float | None
    score: float


def cut_tree(
    tree: Tree,
    graph: Weights,
    *,
    resolution: float | None = None,
    n_clusters: int | None = None,
    min_cluster_size: int = 1,
    selection: str = "level",
    assign_noise: bool = False,
    with_root: bool = True,
) -> Cut:
    """Label the nodes. The parameters are the estimators', and `graph` scores the choices.

    Unless `with_root`, the best level and the best branches are sought below the last merge.
    """

    def scores() -> Array:
        found = cluster_modularities(graph, tree, min_cluster_size)
        return found if with_root else np.r_[found[:-1], -np.inf]

    if selection == "branches" and n_clusters is not None:
        labels = _counted_branch_labels(tree, graph, n_clusters, min_cluster_size)
    elif selection == "branches":
        labels = _branch_labels(tree, scores(), min_cluster_size)
    else:
        if n_clusters is not None:
            resolution = level_for_count(tree, n_clusters, min_cluster_size)
        elif resolution is None:
            resolution = _best_level(tree, scores())
        labels, resolution = labels_at(tree, resolution, min_cluster_size), float(resolution)
    core_mask = labels >= 0
    if assign_noise:
        labels = by_first_appearance(_assign_noise(graph, labels))
    return Cut(labels, core_mask, resolution, partition_modularity(graph, labels))


def check_cut(resolution: float | None, n_clusters: int | None, n_nodes: int | None = None) -> None:
    if resolution is not None and n_clusters is not None:
        raise ValueError("Give resolution or n_clusters, not both: set the other to None.")
    if n_clusters is not None and n_nodes is not None and n_clusters > n_nodes:
        raise ValueError(
            f"n_clusters={n_clusters} is more than the number of nodes (n_samples={n_nodes}). "
            f"Ask for at most {n_nodes}."
        )


def labels_at(tree: Tree, resolution: float, min_cluster_size: int) -> Array:
    gaps = tree.gaps
    breaks = (gaps > as_level(resolution, gaps.dtype)) | np.isinf(gaps)
    return _labels_from(tree, breaks, min_cluster_size)


def _branch_labels(tree: Tree, scores: Array, min_cluster_size: int) -> Array:
    """The disjoint clusters with the highest total modularity; the finer among equals."""
    scores = np.where(np.isinf(tree.heights), -np.inf, scores)
    whole = best_branches(tree.parents, scores, tree.heights == 0, _TOLERANCE)
    return _labels_from(tree, ~whole[tree.joins], min_cluster_size)


def _counted_branch_labels(
    tree: Tree, graph: Weights, n_clusters: int, min_cluster_size: int
) -> Array:
    """The `n_clusters` disjoint clusters with the highest total modularity, and -1 for the rest."""
    n = len(tree.order)
    # Nodes that merge at zero are apart at no resolution. The root's parent, -1, has no height.
    is_cluster = np.isfinite(tree.heights) & (np.r_[tree.heights, np.inf][tree.parents] > 0)
    allowed = is_cluster & (tree.sizes >= min_cluster_size)
    # A tie is several binary merges, of which only the last makes a cluster of the tree.
    children, _, sizes = tree.binary_merges()
    binary = np.r_[:n, n - 1 + np.cumsum(np.bincount(tree.joins)[n:])]
    scores = np.full(2 * n - 1, -np.inf)
    scores[binary[allowed]] = cluster_modularities(graph, tree, min_cluster_size)[allowed]
    room = np.minimum(np.r_[np.ones(n, np.int64), sizes] // min_cluster_size, n_clusters)
    require_memory(
        8 * int(room.sum()),
        f"Choosing {n_clusters:,} branches among {n:,} nodes",
        "Set n_clusters to None, or use selection='level'.",
    )
    chosen = np.searchsorted(binary, counted_branches(children, scores, room))
    if len(chosen) < n_clusters:
        warn(
            f"Found {len(chosen)} cluster(s), not n_clusters={n_clusters}: the tree has no more "
            f"disjoint branches with min_cluster_size={min_cluster_size}. Lower one of the two."
        )
    labels = np.full(n, -1)
    for label, cluster in enumerate(chosen):
        labels[tree.members(cluster)] = label
    return by_first_appearance(labels)


def _best_level(tree: Tree, scores: Array) -> float:
    """The finest finite level whose clusters have the highest total `scores`."""
    levels, totals = totals_by_level(tree, scores)
    return float(levels[np.argmax(totals >= totals.max() - _TOLERANCE)])


def level_for_count(tree: Tree, n_clusters: int, min_cluster_size: int) -> float:
    """The coarsest finite level with `n_clusters` large clusters, or with as many as can be."""
    levels, counts = totals_by_level(tree, tree.sizes >= min_cluster_size)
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


def _labels_from(tree: Tree, breaks: Array, min_cluster_size: int) -> Array:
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


def totals_by_level(tree: Tree, scores: Array) -> tuple[Array, Array]:
    """Zero and every finite height, with the total `scores` of the clusters of the cut there."""
    n = len(tree.order)
    replaced = np.bincount(tree.parents[:-1], scores[:-1], minlength=len(scores))
    totals = np.cumsum(scores - replaced)[n - 1 :]
    heights = tree.heights[n - 1 :]
    complete = np.r_[heights[1:] > heights[:-1], True] & np.isfinite(heights)
    return heights[complete], totals[complete]


def _assign_noise(graph: Weights, labels: Array) -> Array:
    """Let each node labelled -1 join the cluster that it is most linked to, in rounds."""
    noise = labels < 0
    if noise.all() or not noise.any():
        return labels
    parts, count = [], 0
    for links in graph.links():
        for one_way in (links, links.reversed()):
            parts.append(one_way.select(noise[one_way.source] & (one_way.value > 0)))
            count += len(parts[-1].value)
    if not count:
        return labels
    require_memory(
        _BYTES_PER_LINK * count,
        f"Following the {count:,} nearest links of the nodes labelled -1",
        "Set assign_noise=False, or lower min_cluster_size.",
    )
    source, target, weight = Links.join(*parts)
    return spread_labels(sparse.csr_array((weight, (source, target)), (len(labels),) * 2), labels)


def smallest_branches(tree: Tree, labels: Array, k: int) -> Array:
    """For each label below k, the smallest cluster of the tree with all its nodes, or -1."""
    along = labels[tree.order]
    first, last = np.full(k + 1, len(along) - 1), np.full(k + 1, -1)
    np.minimum.at(first, along, np.arange(len(along)))
    np.maximum.at(last, along, np.arange(len(along)))
    # Clusters are numbered by rising height, so the highest join in a run holds all of it.
    holding = np.where(first < last, RangeMax(tree.joins)(first, last.clip(0)), tree.order[first])
    return np.where(last < 0, -1, holding)[:k]
