"""The rank graph: each node's k nearest links, out and in, weighed by 1 / rank.

Tied links all take the highest of their ranks. A tie that passes rank k and covers more than half
of the nodes is the background of its line, such as "no flow", and has no weight.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np
from scipy import sparse

from asymclust._kernels import Nearest, allows_step, rank_weights
from asymclust._network._links import Block
from asymclust._network._nearest import listed_links
from asymclust._runtime import Array, Links, Sparse, Workers

#: How many links of each node count in each direction, unless told otherwise.
N_NEIGHBORS = 16
#: Ties with more links than this for each node are found again when needed, instead of kept.
_KEPT_TIES = 64

Batches = Callable[[], Iterator[Links]]


def ranked_entries(sides: tuple[Nearest, Nearest], k: int, map_blocks: Callable) -> Batches:
    """The weighted links of a dense matrix, from its nearest lists and a pass for their ties."""
    n = len(sides[0].values)
    kept, ties, n_tied = [], [], 0
    for incoming, nearest in enumerate(sides):
        weights, unlisted = _list_weights(nearest, k, n)
        last = np.where(unlisted, nearest.values[:, -1], np.nan)
        wanted = (weights > 0) & (nearest.values != last[:, None])
        kept.append(listed_links(nearest, weights, wanted, bool(incoming)))
        ties.append((last, weights[:, -1]))
        n_tied += nearest.n_tied[unlisted].sum()

    def batches() -> Iterator[Links]:
        return chain(kept, map_blocks(_find_ties, "Tied links", *ties) if n_tied else ())

    return batches if n_tied > _KEPT_TIES * n else partial(iter, [Links.join(*batches())])


def without_idle_nodes(batches: Batches, matrix: Array) -> Batches:
    """Drop the links of nodes with no flows, whose every entry is the largest of the matrix."""
    largest = (matrix == matrix.max()) | np.eye(len(matrix), dtype=bool)
    busy = ~(largest.all(axis=0) & largest.all(axis=1)) | largest.all()
    return partial(iter, [part.select(busy[part.source] & busy[part.target]) for part in batches()])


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
    links = block.links(tied)
    i, j, value = links.source - block.rows.start, links.target - block.columns.start, links.value
    weight = row_weight[i] * (value == row_last[i]) + column_weight[j] * (value == column_last[j])
    return links._replace(value=weight)


def rank_stored_entries(matrix: Sparse, k: int, workers: Workers) -> Array:
    """The weight of each entry of a CSR array."""
    weigh = _weigh_by_sorting if allows_step(matrix.shape[0], 5e-7 * matrix.nnz) else rank_weights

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
    return outgoing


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
