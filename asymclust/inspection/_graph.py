"""Breadth-first search along the links within one resolution."""

from collections.abc import Iterator
from functools import cached_property
from math import inf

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
        return Graph(self._strengths.T.tocsr())

    def both_ways(self) -> "Graph":
        return Graph(self._strengths.minimum(self.reversed._strengths))

    def either_way(self) -> "Graph":
        return Graph(self._strengths.maximum(self.reversed._strengths))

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

    def chain(self, a: int, b: int) -> Chain:
        """A chain from a to b with the fewest links, or an empty one. Ties go to strong links."""
        layers = []
        for layer in self.reversed.layers({b}):
            if a in layer:
                break
            layers.append(layer)
        else:
            return []
        chain = [a]
        for layer in reversed(layers):
            row = slice(self._starts[chain[-1]], self._starts[chain[-1] + 1])
            links = zip(self._values[row], self._targets[row], strict=True)
            chain.append(min((-strength, node) for strength, node in links if node in layer)[1])
        return chain

    def _targets_of(self, nodes: set[int]) -> set[int]:
        if len(nodes) >= _MANY:
            return set(pd.unique(self._strengths[np.fromiter(nodes, np.intp)].indices).tolist())
        targets: set[int] = set()
        for node in nodes:
            targets.update(self._targets[self._starts[node] : self._starts[node + 1]])
        return targets
