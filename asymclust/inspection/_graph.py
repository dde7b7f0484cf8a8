"""Breadth-first search along the links within one resolution."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from math import inf
from operator import neg

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._runtime import Links, Sparse

Chain = list[int]

#: From this many nodes on, one call of SciPy costs less than a Python loop over them.
_MANY = 48


class Graph:
    """Links as a CSR array of positive *strengths*, which only settle ties between chains.

    Strengths stand in for dissimilarities because SciPy drops zeros, and zero is a real link.
    """

    def __init__(self, strengths: Sparse) -> None:
        self._strengths = strengths
        # A memory view yields Python numbers, and slices several times faster than an array.
        self._starts = memoryview(strengths.indptr)
        self._targets = memoryview(strengths.indices)
        self._values = memoryview(strengths.data)

    @classmethod
    def of(cls, n: int, links: Links) -> "Graph":
        strengths = 2 - links.value.astype(np.float64) / (links.value.max(initial=0) or 1)
        return cls(sparse.csr_array((strengths, (links.source, links.target)), shape=(n, n)))

    @cached_property
    def reversed(self) -> "Graph":
        return self._with(self._strengths.T.tocsr())

    @cached_property
    def both_ways(self) -> "Graph":
        return self._with(self._strengths.minimum(self.reversed._strengths))

    @cached_property
    def either_way(self) -> "Graph":
        return self._with(self._strengths.maximum(self.reversed._strengths))

    def _with(self, strengths: Sparse) -> "Graph":
        return Graph(strengths)

    def layers(self, sources: set[int], limit: float = inf) -> Iterator[set[int]]:
        """The nodes that are 0, 1, 2... links from `sources`, up to `limit` links."""
        layer, seen, depth = sources, set(sources), 0
        while layer:
            yield layer
            if (depth := depth + 1) > limit:
                return
            layer = self._targets_of(layer) - seen
            seen |= layer

    def within(self, sources: set[int], limit: float) -> set[int]:
        """The nodes that are at most `limit` links from `sources`."""
        return set().union(*self.layers(sources, limit))

    def reaches(self, a: int, b: int, limit: float) -> bool:
        """Whether a chain of at most `limit` links leads from a to another node b."""
        next_to_a = self._targets_of({a})
        return any(layer & next_to_a for layer in self.reversed.layers({b}, limit - 1))

    def chain(self, a: int, b: int) -> Chain:
        """A chain from a to b with the fewest links, or an empty one. Ties go to strong links."""
        if a == b:
            return [a]
        layers, next_to_a = [], self._targets_of({a})
        for layer in self.reversed.layers({b}):
            layers.append(layer)
            if not layer.isdisjoint(next_to_a):
                break
        else:
            return []
        chain = [a]
        for layer in reversed(layers):
            row = self._row(chain[-1])
            links = zip(self._values[row], self._targets[row], strict=True)
            chain.append(min((-strength, node) for strength, node in links if node in layer)[1])
        return chain

    def _targets_of(self, nodes: set[int]) -> set[int]:
        if len(nodes) >= _MANY:
            return set(pd.unique(self._strengths[np.fromiter(nodes, np.intp)].indices).tolist())
        return self._targets_by_row(nodes)

    def _targets_by_row(self, nodes: set[int]) -> set[int]:
        targets: set[int] = set()
        for node in nodes:
            targets.update(self._targets[self._row(node)])
        return targets

    def _row(self, node: int) -> slice:
        return slice(self._starts[node], self._starts[node + 1])


class GrowingGraph(Graph):
    """A graph that holds only its links of at least the strength `weakest`, which may be changed.

    Each row has its strongest link first, so those links are the beginning of the row.
    """

    def __init__(self, strengths: Sparse, leader: "GrowingGraph | None" = None) -> None:
        source, target, strength = Links.of(strengths)
        order = np.lexsort((-strength, source))
        parts = strength[order], target[order], strengths.indptr
        super().__init__(sparse.csr_array(parts, strengths.shape))
        self.weakest, self._leader = 1, leader or self

    def _with(self, strengths: Sparse) -> Graph:
        return GrowingGraph(strengths, self._leader)

    def _targets_of(self, nodes: set[int]) -> set[int]:
        return self._targets_by_row(nodes)

    def _row(self, node: int) -> slice:
        start, stop = self._starts[node], self._starts[node + 1]
        return slice(start, bisect_right(self._values, -self._leader.weakest, start, stop, key=neg))
