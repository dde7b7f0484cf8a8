"""The part of a large tree that fits in a picture.

Cutting off the bottom of the tree would not do: these methods chain, so the top merges mostly add
one stray node each to a giant. Instead the clusters and the largest branches are kept, wherever
they lie, and each is named after one of its nodes. The merges between those nodes are drawn where
they truly are.
"""

import heapq

import numpy as np

from asymclust._runtime import Array
from asymclust.hierarchy import Tree, Ultrametric, smallest_branches


def branches_to_draw(tree: Tree, labels: Array, core: Array, count: int) -> list[Array]:
    """The nodes of at most `count` disjoint branches, in leaf order.

    Of a larger tree, each cluster is first one branch, which holds its `core` nodes. Spare rows
    open the clusters. If those then show every node, or there is only one, the rest go to the
    largest branches outside. A spare row is kept for each cluster with members beyond its core.
    """
    if len(labels) <= count:
        return list(tree.order[:, None])
    inside, nodes = labels >= 0, np.flatnonzero(core)
    part = tree if core.all() else restricted(tree, nodes)
    tops = smallest_branches(part, labels[nodes], labels.max() + 1)
    ranked = np.argsort(-np.bincount(labels + 1)[1:], kind="stable")
    ranked = ranked[tops[ranked] >= 0]
    tops = tops[ranked[:count]]
    spare = max(count - len(tops) - len(np.unique(labels[inside & ~core])), 0)
    rows = _opened(part, tops.tolist(), spare)
    spare -= len(rows) - len(tops)
    is_open = len(tops) == len(ranked) and (part.sizes[rows] == 1).all()
    if spare and (is_open or len(tops) == 1) and not inside[nodes].all():
        rows += _largest_outside(part, part.order[part.starts[rows]], ~inside[nodes], spare)
    return [nodes[part.members(row)] for row in sorted(rows, key=part.starts.__getitem__)]


def _opened(tree: Tree, clusters: list[int], spare: int) -> list[int]:
    """Replace clusters by their parts, the most even splits first, while there are `spare` rows.

    Unless every node gets a row, small branches stay folded. So does a long chain, which would
    spend the rows on strays, unless it is all that there is to show.
    """
    total, n_rows = tree.sizes[clusters].sum(), len(clusters) + spare
    is_all = len(clusters) == 1 and total == len(tree.order)
    smallest = 2 * total / n_rows if total > n_rows else 1
    by_parent = np.argsort(tree.parents, kind="stable")
    firsts = np.searchsorted(tree.parents[by_parent], np.arange(len(by_parent) + 1))

    def entry(cluster: int) -> tuple[int, int, int]:
        largest = tree.sizes[by_parent[firsts[cluster] : firsts[cluster + 1]]].max(initial=1)
        return largest - tree.sizes[cluster], tree.sizes[cluster], cluster

    waiting, rows = sorted(map(entry, clusters)), []
    while waiting:
        balance, size, cluster = heapq.heappop(waiting)
        parts = by_parent[firsts[cluster] : firsts[cluster + 1]].tolist()
        is_even = -balance > (len(parts) - 1) * max(smallest / 4, 1)
        is_useful = is_even or size - 1 <= spare or is_all
        if is_useful and size > smallest and len(parts) - 1 <= spare:
            spare -= len(parts) - 1
            for part in parts:
                heapq.heappush(waiting, entry(part))
        else:
            rows.append(cluster)
    return rows


def _largest_outside(tree: Tree, drawn: Array, outside: Array, count: int) -> list[int]:
    """Up to `count` branches of the nodes in the mask `outside`, to go with the `drawn` nodes."""
    nodes = tree.order[outside[tree.order]]
    leaders = nodes[leading_nodes(restricted(tree, nodes), count, outside[nodes])]
    shown = restricted(tree, np.r_[leaders, drawn])
    rows = []
    for cluster, parent in zip(leaders.tolist(), shown.parents, strict=False):
        while tree.heights[tree.parents[cluster]] < shown.heights[parent]:
            cluster = tree.parents[cluster]
        rows.append(cluster)
    return rows


def leading_nodes(tree: Tree, count: int, favoured: Array) -> Array:
    """One node from each of the `count` largest side branches, in leaf order.

    A *side branch* is the root, or any child but the largest of its merge. Among equals, those
    whose nodes are in the mask `favoured` come first.
    """
    if len(tree.order) <= count:
        return tree.order
    n, ranked = len(tree.order), np.lexsort((-tree.starts[:-1], tree.sizes[:-1], tree.parents[:-1]))
    largest_child = ranked[np.diff(tree.parents[ranked], append=-1) != 0]
    branches = np.setdiff1d(np.arange(len(tree.parents)), largest_child)
    branches = branches[np.argsort(tree.parents[branches] % len(tree.parents), kind="stable")]
    favoured = favoured[tree.order[tree.starts[branches]]]
    nodes = branches[_largest(tree.sizes[branches], favoured, count)]
    for k in range(count):
        while nodes[k] >= n:
            nodes[k] = largest_child[nodes[k] - n]
    return tree.order[np.sort(tree.starts[nodes])]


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
