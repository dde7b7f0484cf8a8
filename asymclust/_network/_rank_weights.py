"""The weight in the rank graph of every entry of a sparse matrix, along its rows."""

import numpy as np

from asymclust._runtime import Array, kernel


def rank_weights(indptr: Array, values: Array, k: int) -> Array:
    """1 / rank for the k nearest entries of each row and their ties, unless they are background."""
    weights = np.empty(len(values))
    values = np.require(values, np.float64, ["C", "W"])
    _weigh(indptr.astype(np.int64), values, np.empty(k), weights)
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
def _weigh(indptr: Array, values: Array, smallest: Array, weights: Array) -> None:
    n, k = len(indptr) - 1, len(smallest)
    for line in range(n):
        row, out = values[indptr[line] : indptr[line + 1]], weights[indptr[line] : indptr[line + 1]]
        last = _kth_smallest(row, smallest) if len(row) > k else np.inf
        rank, smaller = _count_up_to(row, last), 0
        for value in row:
            smaller += value < last
        background = rank > k and rank - smaller > n / 2
        for p in range(len(row)):
            if row[p] < last:
                out[p] = 1 / _count_up_to(row, row[p])
            else:
                out[p] = 1 / rank if row[p] == last and not background else 0.0


def _count_up_to(row: Array, limit: float) -> int:
    count = 0
    for p in range(len(row)):
        count += row[p] <= limit
    return count


def _kth_smallest(row: Array, smallest: Array) -> float:
    for slot in range(len(smallest)):
        smallest[slot] = np.inf
    for value in row:
        slot = len(smallest) - 1
        if value < smallest[slot]:
            while slot and smallest[slot - 1] > value:
                smallest[slot] = smallest[slot - 1]
                slot -= 1
            smallest[slot] = value
    return smallest[-1]
