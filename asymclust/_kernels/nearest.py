"""The cheapest few entries of every row and every column of a block."""

from typing import NamedTuple

import numpy as np

from asymclust._kernels._compile import kernel
from asymclust._runtime import Array


class Nearest(NamedTuple):
    """The k smallest off-diagonal entries of each line, in rising order, padded with inf."""

    values: Array
    #: Where each entry lies along its line. It may be -1 for one that equals the line's last.
    nodes: Array
    #: How many entries of the whole line equal its last value, if that is finite.
    n_tied: Array


def nearest_in_block(
    values: Array, first_row: int, first_column: int, k: int
) -> tuple[Nearest, Nearest]:
    """The nearest entries of each row, and of each column, in two reads of the block.

    The first read splits each line into 4k interleaved groups, and takes the minimum of each. But
    for ties, at least k entries lie under the (k + 2)-th of those minima, even if one is the
    diagonal's, and seldom many more. The second read then inserts only those few into the lists.
    """
    height, width = values.shape
    groups = [np.full(shape, np.inf, values.dtype) for shape in [(height, 4 * k), (4 * k, width)]]
    _find_minima(values, *groups)
    rows, columns = (_placeholders(minima, k) for minima in (groups[0], groups[1].T.copy()))
    marks = np.zeros(-(-width // 8), np.uint64)
    offset = first_row - first_column
    bounds = columns.values[:, -1].copy()
    _place(values, offset, rows, columns, bounds, marks.view(np.bool_), marks)
    for nearest, first in [(rows, first_column), (columns, first_row)]:
        np.add(nearest.nodes, first, out=nearest.nodes, where=nearest.nodes >= 0)
    return rows, columns


def _placeholders(minima: Array, k: int) -> Nearest:
    minima.partition(k + 1, axis=1)
    values = minima[:, k + 1 : k + 2].repeat(k, axis=1)
    return Nearest(values, np.full(values.shape, -1, np.int32), np.zeros(len(values), np.int32))


@kernel
def _find_minima(values: Array, row_groups: Array, column_groups: Array) -> None:
    n_groups = len(column_groups)
    for group in range(n_groups):
        for i in range(group, len(values), n_groups):
            row = values[i]
            _lower(column_groups[group], row)
            for start in range(0, len(row), n_groups):
                _lower(row_groups[i], row[start : start + n_groups])


def _lower(minima: Array, values: Array) -> None:
    for j in range(len(values)):
        minima[j] = values[j] if values[j] < minima[j] else minima[j]


@kernel
def _place(
    values: Array,
    offset: int,
    rows: Nearest,
    columns: Nearest,
    bounds: Array,
    marks: Array,
    marks_by_eight: Array,
) -> None:
    """Mark the entries that beat a line's last value with vector compares, then insert those.

    `bounds` repeats each column's last value in one run of memory.
    """
    column_ties = columns.n_tied
    for i in range(len(values)):
        row, own, bound = values[i], i + offset, rows.values[i, -1]
        for j in range(len(row)):
            marks[j] = (row[j] < bound) | (row[j] < bounds[j])
            column_ties[j] += row[j] == bounds[j]
        has_diagonal = 0 <= own < len(row)
        if has_diagonal:
            marks[own] = False
            column_ties[own] -= row[own] == bounds[own]
        for word in range(len(marks_by_eight)):
            if marks_by_eight[word]:
                for j in range(8 * word, 8 * word + 8):
                    if marks[j]:
                        _insert(rows, i, row[j], j)
                        _insert(columns, j, row[j], i)
                        bounds[j] = columns.values[j, -1]
        bound, ties = rows.values[i, -1], 0
        for j in range(len(row)):
            ties += row[j] == bound
        rows.n_tied[i] = ties - (has_diagonal and row[own] == bound)


def _insert(nearest: Nearest, line: int, value: float, node: int) -> None:
    values, nodes = nearest.values[line], nearest.nodes[line]
    last, slot = values[-1], len(values) - 1
    if value < last:
        while slot and values[slot - 1] > value:
            values[slot], nodes[slot] = values[slot - 1], nodes[slot - 1]
            slot -= 1
        values[slot], nodes[slot] = value, node
        if values[-1] < last:  # every entry under the old last value is in the list
            ties = 0
            for listed in values:
                ties += listed == values[-1]
            nearest.n_tied[line] = ties
