"""The (min, max) product, skipping the terms that cannot lower it."""

import numpy as np

from asymclust._runtime import Array, Workers, kernel, read_only, spans

#: Columns in a panel. One row of a panel stays in the fastest cache while terms are folded in.
_WIDTH = 128
#: Rows of a panel that are used together; they fit in the second cache.
_DEPTH = 256
#: Rows that are sampled to find similar columns, and terms that give the first bounds.
_SAMPLE = 48
#: The most terms in one call of the kernel, so that Ctrl-C is soon heard.
_WORK = 1 << 30


def relax_in_panels(out: Array, left: Array, right: Array, workers: Workers) -> None:
    """Lower `out` to ``left ⊗ right`` wherever that is less. A NaN in `right` acts as -inf."""
    left = read_only(np.ascontiguousarray(left))
    row_spans = spans(len(left), max(256, _WORK // (_WIDTH * len(right))))
    panels = similar_columns(right[:: max(1, len(right) // _SAMPLE)], _WIDTH)
    tasks = [(rows, columns) for columns in panels for rows in row_spans]

    def fill(task: tuple[slice, Array]) -> None:
        rows, columns = task
        tile = out[rows].take(columns, axis=1) if out.flags.c_contiguous else out[rows, columns]
        panel = right.take(columns, axis=1) if right.flags.c_contiguous else right[:, columns]
        tile, panel = np.ascontiguousarray(tile), np.ascontiguousarray(panel)
        floors = np.fmin.reduce(panel, axis=1)
        marks, picks = np.zeros(_DEPTH // 8, np.uint64), np.empty(_DEPTH + 4, np.uintp)
        _relax(tile, left[rows], panel, floors, tile.max(axis=1), marks.view(bool), marks, picks)
        out[rows, columns] = tile

    workers.each(fill, tasks, "Product")


def similar_columns(sample: Array, width: int) -> list[Array]:
    """Panels of columns that resemble each other, so that one bound is tight for a whole panel.

    A group is halved along the direction in which the `sample` of rows varies most. This only
    affects speed: with drift, it leaves a small part of the terms to compute.
    """
    finite = np.isfinite(sample)
    scale = max(float(np.abs(sample[finite]).max(initial=0)), 1e-30)
    sample = np.where(finite, sample.astype(np.float64) / scale, 1.0)
    panels, groups = [], [np.arange(sample.shape[1])]
    while groups:
        group = groups.pop()
        if len(group) <= width:
            panels.append(np.sort(group))
            continue
        centred = sample[:, group] - sample[:, group].mean(axis=1, keepdims=True)
        direction = centred[centred.var(axis=1).argmax()]
        for _ in range(3):
            direction = np.einsum("ij,i", centred, np.einsum("ij,j", centred, direction))
            direction /= np.abs(direction).max() or 1
        half = width << ((len(group) - 1) // width).bit_length() - 1  # a power of two panels
        groups += np.split(group[np.argsort(direction)], [half])[::-1]
    return panels


@kernel
def _relax(
    tile: Array,
    left: Array,
    panel: Array,
    floors: Array,
    ceilings: Array,
    marks: Array,
    marks_by_eight: Array,
    picks: Array,
) -> None:
    """Term k of row i is at least ``max(left[i, k], floors[k])`` in every column, and so can be
    skipped when that reaches `ceilings[i]`, the largest entry of the row so far.
    """
    depth = len(panel)
    stride = max(1, depth // _SAMPLE)
    for start in range(-_DEPTH, depth, _DEPTH):
        for i in range(len(tile)):
            costs, ceiling, count = left[i], ceilings[i], 0
            if start < 0:  # first a sample from all over, in case the terms are in a bad order
                for k in range(0, depth if stride > 3 else 0, stride):
                    picks[count] = k
                    count += costs[k] < ceiling
            else:
                near, low = costs[start : start + _DEPTH], floors[start : start + _DEPTH]
                for k in range(len(near)):
                    marks[k] = _larger(near[k], low[k]) < ceiling
                count = _pick_marked(start, len(near), marks, marks_by_eight, picks)
            if count:
                for padding in range(count, count + 3):
                    picks[padding] = picks[0]
                for p in range(0, count, 4):
                    _fold(tile[i], costs, panel, picks[p], picks[p + 1], picks[p + 2], picks[p + 3])
                ceilings[i] = _largest(tile[i])


def _pick_marked(start: int, size: int, marks: Array, marks_by_eight: Array, picks: Array) -> int:
    count = 0
    for word in range((size + 7) // 8):
        if marks_by_eight[word]:
            for bit in range(8):
                k = 8 * word + bit
                picks[np.uintp(count)] = start + k
                count += marks[np.uintp(k)] & (k < size)
    return count


def _fold(out: Array, costs: Array, panel: Array, p: int, q: int, r: int, s: int) -> None:
    """Four terms for each load and store of `out`. This loop must compile to vector code."""
    a, b, c, d = costs[p], costs[q], costs[r], costs[s]
    row_a, row_b, row_c, row_d = panel[p], panel[q], panel[r], panel[s]
    for j in range(len(out)):
        first = _smaller(_larger(a, row_a[j]), _larger(b, row_b[j]))
        second = _smaller(_larger(c, row_c[j]), _larger(d, row_d[j]))
        out[j] = _smaller(_smaller(first, second), out[j])


def _largest(row: Array) -> float:
    """Four running maxima, which do not wait for each other."""
    quarter = len(row) // 4
    a = b = c = d = row[0]
    for j in range(quarter):
        a, b = _larger(a, row[4 * j]), _larger(b, row[4 * j + 1])
        c, d = _larger(c, row[4 * j + 2]), _larger(d, row[4 * j + 3])
    for value in row[4 * quarter :]:
        a = _larger(a, value)
    return _larger(_larger(a, b), _larger(c, d))


def _larger(a: float, b: float) -> float:
    return b if b > a else a


def _smaller(a: float, b: float) -> float:
    return b if b < a else a
