"""Matrices of one-byte codes: rounding to them, and multiplying them.

The code of a value is the number of *levels* below it. A vector register holds eight times as many
codes as doubles. Rows are padded with `NO_LINK` to whole panels, so that loops have a fixed length.
"""

import numpy as np

from asymclust._runtime import Array, Workers, kernel, read_only, spans

NO_LINK = 255
#: Columns in a panel, which share one bound.
PANEL = 512
#: Terms that are tested against the bound together.
_RUN = 256
#: The table of first guesses has up to 2**_TABLE_BITS entries.
_TABLE_BITS = 16
#: The most entries, or terms, in one call of a kernel, so that Ctrl-C is soon heard.
_ENTRIES, _TERMS = 1 << 23, 1 << 32


def padded_width(n: int) -> int:
    return -(-n // PANEL) * PANEL


def encode(matrix: Array, order: Array, levels: Array, out: Array, workers: Workers) -> None:
    """Write the codes of ``matrix[order][:, order]``, with a zero diagonal, into `out`.

    Values above the last level take its code. Floats that are not negative sort as their bits do,
    so a table by leading bits leaves only a few levels to compare a value with.
    """
    level_bits = (levels.astype(np.float64) + 0).view(np.int64)
    lowest, highest = int(level_bits[0]), int(level_bits[-1])
    shift = max((highest - lowest).bit_length() - _TABLE_BITS, 0)
    edges = lowest + (np.arange((highest - lowest >> shift) + 2) << shift)
    table = np.searchsorted(level_bits, edges).clip(max=len(levels) - 1).astype(np.uint8)

    def fill(rows: slice) -> None:
        line = np.empty(len(order), np.uint8)
        _encode(read_only(matrix), order[rows], order, level_bits, table, shift, line, out[rows])

    workers.each(fill, spans(len(order), _ENTRIES // len(order)), "Rounding")
    np.fill_diagonal(out, 0)
    out[:, len(order) :] = NO_LINK


@kernel
def _encode(
    matrix: Array,
    rows: Array,
    columns: Array,
    level_bits: Array,
    table: Array,
    shift: int,
    line: Array,
    out: Array,
) -> None:
    lowest, highest = level_bits[0], level_bits[-1]
    for i in range(len(rows)):
        row, codes = matrix[rows[i]], out[i]
        for j in range(len(row)):
            bits = min(max(np.float64(row[j]).view(np.int64), lowest), highest)
            entry = np.uintp((bits - lowest) >> shift)
            low, high = np.uintp(table[entry]), np.uintp(table[entry + np.uintp(1)])
            while low < high:
                middle = (low + high) >> np.uintp(1)
                if level_bits[middle] < bits:
                    low = middle + np.uintp(1)
                else:
                    high = middle
            line[j] = low
        for j in range(len(columns)):
            codes[j] = line[np.uintp(columns[j])]


def multiply_codes(left: Array, right: Array, out: Array, workers: Workers) -> None:
    """Write ``left ⊗ right`` into `out`. `right` has a zero diagonal."""
    n = len(left)
    row_spans = spans(n, max(256, _TERMS // (PANEL * n)))

    def fill(task: tuple[slice, slice]) -> None:
        rows, columns = task
        n_real = n - columns.start
        panel, tile = right[:, columns].copy(), left[rows, columns].copy()
        tile[:, n_real:] = 0  # or the padding would keep the bound high
        floors = np.full(left.shape[1], NO_LINK, np.uint8)
        floors[:n] = panel.min(axis=1)
        marks, picks = np.zeros(_RUN // 8, np.uint64), np.empty(_RUN + 4, np.uintp)
        _relax(tile, left[rows], panel, floors, marks.view(np.uint8), marks, picks)
        tile[:, n_real:] = NO_LINK
        out[rows, columns] = tile

    tasks = [(rows, columns) for columns in spans(left.shape[1], PANEL) for rows in row_spans]
    workers.each(fill, tasks, "Product")


@kernel
def _relax(
    tile: Array,
    left: Array,
    panel: Array,
    floors: Array,
    marks: Array,
    marks_by_eight: Array,
    picks: Array,
) -> None:
    """Term k of row i is at least ``max(left[i, k], floors[k])`` in every column, and so can be
    skipped when that reaches the largest entry of the row so far.
    """
    for i in range(len(tile)):
        row, costs = tile[i], left[i]
        ceiling = _largest(row)
        for start in range(0, len(panel), _RUN):
            near, low, marked = costs[start:], floors[start:], np.uint8(0)
            for k in range(_RUN):
                marks[k] = max(near[k], low[k]) < ceiling
                marked = max(marked, marks[k])
            if marked:
                count = _pick_marked(start, marks, marks_by_eight, picks)
                for p in range(0, count, 4):
                    _fold(row, costs, panel, picks[p], picks[p + 1], picks[p + 2], picks[p + 3])
                ceiling = _largest(row)


def _pick_marked(start: int, marks: Array, marks_by_eight: Array, picks: Array) -> int:
    """List the marked terms, and repeat one to fill the last four."""
    count = 0
    for word in range(_RUN // 8):
        if marks_by_eight[word]:
            for bit in range(8):
                picks[np.uintp(count)] = start + 8 * word + bit
                count += marks[8 * word + bit]
    picks[count] = picks[count + 1] = picks[count + 2] = picks[0]
    return count


def _fold(out: Array, costs: Array, panel: Array, p: int, q: int, r: int, s: int) -> None:
    """Four terms for each load and store of `out`. This loop must compile to vector code."""
    a, b, c, d = costs[p], costs[q], costs[r], costs[s]
    row_a, row_b, row_c, row_d = panel[p], panel[q], panel[r], panel[s]
    for j in range(PANEL):
        first = min(max(a, row_a[j]), max(b, row_b[j]))
        second = min(max(c, row_c[j]), max(d, row_d[j]))
        out[j] = min(out[j], min(first, second))


def _largest(row: Array) -> np.uint8:
    largest = np.uint8(0)
    for j in range(PANEL):
        largest = max(largest, row[j])
    return largest
