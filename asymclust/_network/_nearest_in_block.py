"""The cheapest few entries of every row and every column of a block."""

from typing import NamedTuple

import numpy as np

from asymclust._network._scan import group_minima
from asymclust._runtime import Array, kernel, prefetch

#: Entries that are marked while the same ones of the next row are fetched.
_RUN = 256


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
    for i in range(len(values)):
        row, own = values[i], i + offset
        _mark(row, rows.values[i, -1], bounds, columns, marks)
        has_diagonal = 0 <= own < len(row)
        if has_diagonal:
            marks[own] = False
            columns.n_tied[own] -= row[own] == bounds[own]
        marked = found[: _list_marked(marks, marks_by_eight, found)]
        for j in marked:
            if row[j] < rows.values[i, -1]:
                _insert(rows, i, row[j], j)
        for j in marked:
            if row[j] <= bounds[j]:
                _insert(columns, j, row[j], i)
                bounds[j] = columns.values[j, -1]
        bound, ties = rows.values[i, -1], 0
        for j in range(len(row)):
            ties += row[j] == bound
        rows.n_tied[i] = ties - (has_diagonal and row[own] == bound)
        _list_ties(row, own, bound, rows.nodes[i])


def _mark(row: Array, bound: float, bounds: Array, columns: Nearest, marks: Array) -> None:
    """Also count the entries that tie with a column's last value, and mark its first few."""
    k = columns.values.shape[1]
    for start in range(0, len(row), _RUN):
        part, lasts, beats = row[start : start + _RUN], bounds[start:], marks[start:]
        n_tied, has_ties = columns.n_tied[start:], False
        for j in range(0, _RUN, 8):
            prefetch(part, len(row) + j)
        for j in range(len(part)):
            beats[j] = (part[j] < bound) | (part[j] < lasts[j])
            has_ties |= part[j] == lasts[j]
        for j in range(len(part) if has_ties else 0):
            is_tied, count = part[j] == lasts[j], n_tied[j]
            n_tied[j], beats[j] = count + is_tied, beats[j] | (is_tied & (count < k))


def _list_ties(row: Array, own: int, last: float, nodes: Array) -> None:
    """Fill the free places at the end of a row's list."""
    slot = len(nodes) - 1
    for j in range(len(row) if last < np.inf else 0):
        if slot < 0 or nodes[slot] >= 0:
            break
        if row[j] == last and j != own:
            nodes[slot], slot = j, slot - 1


def _list_marked(marks: Array, marks_by_eight: Array, out: Array) -> int:
    count = 0
    for word in range(len(marks_by_eight)):
        if marks_by_eight[word]:
            for bit in range(8):
                out[np.uintp(count)] = 8 * word + bit
                count += marks[8 * word + bit]
    return count


def _insert(nearest: Nearest, line: int, value: float, node: int) -> None:
    """Put a value below the last in its place, and one that equals it in a free place, if any."""
    values, nodes = nearest.values[line], nearest.nodes[line]
    one = np.uintp(1)  # unsigned indices need no test for wrapping round
    last, slot = values[-1], np.uintp(len(values) - 1)
    if value < last:
        while slot and values[slot - one] > value:
            values[slot], nodes[slot] = values[slot - one], nodes[slot - one]
            slot -= one
        values[slot], nodes[slot] = value, node
        if values[-1] < last:  # every entry under the old last value is in the list
            ties = 1
            while ties < len(values) and values[-1 - ties] == values[-1]:
                ties += 1
            nearest.n_tied[line] = ties
    elif last < np.inf:
        for place in range(len(nodes)):
            if nodes[place] < 0:
                nodes[place] = node
                break
