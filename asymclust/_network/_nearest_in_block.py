"""The cheapest few entries of every row and every column of a block."""

from typing import NamedTuple

import numpy as np

from asymclust._network._scan import group_minima
from asymclust._runtime import Array, kernel


class Nearest(NamedTuple):
    """The k smallest off-diagonal entries of each line, in rising order, padded with inf."""

    values: Array
    #: Where each entry lies along its line. It may be -1 for one that equals the line's last.
    nodes: Array
    #: How many entries of the whole line equal its last value, if that is finite.
    n_tied: Array


def nearest_in_block(
    values: Array,
    first_row: int,
    first_column: int,
    k: int,
    minima: tuple[Array, Array] | None = None,
) -> tuple[Nearest, Nearest]:
    """The nearest entries of each row, and of each column, in one read beside that of `minima`.

    Those are the least entries of 4k or more groups in each line. But for ties, at least k entries
    lie under the (k + 2)-th of them, even if one is the diagonal's, and seldom many more. The read
    inserts only those few into the lists.
    """
    if minima is None or minima[0].shape[1] < 4 * k:
        minima = group_minima(values, 4 * k)
    width = values.shape[1]
    rows, columns = (_placeholders(of_lines, k) for of_lines in minima)
    marks = np.zeros(-(-width // 8), np.uint64)
    offset = first_row - first_column
    bounds = columns.values[:, -1].copy()
    found = np.empty(width + 8, np.uint32)
    _place(values, offset, rows, columns, bounds, marks.view(np.bool_), marks, found)
    for nearest, first in [(rows, first_column), (columns, first_row)]:
        np.add(nearest.nodes, first, out=nearest.nodes, where=nearest.nodes >= 0)
    return rows, columns


def _placeholders(minima: Array, k: int) -> Nearest:
    minima = np.array(minima, order="C")
    minima.partition(k + 1, axis=1)
    values = minima[:, k + 1 : k + 2].repeat(k, axis=1)
    return Nearest(values, np.full(values.shape, -1, np.int32), np.zeros(len(values), np.int32))


@kernel
def _place(
    values: Array,
    offset: int,
    rows: Nearest,
    columns: Nearest,
    bounds: Array,
    marks: Array,
    marks_by_eight: Array,
    found: Array,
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
        marked = found[: _list_marked(marks, marks_by_eight, found)]
        for j in marked:
            _insert(rows, i, row[j], j)
        for j in marked:
            if row[j] < bounds[j]:
                _insert(columns, j, row[j], i)
                bounds[j] = columns.values[j, -1]
        bound, ties = rows.values[i, -1], 0
        for j in range(len(row)):
            ties += row[j] == bound
        rows.n_tied[i] = ties - (has_diagonal and row[own] == bound)


def _list_marked(marks: Array, marks_by_eight: Array, out: Array) -> int:
    count = 0
    for word in range(len(marks_by_eight)):
        if marks_by_eight[word]:
            for bit in range(8):
                out[np.uintp(count)] = 8 * word + bit
                count += marks[8 * word + bit]
    return count


def _insert(nearest: Nearest, line: int, value: float, node: int) -> None:
    values, nodes = nearest.values[line], nearest.nodes[line]
    one = np.uintp(1)  # unsigned indices need no test for wrapping round
    last, slot = values[-1], np.uintp(len(values) - 1)
    if value < last:
        while slot and values[slot - one] > value:
            values[slot], nodes[slot] = values[slot - one], nodes[slot - one]
            slot -= one
        values[slot], nodes[slot] = value, node
        if values[-1] < last:  # every entry under the old last value is in the list
            ties = 0
            for listed in values:
                ties += listed == values[-1]
            nearest.n_tied[line] = ties
