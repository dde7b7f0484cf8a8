"""The rank graph: each node's k nearest links, out and in, weighed by 1 / rank.

Tied links all take the highest of their ranks. A tie that passes rank k and covers more than half
of the nodes is the background of its line, such as "no flow", and has no weight.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy import sparse

from asymclust._blocks import Block, Blocks
from asymclust._kernels import SMALL
from asymclust._kernels.nearest import Nearest
from asymclust._kernels.ranks import rank_weights
from asymclust._nearest import N_NEIGHBORS, in_stripes, listed_links, nearest_links
from asymclust._network import Network
from asymclust._runtime import BATCH, Array, Links, Sparse, Workers, spans

#: Ties with more links than this for each node are found again when needed, instead of kept.
_KEPT_TIES = 64


class RankGraph:
    """The rank graph of a matrix or of its transpose, which has the same modularity."""

    def __init__(self, network: Network, workers: Workers, k: int = N_NEIGHBORS) -> None:
        matrix = network.matrix
        self.n_nodes: int = matrix.shape[0]
        self._ties: tuple[Blocks, tuple, tuple] | None = None
        if sparse.issparse(matrix):
            self._kept = _sparse_links(matrix, min(k, self.n_nodes), workers)
        else:
            blocks = matrix if isinstance(matrix, Blocks) else in_stripes(network, workers)
            self._read_dense(blocks, k)
        strengths = np.zeros((2, self.n_nodes))
        for source, target, weight in self.links():
            np.add.at(strengths[0], source, weight)
            np.add.at(strengths[1], target, weight)
        self.total = float(strengths[0].sum())
        #: The fraction of all weight that leaves each node, and the fraction that reaches it.
        self.shares: Array = strengths / (self.total or 1)

    def links(self) -> Iterator[Links]:
        """Batches of weighted links. A link may come more than once, and its weights add up."""
        for links in chain([self._kept], self._tied_links()):
            yield from map(links.select, spans(len(links.value), BATCH))

    def _read_dense(self, blocks: Blocks, k: int) -> None:
        kept, ties, n_tied = [], [], 0
        for incoming, nearest in enumerate(nearest_links(blocks, k)):
            weights, unlisted = _list_weights(nearest, k, self.n_nodes)
            last = np.where(unlisted, nearest.values[:, -1], np.nan)
            wanted = (weights > 0) & (nearest.values != last[:, None])
            kept.append(listed_links(nearest, weights, wanted, bool(incoming)))
            ties.append((last, weights[:, -1]))
            n_tied += nearest.n_tied[unlisted].sum()
        if n_tied:
            self._ties = blocks, ties[0], ties[1]
        if n_tied <= _KEPT_TIES * self.n_nodes:
            kept += self._tied_links()
            self._ties = None
        self._kept = Links.join(*kept)

    def _tied_links(self) -> Iterator[Links]:
        if self._ties:
            blocks, by_row, by_column = self._ties
            yield from blocks.in_small_pieces().map(_find_ties, "Tied links", by_row, by_column)


def _list_weights(nearest: Nearest, k: int, n: int) -> tuple[Array, Array]:
    """The weight of each listed entry, and the lines whose last tie counts but is cut short."""
    values, last = nearest.values, nearest.values[:, -1:]
    ranks = np.empty(values.shape)
    ranks[:, -1] = (values < last).sum(axis=1) + np.maximum(nearest.n_tied, 1)
    for slot in range(values.shape[1] - 2, -1, -1):
        ranks[:, slot] = np.where(
            values[:, slot] < values[:, slot + 1], slot + 1, ranks[:, slot + 1]
        )
    background = (ranks[:, -1] > k) & (nearest.n_tied > n / 2)
    weights = np.where(np.isinf(values) | (values == last) & background[:, None], 0, 1 / ranks)
    n_listed = ((values == last) & (nearest.nodes >= 0)).sum(axis=1)
    return weights, (weights[:, -1] > 0) & (n_listed < nearest.n_tied)


def _find_ties(
    block: Block, row_last: Array, row_weight: Array, column_last: Array, column_weight: Array
) -> Links:
    values = block.values
    tied = values == row_last[:, None]
    tied |= values == column_last
    tied[block.diagonal()] = False
    i, j = np.divmod(np.flatnonzero(tied), values.shape[1])
    value = values[i, j]
    weight = row_weight[i] * (value == row_last[i]) + column_weight[j] * (value == column_last[j])
    i, j = i + block.rows.start, j + block.columns.start
    return Links(i.astype(np.int32), j.astype(np.int32), weight)


def _sparse_links(matrix: Sparse, k: int, workers: Workers) -> Links:
    weigh = _weigh_by_sorting if matrix.shape[0] <= SMALL else rank_weights

    def weights_along(axis: int) -> Array:
        if axis == 0:
            return weigh(matrix.indptr, matrix.data, k)
        numbers = np.arange(matrix.nnz, dtype=matrix.indptr.dtype)
        columns = sparse.csr_array((numbers, matrix.indices, matrix.indptr), matrix.shape).tocsc()
        weights = np.empty(matrix.nnz)
        weights[columns.data] = weigh(columns.indptr, matrix.data.take(columns.data), k)
        return weights

    outgoing, incoming = workers.map(weights_along, [0, 1], "Nearest links")
    outgoing += incoming
    return Links.of(matrix)._replace(value=outgoing)


def _weigh_by_sorting(indptr: Array, values: Array, k: int) -> Array:
    n = len(indptr) - 1
    line = np.repeat(np.arange(n), np.diff(indptr))
    keys = line * len(values) + np.unique(values, return_inverse=True)[1]
    rising = np.sort(keys)
    smaller, rank = (
        np.searchsorted(rising, keys, side) - indptr[line] for side in ("left", "right")
    )
    background = (rank > k) & (rank - smaller > n / 2)
    return np.where((smaller < k) & ~background, 1 / rank, 0.0)
