"""The weight in the rank graph of every entry of a sparse matrix, along its rows."""

import numpy as np

from asymclust._runtime import Array, kernel

#: Ranks are counted in runs of this fixed length, which compile to vector code with no branch.
_LANES = 16


def rank_weights(indptr: Array, values: Array, k: int) -> Array:
    """1 / rank for the k nearest entries of each row and their ties, unless they are background."""
    weights = np.empty(len(values))
    values = np.require(values, np.float64, ["C", "W"])
    _weigh(indptr.astype(np.int64), values, k, np.empty(-(-k // _LANES) * _LANES), weights)
    return weights


def add_transposed(by_row: Array, by_column: Array, columns: Array, column_starts: Array) -> None:
    """Add weights that are listed column by column to those of the same entries, row by row."""
    add = _add_transposed.for_size(len(column_starts) - 1, len(columns) // 4)
    add(
        by_row, by_column, np.require(columns, np.int32, ["C", "W"]), column_starts.astype(np.int64)
    )


@kernel
def _add_transposed(by_row: Array, by_column: Array, columns: Array, cursors: Array) -> None:
    for entry in range(len(columns)):
        by_row[entry] += by_column[cursors[columns[entry]]]
        cursors[columns[entry]] += 1


@kernel
def _weigh(indptr: Array, values: Array, k: int, smallest: Array, weights: Array) -> None:
    n = len(indptr) - 1
    for line in range(n):
        row, out = values[indptr[line] : indptr[line + 1]], weights[indptr[line] : indptr[line + 1]]
        _keep_smallest(row, k, smallest)
        last, at_last = np.inf, 0.0
        if len(row) > k:
            last, rank, smaller = smallest[k - 1], 0, 0
            for value in row:
                rank, smaller = rank + (value <= last), smaller + (value < last)
            at_last = 0.0 if rank > k and rank - smaller > n / 2 else 1 / rank
        for p in range(len(row)):
            if row[p] < last:
                out[p] = 1 / _count_up_to(smallest, row[p])
            else:
                out[p] = at_last if row[p] == last else 0.0


def _keep_smallest(row: Array, k: int, smallest: Array) -> None:
    """Fill `smallest` with the k least values, sorted if there are more, and then with inf."""
    for slot in range(len(smallest)):
        smallest[slot] = row[slot] if slot < len(row) <= k else np.inf
    for value in row[: len(row) if len(row) > k else 0]:
        slot = k - 1
        if value < smallest[slot]:
            while slot and smallest[slot - 1] > value:
                smallest[slot] = smallest[slot - 1]
                slot -= 1
            smallest[slot] = value


def _count_up_to(smallest: Array, limit: float) -> int:
    count = 0
    for start in range(0, len(smallest), _LANES):
        for lane in range(_LANES):
            count += smallest[np.uintp(start + lane)] <= limit
    return count
