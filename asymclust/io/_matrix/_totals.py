"""Tell totals from nodes, among the rows and columns that share a label. Blanks count as zero."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import label_key
from asymclust.io._formats._words import is_total, refuse_doubtful_totals
from asymclust.io._matrix._body import Axis, Line

# These may as well be nodes, so they must add up, if only roughly.
_PERHAPS_TOTAL = re.compile(r"all\b.*|alle|ensemble|margins?|overall|soma|somme|summ?a|tot|world")
_MARGIN_NODES, _PROBES = 6, 200
_MISFIT = 0.01
#: Small tables of small counts can add up by chance, so a total must do so in this many cells.
_EVIDENCE = 4
#: Groups of scattered nodes take cubic time to find, and are sought among this many nodes.
_SCATTERED_NODES = 1000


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
    found += _find_subtotals(axes[0].table, np.delete(np.arange(n), found))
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
    between = [_are_totals(x, x.positions[parts].max(), x.positions[node]) for x in axes]
    closed = follows_total or all(map(any, between))
    apart = not all(map(all, between))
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
    more = [node > 0 and not all(_are_totals(x, 0, x.positions[node])) for x in axes]
    # Beyond lines such as wages or exports, a total includes those as well.
    if all(np.logical_or(exact, np.logical_and(more, large))):
        return True
    near = varied and count > 2 and max(errors) < min(0.2, 0.025 * (count - 1))
    partly = (any(exact) and count > (2 if named else 4)) or (named and all(large) and count > 2)
    return None if near or partly else False


def _are_totals(axis: Axis, start: int, stop: int) -> list[bool]:
    """Tell for each other line from `start` to `stop` whether it is named as a total."""
    return [any(map(is_total, x.texts)) for x in axis.others if start <= x.position < stop]


def _may_be_total(line: Line, axis: Axis) -> bool:
    """Tell whether `line` is as large as the nodes on one side of it, up to the next total."""
    cuts = sorted(x.position for x in axis.others if any(map(is_total, x.texts)))
    order = np.argsort(axis.positions)
    sections = np.searchsorted(cuts, axis.positions[order]) - cuts.index(line.position)
    # "Total services" need not reach as far as "Total" does.
    reach = 2 if " " in line.texts[0] else None
    runs = [run[:reach] for run in (order[sections == 0][::-1], order[sections == 1]) if len(run)]
    return not runs or any(covers(line.values, finite(axis.table[run]).sum(0)) for run in runs)


def finite(values: Array) -> Array:
    """Return `values` with zero for NaN and infinity."""
    return np.where(np.isfinite(values), values, 0)


def misfit(total: Array, sums: Array) -> float:
    """Return the share by which `total`, where it is given, differs from `sums`."""
    given = np.isfinite(total)
    size = abs(sums[given]).sum()
    return float(abs(total - sums)[given].sum() / size) if size else np.inf


def covers(total: Array, sums: Array) -> bool:
    """Tell whether `total`, where it is given, is nearly always as large as `sums`."""
    given = np.isfinite(total) & (sums > 0)
    return bool((total[given] >= 0.95 * sums[given]).sum() >= 0.85 * given.sum())


def _find_subtotals(values: Array, nodes: Array) -> list[int]:
    """Return those `nodes` whose row and column add up those of a group, from the inside out."""
    given = np.isfinite(values)
    sizes = values.sum(axis=0, where=given) + values.sum(axis=1, where=given)
    found: list[int] = []
    # Once a table is known to have subtotals on one side, even a group of one node counts.
    known = {1: False, -1: False}
    while len(nodes) > 2:
        new: set[int] = set()
        for step in known:
            for node, run in _runs_of_equal_size(values, sizes, nodes[::step], known[step]):
                if new.isdisjoint([node, *run]) and _adds_up(values, node, run, known[step]):
                    new.add(node)
                    known[step] |= len(run) < len(nodes) - 1
        if not new:
            break
        found += new
        nodes = nodes[~np.isin(nodes, found)]
    groups = _combinations(values, nodes[np.argsort(sizes[nodes], kind="stable")])
    return found + [node for node, group in groups if _adds_up(values, node, group, False)]


def _runs_of_equal_size(
    values: Array, sizes: Array, nodes: Array, expected: bool
) -> Iterator[tuple[int, Array]]:
    """Yield each node whose size is about that of a run of the nodes after it, and that run."""
    own = np.maximum(sizes[nodes], 0)
    ends = own.cumsum()
    # Leaving out its own diagonal, as tables of migration do, at most halves a subtotal.
    stops = np.searchsorted(ends, ends + 1.9 * own, side="right")
    for k in np.flatnonzero((own > 0) & (stops - np.arange(len(nodes)) > 2 - expected)):
        node, run = nodes[k], nodes[k + 1 : stops[k]]
        size = np.full(len(run), own[k])
        if not finite(values[node, node]):
            size += (finite(values[node, run]) + finite(values[run, node])).cumsum()
        errors = abs(ends[k + 1 : stops[k]] - ends[k] - size)
        if errors.min() < _MISFIT * own[k]:
            yield int(node), run[: errors.argmin() + 1]


def _combinations(values: Array, rising: Array) -> Iterator[tuple[int, Array]]:
    """Yield each node that least squares finds to be a sum of smaller ones, and those."""
    if not 3 < len(rising) <= _SCATTERED_NODES:
        return
    table = finite(values[np.ix_(rising, rising)])
    # The largest nodes are left out as partners, since a total's own diagonal may be blank.
    partners = max(3 * len(table) // 4, len(table) // 2 + 1)
    lines = np.hstack([table[:, :partners], table.T[:, :partners]])
    # The diagonal of R is the distance of each line from the span of the smaller ones.
    R: Any = np.linalg.qr(lines.T, mode="r")
    spanned = abs(R.diagonal()) <= _MISFIT * np.linalg.norm(lines, axis=1)
    if not spanned.any():
        return
    weights = np.linalg.lstsq(R[:, ~spanned], R[:, spanned])[0].T
    for node, own in zip(rising[spanned], weights, strict=True):
        if (own > 0.5).sum() > 1 and abs(own.sum() / (own > 0.5).sum() - 1) < 0.2:
            yield int(node), rising[~spanned][own > 0.5]


def _adds_up(values: Array, node: int, group: Array, expected: bool) -> bool:
    """Tell whether the row and the column of `node` are the sums of those of `group`."""
    evidence, varied = 0, False
    for table in values, values.T:
        total, parts = np.delete(table[node], node), np.delete(finite(table[group]), node, axis=1)
        sums = parts.sum(axis=0)
        if misfit(total, sums) > _MISFIT:
            return False
        slack = 2 * abs(finite(total - sums)).max()
        evidence += int(np.count_nonzero(total - parts.max(axis=0) > slack))
        # If the parts are proportional, all their sums are one coincidence.
        proportional = np.outer(parts.sum(axis=1), sums / sums.sum())
        varied |= bool(abs(parts - proportional).max() > slack + 2 * _last_digit(parts))
    return expected or (evidence >= _EVIDENCE and varied)


def _last_digit(values: Array) -> float:
    """Return the power of ten to which all `values` are rounded."""
    return 10.0 ** -next((d for d in range(-3, 7) if np.array_equal(values.round(d), values)), 7)
