"""A network whose links are listed."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from asymclust._network._network import Asymmetry, Network, Result, differ
from asymclust._network._ranks import rank_stored_entries
from asymclust._network._scan import checksum_of_links
from asymclust._network._weights import Weights
from asymclust._runtime import Array, Links, Sparse, Workers


class SparseNetwork(Network):
    """A checked and canonical CSR array, with no diagonal and no infinite entry."""

    def __init__(self, matrix: Sparse, names: Array | None, workers: Workers) -> None:
        super().__init__(matrix.shape[0], matrix.dtype, names, workers)
        self.matrix = matrix

    @cached_property
    def links(self) -> Links:
        return Links.of(self.matrix)

    @property
    def transposed(self) -> Sparse:
        return self.remember("transposed", self.matrix.T.tocsr)

    @cached_property
    def checksum(self) -> int:
        return checksum_of_links(self.links)

    @property
    def nbytes(self) -> int:
        return 2 * self.matrix.indices.nbytes + self.matrix.data.nbytes

    def to_array(self) -> Array:
        dense = fill_with_inf(self.matrix)
        np.fill_diagonal(dense, 0)
        return dense

    def copy_links(self) -> tuple[Array, Array, Array]:
        return self.matrix.data.copy(), self.matrix.indices.copy(), self.matrix.indptr.copy()

    def find_asymmetry(self) -> Asymmetry | None:
        source, target, there = self.links
        if not len(there):
            return None
        keys = source.astype(np.int64) * self.n_nodes + target
        mirror = Links.of(self.transposed)
        mirror_keys = mirror.source.astype(np.int64) * self.n_nodes + mirror.target
        at = np.searchsorted(mirror_keys, keys).clip(max=len(keys) - 1)
        back = np.where(mirror_keys[at] == keys, mirror.value[at], np.inf)
        for k in np.flatnonzero(differ(there, back))[:1]:
            return Asymmetry(source[k], target[k], there[k], back[k])
        return None

    def _map_links(self, function: Callable[[Links], Result], level: float) -> Iterator[Result]:
        return iter([function(self.links.select(self.links.value <= level))])

    def _rank_graph(self, k: int) -> Weights:
        weights = rank_stored_entries(
            self.matrix, self.transposed, min(k, self.n_nodes), self.workers
        )
        return Weights(self.n_nodes, partial(iter, [self.links._replace(value=weights)]))


class FlowNetwork(SparseNetwork):
    """The positive flows between different nodes, and each node's flow to itself, or NaN."""

    meaning = "flows"

    def __init__(
        self, matrix: Sparse, diagonal: Array, names: Array | None, workers: Workers
    ) -> None:
        super().__init__(matrix, names, workers)
        self.diagonal = diagonal


def fill_with_inf(matrix: Sparse) -> Array:
    """A CSR array of any shape as a new array, with inf for the entries that it omits."""
    source, target, value = Links.of(matrix)
    dense = np.full(matrix.shape, np.inf, matrix.dtype)
    dense[source, target] = value
    return dense
