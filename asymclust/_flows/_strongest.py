"""A sparse matrix product that keeps only the largest entries of each row.

Rows are made one at a time, as in Gustavson's "Two fast algorithms for sparse matrices" (1978), and
cut down at once, so the whole product is never held. An entry is ranked by one integer, its *key*:
the bits of its float32 value, then its column counted backwards. So among equal values the first
column wins, and a key of 0 is no entry.
"""

from itertools import pairwise
from threading import local

import numpy as np
from scipy import sparse

from asymclust._runtime import SMALL, Array, Sparse, Workers, kernel

_LAST_COLUMN = (1 << 31) - 1
#: No term of a sum is rounded to zero, which marks a column that the row has not reached.
_TINY = np.float32(1e-37)
#: The multiplications and the kept entries of one task. Ctrl-C waits for a task.
_TASK = 1 << 22


def strongest_products(
    left: Sparse,
    right: Sparse,
    k: int,
    workers: Workers,
    label: str,
    *,
    chance: Array | None = None,
    diagonal: bool = True,
) -> Sparse:
    """The k largest positive entries in each row of ``left @ right``, by falling value.

    The factors are positive, in float32. With the `chance` of each column, an entry x of a row
    of `left` that sums to s is first replaced by ``sqrt(x) - sqrt(s * chance)``.
    """
    n_rows, n_columns = left.shape[0], right.shape[1]
    k = min(k, n_columns)
    roots = np.sqrt(np.zeros(n_columns) if chance is None else chance).astype(np.float32)
    row_roots = None if chance is None else np.sqrt(left.sum(axis=1))
    if n_columns <= SMALL and n_rows <= 2 * SMALL:
        return _as_matrix(
            [_decode(_keys_in_numpy(left, right, k, row_roots, roots, diagonal))], right
        )
    arrays, scratch = (*_arrays(left), *_arrays(right)), local()
    scales = np.empty(0, np.float32) if row_roots is None else row_roots

    def task(rows: tuple[int, int]) -> tuple[Array, Array, Array]:
        if not hasattr(scratch, "sums"):
            scratch.sums = np.zeros(n_columns, np.float32)
            scratch.reached = np.empty(n_columns + 1, np.uint32)
        keys, value = np.zeros((rows[1] - rows[0], k), np.int64), np.empty(1, np.float32)
        room = scratch.sums, scratch.reached, np.empty(6 * k, np.int64), value, value.view(np.int32)
        _fill_keys(*arrays, scales, roots, diagonal, rows[0], keys, *room)
        return _decode(keys)

    return _as_matrix(list(workers.map(task, _tasks(left, right, k), label)), right)


def _arrays(matrix: Sparse) -> tuple[Array, Array, Array]:
    """Unsigned indices spare the kernel a test for negative ones."""
    columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return matrix.indptr.astype(np.int64), columns, matrix.data


def _tasks(left: Sparse, right: Sparse, k: int) -> list[tuple[int, int]]:
    """Runs of rows with about equal work."""
    n_rows = left.shape[0]
    work = left.indptr * (right.nnz / right.shape[0]) + np.arange(n_rows + 1) * 16.0 * k
    starts = np.searchsorted(work, np.arange(0, work[-1], _TASK))
    return list(pairwise(np.unique(np.r_[starts, n_rows]).tolist()))


def _keys_in_numpy(
    left: Sparse, right: Sparse, k: int, row_roots: Array | None, roots: Array, diagonal: bool
) -> Array:
    values = (left @ right).toarray()
    if row_roots is not None:
        values = np.sqrt(values) - row_roots[:, None] * roots
    if not diagonal:
        np.fill_diagonal(values, 0)
    keys = values.view(np.int32).astype(np.int64) << 32 | _LAST_COLUMN - np.arange(len(roots))
    return np.sort(np.where(values > 0, keys, 0))[:, -k:]


def _decode(keys: Array) -> tuple[Array, Array, Array]:
    """The values and columns of rows of keys, and how many each row has."""
    keys = np.sort(keys)[:, ::-1]
    present = keys > 0
    keys = keys[present]
    values = (keys >> 32).astype(np.int32).view(np.float32)
    return values, _LAST_COLUMN - keys.astype(np.int32), present.sum(axis=1)


def _as_matrix(parts: list[tuple[Array, Array, Array]], right: Sparse) -> Sparse:
    values, columns, counts = map(np.concatenate, zip(*parts, strict=True))
    indptr = np.r_[0, counts.cumsum()].astype(np.int32 if len(values) < 2**31 else np.int64)
    return sparse.csr_array((values, columns, indptr), (len(counts), right.shape[1]))


@kernel
def _fill_keys(
    left_starts: Array,
    left_columns: Array,
    left_values: Array,
    right_starts: Array,
    right_columns: Array,
    right_values: Array,
    row_roots: Array,
    roots: Array,
    diagonal: bool,
    first_row: int,
    keys: Array,
    sums: Array,
    reached: Array,
    best: Array,
    value: Array,
    bits: Array,
) -> None:
    """`sums` is zero between rows. `value` and `bits` are one cell, as a float and as an integer.

    Keys above `floor` collect in `best`. When that is full, all but the k largest are dropped,
    and the smallest of those is the new floor.
    """
    k = keys.shape[1]
    for row in range(first_row, first_row + len(keys)):
        # This only reads the ends of the runs, so that the processor fetches them side by side.
        for middle in left_columns[left_starts[row] : left_starts[row + 1]]:
            first, last = right_starts[middle], right_starts[middle + 1] - 1
            if first < last:
                value[0] = max(value[0], right_values[first], right_values[last])
                reached[0] ^= right_columns[first] ^ right_columns[last]
        n_reached = 0
        for entry in range(left_starts[row], left_starts[row + 1]):
            middle = left_columns[entry]
            run = slice(right_starts[middle], right_starts[middle + 1])
            n_reached = _add(
                left_values[entry], right_columns[run], right_values[run], sums, reached, n_reached
            )
        if not diagonal:
            sums[row] = 0
        count, floor = 0, _LAST_COLUMN
        for column in reached[:n_reached]:
            value[0], sums[column] = sums[column], 0
            if len(row_roots):
                value[0] = np.sqrt(value[0]) - row_roots[row] * roots[column]
            key = np.int64(bits[0]) << 32 | _LAST_COLUMN - np.int64(column)
            best[np.uint64(count)] = key
            count += int(key > floor)
            if count == len(best):
                count, floor = k, _move_largest_first(best, count, k)
        if count > k:
            _move_largest_first(best, count, k)
        for place in range(min(count, k)):
            keys[row - first_row, place] = best[place]


def _add(
    factor: float, columns: Array, values: Array, sums: Array, reached: Array, n_reached: int
) -> int:
    for entry in range(len(columns)):
        column = columns[entry]
        before = sums[column]
        reached[np.uint64(n_reached)] = column
        n_reached += before == 0
        sums[column] = before + max(factor * values[entry], _TINY)
    return n_reached


def _move_largest_first(keys: Array, count: int, k: int) -> int:
    """Hoare's selection among `count` distinct keys, without branches. Returns the k-th largest."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        pivot, keys[middle] = keys[middle], keys[high]
        split = low
        for place in range(low, high):
            key = keys[np.uint64(place)]
            keys[np.uint64(place)] = keys[np.uint64(split)]
            keys[np.uint64(split)] = key
            split += key > pivot
        keys[high] = keys[split]
        keys[split] = pivot
        if split >= k - 1:
            high = split - 1
        if split <= k - 1:
            low = split + 1
    return keys[k - 1]
