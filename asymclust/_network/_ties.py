"""Sums of the rank graph's weights over ties that are too wide to list."""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Progress, Workers, kernel, read_only

#: A row is added up in this many separate sums, which vector code can keep side by side.
_LANES = 256


class Ties(NamedTuple):
    """For each line of a matrix, its tied value, or NaN, and the weight of such an entry."""

    value: Array
    weight: Array


class TiedSums(NamedTuple):
    by_row: Array
    by_column: Array
    #: For each run of the order, the weight between its own nodes.
    inside: Array


def sum_ties(
    matrix: Array,
    sides: tuple[Ties, ...],
    order: Array,
    starts: Array,
    stops: Array,
    workers: Workers,
) -> TiedSums:
    """Add up the ties of the rows and the columns, in one read of the matrix.

    Rows are added to running column sums along `order`. The weight inside ``order[start:stop]`` is
    what the sums of its own columns gain from `start` to `stop`.
    """
    n = len(order)
    sums = TiedSums(np.zeros(n), np.zeros(n), np.zeros(len(starts)))
    borders = np.r_[starts, stops].astype(np.intp)
    rising = np.argsort(borders)
    runs = order.astype(np.intp), borders, rising
    arguments = read_only(matrix), *sides, *runs, np.empty(_LANES), sums
    workers.watch(_sum_ties, *arguments, total=n, label="Tied links")
    return sums


@kernel
def _sum_ties(
    matrix: Array,
    rows: Ties,
    columns: Ties,
    order: Array,
    borders: Array,
    rising: Array,
    lanes: Array,
    sums: TiedSums,
    progress: Progress,
) -> None:
    n_runs, passed = len(sums.inside), 0
    for position in range(len(order) + 1):
        while passed < len(rising) and borders[rising[passed]] == position:
            run, total = rising[passed] % n_runs, 0.0
            for node in order[borders[run] : borders[n_runs + run]]:
                total += sums.by_column[np.uintp(node)]
            sums.inside[run] += total if rising[passed] >= n_runs else -total
            passed += 1
        if position == len(order) or progress.stop[0]:
            return
        node, progress.done[0] = order[position], position
        for lane in range(_LANES):
            lanes[lane] = 0
        for first, last in ((0, node), (node + 1, len(order))):
            for start in range(first, last, _LANES):
                part = slice(start, min(start + _LANES, last))
                _add(matrix[node], rows.value[node], rows.weight[node], columns, part, lanes, sums)
        total = 0.0
        for lane in range(_LANES):
            total += lanes[lane]
        sums.by_row[node] = total


def _add(
    row: Array, tied: float, weight: float, columns: Ties, part: slice, lanes: Array, sums: TiedSums
) -> None:
    values, by_column = row[part], sums.by_column[part]
    column_tied, column_weight = columns.value[part], columns.weight[part]
    for j in range(len(values)):
        other = column_weight[j]
        both = (weight if values[j] == tied else 0.0) + (
            other if values[j] == column_tied[j] else 0.0
        )
        by_column[j] += both
        lanes[j] += both
