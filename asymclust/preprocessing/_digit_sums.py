"""The two passes of `_totals.py` over a CSR array.

Each entry is a term of its column's sum if `axis` is 0, and of its row's if it is 1. A term is
multiplied by the weight of its place along that axis.
"""

import numpy as np

from asymclust._runtime import Array, kernel


@kernel
def largest_terms(
    indptr: Array, indices: Array, data: Array, axis: int, weights: Array, largest: Array
) -> None:
    for row in range(len(indptr) - 1):
        for p in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            line, place = _ends(row, indices[p], axis)
            largest[line] = max(largest[line], data[p] * weights[place])


@kernel
def add_digits(
    indptr: Array,
    indices: Array,
    data: Array,
    axis: int,
    weights: Array,
    units: Array,
    base: float,
    sums: Array,
) -> None:
    """Add each term's whole units to ``sums[0]``, and the next digit in `base` to ``sums[1]``."""
    for row in range(len(indptr) - 1):
        for p in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            line, place = _ends(row, indices[p], axis)
            term = data[p] * weights[place] / units[line]
            whole = np.rint(term)
            sums[0, line] += whole
            sums[1, line] += np.rint((term - whole) * base)


def _ends(row: int, column: int, axis: int) -> tuple[np.uint64, np.uint64]:
    """An entry's line and its place in it. Unsigned indices need no test for being negative."""
    i, j = np.uint64(row), np.uint64(column)
    return (i, j) if axis else (j, i)
