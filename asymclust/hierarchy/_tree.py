"""Nested clusters as parents and heights."""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, read_only
from asymclust.hierarchy._nesting import nest, pair_up
from asymclust.hierarchy._ultrametric import Ultrametric


class Tree(NamedTuple):
    """The clusters of an ultrametric, in a form that depends on nothing but the ultrametric.

    Clusters 0..n-1 are the nodes. The rest are merges, by rising height, then by position; the
    last is the root, whose parent is -1. A tie is one merge with many children. If some nodes
    never merge, the root's height is infinite. Cluster c holds the nodes
    ``order[starts[c] : starts[c] + sizes[c]]``.
    """

    parents: Array
    heights: Array
    sizes: Array
    starts: Array
    #: The nodes in a row, with siblings listed by their lowest node.
    order: Array
    #: The smallest cluster that holds both ``order[p]`` and ``order[p + 1]``.
    joins: Array

    @classmethod
    def of(cls, ultrametric: Ultrametric) -> "Tree":
        n = len(ultrametric.order)
        # Adding zero turns -0.0 into 0.0.
        parents, heights, sizes, starts = nest(ultrametric.order, ultrametric.gaps + 0)
        old = np.r_[:n, n + _argsort_pairs(heights[n:], starts[n:])]
        new = np.full(len(old) + 1, -1)
        new[old] = np.arange(len(old))
        parents, heights, sizes, starts = new[parents[old]], heights[old], sizes[old], starts[old]
        order, joins = np.empty(n, np.intp), np.empty(n - 1, np.intp)
        order[starts[:n]] = np.arange(n)
        younger = np.flatnonzero(starts[:-1] > starts[parents[:-1]])
        joins[starts[younger] - 1] = parents[younger]
        return cls(*map(read_only, (parents, heights, sizes, starts, order, joins)))

    @property
    def gaps(self) -> Array:
        """The resolution at which each node in `order` merges with the next."""
        return self.heights[self.joins]

    def ultrametric(self) -> Ultrametric:
        return Ultrametric(self.order, self.gaps)

    def members(self, cluster: int) -> Array:
        return self.order[self.starts[cluster] : self.starts[cluster] + self.sizes[cluster]]

    def children(self) -> list[list[int]]:
        """The children of each cluster, from left to right."""
        children: list[list[int]] = [[] for _ in self.parents]
        parents = self.parents.tolist()
        for child in np.argsort(self.starts[:-1], kind="stable").tolist():
            children[parents[child]].append(child)
        return children

    def binary_merges(self) -> tuple[Array, Array, Array]:
        """SciPy's n - 1 pairs of children, their heights and their sizes.

        The children of a tie pair up with their neighbours in rounds, which keeps it shallow.
        """
        n = len(self.order)
        if len(self.parents) == 2 * n - 1:
            sequence = np.empty(n - 1, np.intp)
            sequence[self.joins - n] = np.arange(n - 1)
        else:
            sequence = np.argsort(self.joins, kind="stable")
            merges = self.joins[sequence]
            sibling = np.arange(1, n) - np.searchsorted(merges, merges)
            sequence = sequence[np.lexsort((sibling & -sibling, merges))]
        children, sizes = pair_up(self.order, sequence)
        return children, self.heights[self.joins[sequence]], sizes


def _argsort_pairs(first: Array, second: Array) -> Array:
    rising = np.argsort(first)
    values = first[rising]
    return np.lexsort((second, first)) if (values[1:] == values[:-1]).any() else rising
