"""A network as a list of pairs of nodes, each with its two entries."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from asymclust._network import fill_with_inf
from asymclust._runtime import Array, Links, MatrixLike
from asymclust.uncertainty._input import Data, entries_at
from asymclust.uncertainty._rewiring import rewire

#: A network is sparse if at most this share of its pairs is linked, however it is stored.
_SPARSE = 0.5


class Pairs(NamedTuple):
    """The linked pairs of a sparse network, or the pairs that a dense one could link."""

    n_nodes: int
    #: Of shape (2, m). So ``ends[::-1]`` has the other end of each.
    ends: Array
    #: Of shape (2, m): the entry from each end to the other.
    values: Array
    #: The first pairs have two entries. The rest have one, from ``ends[0]`` to ``ends[1]``.
    n_mutual: int
    is_sparse: bool

    @classmethod
    def of(cls, data: Data, *, with_unlinked: bool = False) -> "Pairs":
        matrix, n, absent = data.values, data.values.shape[0], _absent(data)
        if not with_unlinked:
            ends, values, n_mutual = _linked_pairs(matrix, absent)
            if ends.shape[1] <= _SPARSE * n * (n - 1) / 2:
                return cls(n, ends, values, n_mutual, is_sparse=True)
        if sparse.issparse(matrix):
            matrix = fill_with_inf(matrix) if absent else matrix.toarray()
        ends, n_mutual = _possible_pairs(matrix, data.meaning == "flows")
        return cls(n, ends, matrix[ends, ends[::-1]], n_mutual, is_sparse=False)

    @property
    def present(self) -> Array:
        """Which of the `values` are entries."""
        present = np.ones(self.ends.shape, bool)
        present[1, self.n_mutual :] = False
        return present

    def rewired(self, rng: Generator) -> "Pairs":
        """Other pairs, in which each node has as many links of each kind."""
        if not self.is_sparse:
            return self
        return self._replace(ends=rewire(self.n_nodes, self.ends, self.n_mutual, rng))

    def matrix_like(self, data: Data) -> MatrixLike:
        """The pairs as a matrix that is stored as X is, with the diagonal of X."""
        old, present = data.values, self.present
        nodes = np.flatnonzero(old.diagonal() != _absent(data))
        rows, columns = (np.r_[ends[present], nodes] for ends in (self.ends, self.ends[::-1]))
        values = np.r_[self.values[present], old.diagonal()[nodes]].astype(old.dtype)
        if sparse.issparse(old):
            kept = values != _absent(data)
            new = sparse.csr_array((values[kept], (rows[kept], columns[kept])), old.shape)
        else:
            new = np.full(old.shape, _absent(data), old.dtype)
            new[rows, columns] = values
        return data.like_X(new)


def _absent(data: Data) -> float:
    return 0 if data.meaning == "flows" else np.inf


def _possible_pairs(matrix: Array, is_flows: bool) -> tuple[Array, int]:
    """All the pairs, but without flows from a node that sends none, or to one that gets none."""
    possible = ~np.eye(len(matrix), dtype=bool)
    if is_flows:
        linked = possible & (matrix > 0)
        possible &= np.outer(linked.any(axis=1), linked.any(axis=0))
    mutual, one_way = np.nonzero(np.triu(possible & possible.T)), np.nonzero(possible & ~possible.T)
    return np.hstack([mutual, one_way]), len(mutual[0])


def _linked_pairs(matrix: Any, absent: float) -> tuple[Array, Array, int]:
    is_stored = sparse.issparse(matrix)
    rows, columns = Links.of(matrix)[:2] if is_stored else np.nonzero(matrix != absent)
    ends = np.array([rows, columns], np.intp)
    values = entries_at(matrix, ends, ends[::-1], absent)
    there, back = values != absent
    mutual = np.flatnonzero(there & back & (rows < columns))
    kept = np.r_[mutual, np.flatnonzero(there & ~back)]
    return ends[:, kept], values[:, kept], len(mutual)
