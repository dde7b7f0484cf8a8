"""The part of a large tree that fits in a picture.

Cutting off the bottom of the tree would not do: these methods chain, so the top merges mostly add
one stray node each to a giant. Instead the largest branches are kept, wherever they lie, and each
is named after one of its nodes. The merges between those nodes are drawn where they truly are.
"""

import numpy as np

from asymclust._typing import Array
from asymclust._ultrametric import Ultrametric
from asymclust.hierarchy._tree import Tree


def leading_nodes(tree: Tree, count: int) -> Array:
    """One node from each of the `count` largest branches, in leaf order.

    A *branch* is the root, or any child but the largest of its merge. Following largest children
    leads from each branch to a node of its own.
    """
    n = len(tree.order)
    if n <= count:
        return tree.order
    ranked = np.lexsort((-tree.starts[:-1], tree.sizes[:-1], tree.parents[:-1]))
    largest = np.diff(tree.parents[ranked], append=-1) != 0
    branches = np.r_[ranked[~largest], len(tree.parents) - 1]
    largest_child, nodes = ranked[largest].tolist(), []
    for cluster in _largest(branches, tree.sizes[branches], count).tolist():
        while cluster >= n:
            cluster = largest_child[cluster - n]
        nodes.append(cluster)
    return tree.order[np.sort(tree.starts[nodes])]


def _largest(branches: Array, sizes: Array, count: int) -> Array:
    """Of the branches that tie for the last places, an even spread."""
    least = np.sort(sizes)[-count]
    sure, tied = branches[sizes > least], branches[sizes == least]
    return np.r_[sure, tied[np.linspace(len(tied) - 1, 0, count - len(sure)).round().astype(int)]]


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
