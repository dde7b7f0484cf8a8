"""The rank graph: each node's k nearest links, out and in, weighed by 1 / rank.

Tied links all take the highest of their ranks. A tie that passes rank k and covers more than half
of the nodes is the background of its line, such as "no flow", and has no weight.
"""

from functools import partial

import numpy as np

from asymclust._network._links import Block
from asymclust._network._nearest import listed_links
from asymclust._network._nearest_in_block import Nearest
from asymclust._network._rank_weights import add_transposed, rank_weights
from asymclust._network._ties import Ties, sum_ties
from asymclust._network._weights import Batches, Weights
from asymclust._runtime import Array, Links, Sparse, Workers, plain_or_compiled

#: How many links of each node count in each direction, unless told otherwise.
N_NEIGHBORS = 16


def ranked_entries(
    sides: tuple[Nearest, Nearest], k: int
) -> tuple[list[Links], tuple[Ties, Ties], int]:
    """The weighted links in a dense matrix's nearest lists.

    A tie that the lists cut short is left out. Those come second, by row and by column, and the
    number of their links comes third.
    """
    n = len(sides[0].values)
    listed, ties, n_tied = [], [], 0
    for incoming, nearest in enumerate(sides):
        weights, unlisted = _list_weights(nearest, k, n)
        last = np.where(unlisted, nearest.values[:, -1], np.nan)
        wanted = (weights > 0) & (nearest.values != last[:, None])
        listed.append(listed_links(nearest, weights, wanted, bool(incoming)))
        ties.append(Ties(last, weights[:, -1].copy()))
        n_tied += int(nearest.n_tied[unlisted].sum())
    return listed, (ties[0], ties[1]), n_tied


class CountedTies:
    """The wide ties of an array in memory, which one quick read of it adds up."""

    def __init__(
        self, array: Array, ties: tuple[Ties, Ties], batches: Batches, workers: Workers
    ) -> None:
        self.batches = batches
        step = 1 if array.flags.c_contiguous else -1
        self._sum = partial(sum_ties, array if step == 1 else array.T, ties[::step])
        self._workers = workers
        no_runs = np.empty(0, np.intp)
        sums = self._sum(np.arange(len(array)), no_runs, no_runs, workers)
        self.strengths = np.array([sums.by_row, sums.by_column][::step])

    def inside(self, order: Array, starts: Array, stops: Array) -> Array:
        sizes = stops - starts
        inside = np.where(sizes == len(order), self.strengths[0].sum(), 0.0)
        if (unknown := (sizes > 1) & (sizes < len(order))).any():
            inside[unknown] = self._sum(
                order, starts[unknown], stops[unknown], self._workers
            ).inside
        return inside


def without_idle_nodes(graph: Weights, matrix: Array) -> Weights:
    """Drop the links of nodes with no flows, whose every entry is the largest of the matrix."""
    largest = (matrix == matrix.max()) | np.eye(len(matrix), dtype=bool)
    busy = ~(largest.all(axis=0) & largest.all(axis=1)) | largest.all()
    kept = [part.select(busy[part.source] & busy[part.target]) for part in graph.links()]
    return Weights(graph.n_nodes, partial(iter, kept))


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


def find_ties(
    block: Block, row_last: Array, row_weight: Array, column_last: Array, column_weight: Array
) -> Links:
    values = block.values
    tied = values == row_last[:, None]
    tied |= values == column_last
    links = block.links(tied)
    i, j, value = links.source - block.rows.start, links.target - block.columns.start, links.value
    weight = row_weight[i] * (value == row_last[i]) + column_weight[j] * (value == column_last[j])
    return links._replace(value=weight)


def rank_stored_entries(matrix: Sparse, transposed: Sparse, k: int, workers: Workers) -> Array:
    """The weight of each entry of a CSR array."""
    weigh = plain_or_compiled(weigh_by_sorting, rank_weights, matrix.shape[0], 5e-7 * matrix.nnz)
    outgoing, incoming = workers.map(
        lambda lines: weigh(lines.indptr, lines.data, k), [matrix, transposed], "Nearest links"
    )
    add_transposed(outgoing, incoming, matrix.indices, transposed.indptr)
    return outgoing


def weigh_by_sorting(indptr: Array, values: Array, k: int, n: int | None = None) -> Array:
    """The weight of each entry in the rows of a CSR array with `n` columns, by default square."""
    n = n or len(indptr) - 1
    line = np.repeat(np.arange(len(indptr) - 1), np.diff(indptr))
    keys = line * len(values) + np.unique(values, return_inverse=True)[1]
    rising = np.sort(keys)
    smaller, rank = (
        np.searchsorted(rising, keys, side) - indptr[line] for side in ("left", "right")
    )
    background = (rank > k) & (rank - smaller > n / 2)
    return np.where((smaller < k) & ~background, 1 / rank, 0.0)
