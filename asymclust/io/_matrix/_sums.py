"""Find the rows and columns that share a label like a node, but add up the nodes."""

import re
from collections.abc import Iterator

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._cells import is_total, label_key
from asymclust.io._matrix._dropped import Dropped
from asymclust.io._matrix._scan import Layout

# These may as well be nodes, so they must add up, if only roughly.
_PERHAPS_TOTAL = re.compile(r"all\b.*|alle|ensemble|margins?|overall|soma|somme|summ?a|tot|world")
_MARGIN_NODES = 6
_MISFIT = 0.01
#: Small tables of small counts can add up by chance, so a total must do so in this many cells.
_EVIDENCE = 4


def find_sums(values: Array, layout: Layout, dropped: Dropped) -> list[int]:
    """Return the totals, the subtotals, and what lies in the margins beyond the totals."""
    if not layout.names or len(values) < 3:
        return []
    with np.errstate(all="ignore"):
        finite = np.isfinite(values)
        sums = values.sum(axis=0, where=finite), values.sum(axis=1, where=finite)
        found = _margins(values, sums, layout, dropped)
        nodes = np.delete(np.arange(len(values)), found)
        return sorted(found + _subtotals(values, sums[0] + sums[1], nodes))


def _margins(
    values: Array, sums: tuple[Array, Array], layout: Layout, dropped: Dropped
) -> list[int]:
    """Return the grand totals, at either end, and the last nodes if a total cuts them off."""
    n, names = len(values), layout.names or []
    found: list[int] = []
    for node in range(max(2, n // 2 + 1, n - _MARGIN_NODES), n):
        end = min(found, default=node)
        between = dropped.between(layout, end, node)
        apart = [not all(map(is_total, labels)) for labels in between]
        closed = bool(found) or all(any(map(is_total, labels)) for labels in between)
        empty = not (_finite(values[node, :end]).any() or _finite(values[:end, node]).any())
        is_last = node == n - 1 or all(dropped.between(layout, node + 1, node + 1))
        if (closed and (any(apart) or empty)) or (
            (is_last or any(apart))
            and _is_grand_total(values, sums, node, names[node], slice(0, end), apart)
        ):
            found.append(node)
    if not found and _is_grand_total(values, sums, 0, names[0], slice(1, n), [False, False]):
        return [0]
    return found


def _is_grand_total(
    values: Array, sums: tuple[Array, Array], node: int, name: str, others: slice, apart: list[bool]
) -> bool:
    """Tell whether `node` adds up the `others`, and on an axis where it stands `apart`, more."""
    named = bool(_PERHAPS_TOTAL.fullmatch(label_key(name)))
    if not named and np.count_nonzero(values[node] > 1) < _EVIDENCE - any(apart):
        return False
    among_margins = any(apart) or 0 < node < len(values) - 1
    for table, whole, beyond in zip((values, values.T), sums, apart, strict=True):
        rest = np.concatenate([table[: others.start, others], table[others.stop :, others]])
        total, parts = table[node, others], whole[others] - _finite(rest).sum(axis=0)
        close = np.isclose(total, parts, 0.02 if named else 1e-9, 1e-12 * abs(whole[others]))
        # Beyond lines such as wages or exports, a total includes those as well.
        covers = beyond and np.mean(_finite(total) >= (1 - _MISFIT) * parts) >= 0.9
        rounded = among_margins and _is_rounded(total, parts, len(values))
        if not parts.any() or not (close.all() or covers or rounded):
            return False
    return True


def _subtotals(values: Array, sizes: Array, nodes: Array) -> list[int]:
    """Return those `nodes` that add up the next ones, or the previous ones, from the inside out."""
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
    return found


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
        if not _finite(values[node, node]):
            size += (_finite(values[node, run]) + _finite(values[run, node])).cumsum()
        misfit = abs(ends[k + 1 : stops[k]] - ends[k] - size)
        if misfit.min() < _MISFIT * own[k]:
            yield int(node), run[: misfit.argmin() + 1]


def _adds_up(values: Array, node: int, run: Array, expected: bool) -> bool:
    """Tell whether the row and the column of `node` are the sums of those of `run`."""
    evidence, varied = 0, False
    for table in values, values.T:
        total, parts = np.delete(table[node], node), np.delete(_finite(table[run]), node, axis=1)
        sums = parts.sum(axis=0)
        if not _is_rounded(total, sums, len(run)):
            return False
        slack = 2 * abs(_finite(total - sums)).max()
        evidence += int(np.count_nonzero(total - parts.max(axis=0) > slack))
        # If the parts are proportional, all their sums are one coincidence.
        proportional = np.outer(parts.sum(axis=1), sums / sums.sum())
        varied |= bool(abs(parts - proportional).max() > slack + 2 * _last_digit(parts))
    return expected or (evidence >= _EVIDENCE and varied)


def _is_rounded(total: Array, sums: Array, count: int) -> bool:
    """Tell whether `total` differs from the `sums` of `count` figures only by their rounding."""
    total, sums = total[given := np.isfinite(total)], sums[given]
    misfit = abs(total - sums)
    if not given.any() or misfit.sum() > _MISFIT * abs(total).sum():
        return False
    return bool((misfit <= (count + 1) / 2 * _last_digit(total) + 1e-6 * abs(total)).all())


def _last_digit(values: Array) -> float:
    """Return the power of ten to which all `values` are rounded."""
    return 10.0 ** -next((d for d in range(-3, 7) if np.array_equal(values.round(d), values)), 7)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0)
