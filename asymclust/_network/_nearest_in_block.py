"""The cheapest few entries of every row and every column of a block."""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, kernel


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
    _find_minima(values, *groups, np.empty(4 * k * -(-128 // k), values.dtype))
    rows, columns = (_placeholders(minima, k) for minima in (groups[0], groups[1].T.copy()))
    marks = np.zeros(-(-width // 8), np.uint64)
    offset = first_row - first_column
    bounds = columns.values[:, -1].copy()
    found = np.empty(width + 8, np.uint32)
    _place(values, offset, rows, columns, bounds, marks.view(np.bool_), marks, found)
    for nearest, first in [(rows, first_column), (columns, first_row)]:
        np.add(nearest.nodes, first, out=nearest.nodes, where=nearest.nodes >= 0)
    return rows, columns


def _placeholders(minima: Array, k: int) -> Nearest:
    minima.partition(k + 1, axis=1)
    values = minima[:, k + 1 : k + 2].repeat(k, axis=1)
    return Nearest(values, np.full(values.shape, -1, np.int32), np.zeros(len(values), np.int32))


@kernel
def _find_minima(values: Array, row_groups: Array, column_groups: Array, stretch: Array) -> None:
    """A row is first folded into `stretch`, several rounds of groups, since long loops pay."""
    n_groups = len(column_groups)
    for group in range(n_groups):
        for i in range(group, len(values), n_groups):
            row = values[i]
            for j in range(len(stretch)):
                stretch[j] = np.inf
            for start in range(0, len(row), len(stretch)):
                part, minima = row[start : start + len(stretch)], column_groups[group, start:]
                for j in range(len(part)):
                    value, in_column, in_row = part[j], minima[j], stretch[j]
                    minima[j], stretch[j] = _smaller(in_column, value), _smaller(in_row, value)
            for start in range(0, len(stretch), n_groups):
                _lower(row_groups[i], stretch[start : start + n_groups])


def _lower(minima: Array, values: Array) -> None:
    for j in range(len(values)):
        minima[j] = _smaller(minima[j], values[j])


def _smaller(old: float, new: float) -> float:
    """Written so, it needs no masked store. A NaN on the diagonal only loosens one bound."""
    return old if old < new else new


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
