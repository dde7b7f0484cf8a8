"""Inner products of chosen pairs of sparse rows."""

import numpy as np

from asymclust._runtime import SMALL, Array, Links, Sparse, Workers, kernel, spans

_ROWS_PER_TASK = 1 << 13


def overlaps(rows: Sparse, power: float, pairs: Sparse, workers: Workers) -> Array:
    """``sum(rows[i] ** power * rows[j] ** (1 - power))`` for each entry (i, j) of `pairs`."""
    n = rows.shape[0]
    if n <= SMALL:
        dense, (i, j, _) = rows.toarray().astype(np.float64), Links.of(pairs)
        return (dense**power @ dense.T ** (1 - power))[i, j]
    own = rows.data.astype(np.float64) ** power
    columns = rows.indices.astype(np.int32, copy=False).view(np.uint32)
    factors = rows.indptr.astype(np.int64), columns, own, rows.data / own
    lists = pairs.indptr.astype(np.int64), pairs.indices.astype(np.int32, copy=False)
    result = np.empty(pairs.nnz)
    workers.each(
        lambda span: _multiply(*factors, *lists, span.start, span.stop, np.zeros(n), result),
        spans(n, _ROWS_PER_TASK),
        "Comparing neighbourhoods",
    )
    return result


@kernel
def _multiply(
    starts: Array,
    columns: Array,
    own: Array,
    other: Array,
    pair_starts: Array,
    partners: Array,
    first: int,
    last: int,
    spread: Array,
    result: Array,
) -> None:
    """`spread` holds row i in full while its partners are read, and is otherwise zero."""
    for i in range(first, last):
        for entry in range(starts[i], starts[i + 1]):
            spread[columns[entry]] = own[entry]
        for pair in range(pair_starts[i], pair_starts[i + 1]):
            run = slice(starts[partners[pair]], starts[partners[pair] + 1])
            places, values, total = columns[run], other[run], 0.0
            for entry in range(len(places)):
                total += spread[places[entry]] * values[entry]
            result[pair] = total
        for entry in range(starts[i], starts[i + 1]):
            spread[columns[entry]] = 0
