"""Tell totals from nodes, among the rows and columns that share a label."""

import re
from collections.abc import Callable

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import label_key
from asymclust.io._formats._words import is_total, refuse_doubtful_totals
from asymclust.io._matrix._body import Axis, Line
from asymclust.io._matrix._sums import covers, find_subtotals, finite, misfit

# These may as well be nodes, so they must add up, if only roughly.
_PERHAPS_TOTAL = re.compile(r"all\b.*|alle|ensemble|margins?|overall|soma|somme|summ?a|tot|world")
_MARGIN_NODES, _PROBES = 6, 200


def find_totals(axes: tuple[Axis, Axis], names: list[str]) -> list[int]:
    """Return the nodes that are totals, or lie in the margins beyond them. Refuse a doubt."""
    n, found, doubtful = len(names), list[int](), []
    for node in [*range(max(2, n // 2 + 1, n - _MARGIN_NODES), n), 0] if n > 2 else []:
        parts = np.arange(min(found, default=node)) if node else np.arange(1, min(found, default=n))
        verdict = _is_margin(axes, node, parts, names[node], follows_total=bool(found and node))
        if verdict:
            found.append(node)
        elif verdict is None:
            doubtful.append(node)
    found += find_subtotals(axes[0].table, np.delete(np.arange(n), found))
    rows, columns = ({x.texts[0]: x for x in axis.others if is_total(x.texts[0])} for axis in axes)
    named = {label_key(text): line for text, line in columns.items()}
    suspects = [names[node] for node in doubtful if node not in found] + [
        text
        for text, row in rows.items()
        if (column := named.get(label_key(text)))
        and not (_may_be_total(row, axes[0]) or _may_be_total(column, axes[1]))
    ]
    sure = {*rows, *columns, *(names[node] for node in found)} - set(suspects)
    refuse_doubtful_totals(suspects, sorted(sure))
    return found


def _is_margin(
    axes: tuple[Axis, Axis], node: int, parts: Array, name: str, follows_total: bool
) -> bool | None:
    """Tell whether `node` is the total of `parts`, or lies beyond that. None is a doubt."""
    probes, count = parts[:: 1 + len(parts) // _PROBES], len(parts)
    lines = [(x.table[node, probes], finite(x.table[np.ix_(parts, probes)]).sum(0)) for x in axes]
    closed = follows_total or all(any(_between(x, parts, node, max)) for x in axes)
    apart = not all(all(_between(axis, parts, node, max)) for axis in axes)
    if closed and (apart or not any(finite(total).any() for total, _ in lines)):
        return True
    named = bool(_PERHAPS_TOTAL.fullmatch(label_key(name)))
    if not named and np.count_nonzero(axes[0].table[node] > 1) < 4 - apart:
        return False  # Small counts can add up by chance.
    errors = [misfit(*line) for line in lines]
    # If all its numbers are in one proportion, they are one coincidence.
    varied = any(np.ptp(finite(total / sums)) > 1e-9 for total, sums in lines)
    exact = [error < (0.02 if named else 0.01 if varied else 1e-9) for error in errors]
    large = [covers(*line) and error < np.inf for line, error in zip(lines, errors, strict=True)]
    more = [not all(_between(axis, parts, node, min)) for axis in axes]
    # Beyond lines such as wages or exports, a total includes those as well.
    if all(np.logical_or(exact, np.logical_and(more, large))):
        return True
    near = varied and count > 2 and max(errors) < min(0.2, 0.025 * (count - 1))
    partly = (any(exact) and count > (2 if named else 4)) or (named and all(large) and count > 2)
    return None if near or partly else False


def _between(axis: Axis, parts: Array, node: int, end: Callable[[Array], int]) -> list[bool]:
    """Tell for each other line, from one `end` of the `parts` to `node`, whether it is a total."""
    span = range(end(axis.positions[parts]), axis.positions[node])
    return [any(map(is_total, line.texts)) for line in axis.others if line.position in span]


def _may_be_total(line: Line, axis: Axis) -> bool:
    """Tell whether `line` is as large as the nodes on one side of it, up to the next total."""
    cuts = sorted(x.position for x in axis.others if any(map(is_total, x.texts)))
    order = np.argsort(axis.positions)
    sections = np.searchsorted(cuts, axis.positions[order]) - cuts.index(line.position)
    # "Total services" need not reach as far as "Total" does.
    reach = 2 if " " in line.texts[0] else None
    runs = [run[:reach] for run in (order[sections == 0][::-1], order[sections == 1]) if len(run)]
    return not runs or any(covers(line.values, finite(axis.table[run]).sum(0)) for run in runs)
