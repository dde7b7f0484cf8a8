"""The part of a large tree that fits in a picture.

Cutting off the bottom of the tree would not do: these methods chain, so the top merges mostly add
one stray node each to a giant. Instead the largest branches are kept, wherever they lie, and each
is named after one of its nodes. The merges between those nodes are drawn where they truly are.
"""

import numpy as np

from asymclust._runtime import Array
from asymclust.hierarchy import Tree, Ultrametric


def leading_nodes(tree: Tree, count: int, labels: Array) -> Array:
    """One node from each of the `count` largest branches, in leaf order.

    A *branch* is the root, or any child but the largest of its merge. Following largest children
    leads from each branch to a node of its own. Among equals, branches in the clusters of `labels`
    are favoured.
    """
    n = len(tree.order)
    if n <= count:
        return tree.order
    ranked = np.lexsort((-tree.starts[:-1], tree.sizes[:-1], tree.parents[:-1]))
    largest = np.diff(tree.parents[ranked], append=-1) != 0
    branches = np.r_[ranked[~largest], len(tree.parents) - 1]
    favoured = in_clusters(labels)[tree.order[tree.starts[branches]]]
    largest_child, nodes = ranked[largest].tolist(), []
    for cluster in branches[_largest(tree.sizes[branches], favoured, count)].tolist():
        while cluster >= n:
            cluster = largest_child[cluster - n]
        nodes.append(cluster)
    return tree.order[np.sort(tree.starts[nodes])]


def in_clusters(labels: Array) -> Array:
    """Whether each node shares its cluster with another."""
    return (labels >= 0) & (np.bincount(labels + 1)[labels + 1] > 1)


def _largest(sizes: Array, favoured: Array, count: int) -> Array:
    """Where the `count` largest are. In a tie the `favoured` all get a place, or most places."""
    least = np.sort(sizes)[-count]
    sure = np.flatnonzero(sizes > least)
    first, second = (np.flatnonzero((sizes == least) & mask) for mask in (favoured, ~favoured))
    left = count - len(sure)
    n_first = len(first) if len(first) <= left else max(left * 2 // 3, left - len(second))
    return np.r_[sure, _spread(first, n_first), _spread(second, left - n_first)]


def _spread(items: Array, count: int) -> Array:
    return items[np.linspace(len(items) - 1, 0, count).round().astype(int)]


def restricted(tree: Tree, nodes: Array) -> Tree:
    """The tree of some nodes, which it numbers by their position in `nodes`."""
    order = np.argsort(tree.starts[nodes])
    gaps = tree.ultrametric().between(nodes[order[:-1]], nodes[order[1:]])
    return Tree.of(Ultrametric(order, gaps))


def folded_clusters(tree: Tree, nodes: Array, shown: Tree) -> Array:
    """For each of `nodes`, the largest cluster that holds it and none of the others."""
    clusters = []
    for cluster, limit in zip(nodes, shown.heights[shown.parents[: len(nodes)]], strict=True):
        while tree.heights[tree.parents[cluster]] < limit:
            cluster = tree.parents[cluster]
        clusters.append(cluster)
    return np.array(clusters)
