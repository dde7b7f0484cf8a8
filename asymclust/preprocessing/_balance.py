"""Scaling of a matrix until its rows and its columns all sum to one (Sinkhorn and Knopp)."""

from typing import NamedTuple

import numpy as np

from asymclust._network import Matrix, map_entries
from asymclust._runtime import Array
from asymclust.preprocessing._totals import Totals

#: Divisors stay within this factor of one, far from overflow.
_RANGE = 1e100


class Balance(NamedTuple):
    """The scaled matrix is ``matrix[i, j] / rows[i] / columns[j]``. Its rows sum to one."""

    matrix: Matrix
    rows: Array
    columns: Array
    #: The logarithm of all that each column of the original matrix has been divided by.
    log_columns: Array
    n_iter: int
    #: How far from one the sum of a column still is, at worst.
    error: float


def balance(matrix: Matrix, totals: Totals, max_iter: int, tol: float) -> Balance:
    """Scale columns and rows in turn, skipping the empty ones.

    Where no exact solution exists, the scaled matrix settles while its divisors grow without
    bound. So they are folded into the matrix whenever they leave a safe range.
    """
    rows, columns = divisors(totals(matrix, 1, None)), np.ones(matrix.shape[1])
    folded = np.zeros(len(columns))
    n_iter = 0
    while True:
        if not (_in_range(rows) and _in_range(columns)):
            matrix = map_entries(_scaled, matrix, rows, columns, np.float64)
            folded += np.log(columns)
            rows, columns = np.ones_like(rows), np.ones_like(columns)
        sums = divisors(totals(matrix, 0, 1 / rows) / columns)
        error, n_iter = abs(sums - 1).max(), n_iter + 1
        if error <= tol or n_iter == max_iter:
            return Balance(matrix, rows, columns, folded + np.log(columns), n_iter, error)
        columns = columns * np.maximum(sums, 1 / _RANGE)
        rows = divisors(totals(matrix, 1, 1 / columns))


def divisors(sums: Array, empty: float = 1) -> Array:
    """Sums to divide by, with a stand-in for those of empty lines."""
    return np.where(sums > 0, sums, empty)


def _scaled(flows: Array, row: Array, column: Array) -> Array:
    return flows / row / column


def _in_range(values: Array) -> bool:
    return bool(values.min() > 1 / _RANGE and values.max() < _RANGE)
