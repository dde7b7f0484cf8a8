"""Find the rows and columns that share a label like a node, but add up the nodes."""

import re
from collections.abc import Iterator

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats import is_total, label_key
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

    def is_grand_total(node: int, others: slice, apart: list[bool]) -> bool:
        named = bool(_PERHAPS_TOTAL.fullmatch(label_key(names[node])))
        if not named and np.count_nonzero(values[node] > 1) < _EVIDENCE - any(apart):
            return False
        for table, whole, beyond in zip((values, values.T), sums, apart, strict=True):
            rest = np.concatenate([table[: others.start, others], table[others.stop :, others]])
            total, parts = table[node, others], whole[others] - _finite(rest).sum(axis=0)
            close = np.isclose(total, parts, 0.02 if named else 1e-9, 1e-12 * abs(whole[others]))
            # Beyond lines such as wages or exports, a total includes those as well.
            covers = beyond and np.mean(_finite(total) >= (1 - _MISFIT) * parts) >= 0.9
            rounded = any(apart) and _is_rounded(total, parts, n)
            if not parts.any() or not (close.all() or covers or rounded):
                return False
        return True

    found: list[int] = []
    for node in range(max(2, n // 2 + 1, n - _MARGIN_NODES), n):
        end = min(found, default=node)
        between = dropped.between(layout, end, node)
        apart = [not all(map(is_total, labels)) for labels in between]
        closed = bool(found) or all(any(map(is_total, labels)) for labels in between)
        empty = not (_finite(values[node, :end]).any() or _finite(values[:end, node]).any())
        if (closed and (any(apart) or empty)) or (
            (node == n - 1 or any(apart)) and is_grand_total(node, slice(0, end), apart)
        ):
            found.append(node)
    return found or [0] * is_grand_total(0, slice(1, n), [False, False])


def _subtotals(values: Array, sizes: Array, nodes: Array) -> list[int]:
    """Return those `nodes` that add up the next ones, or the previous ones, from the inside out."""
    found: list[int] = []
    # Once a table is known to have subtotals on one side, even a group of one node counts.
    known = {1: False, -1: False}
    while len(nodes) > 2:
        new: set[int] = set()
        for step in known:
            for node, run in _runs_of_equal_size(sizes, nodes[::step]):
                if new.isdisjoint([node, *run]) and _adds_up(values, node, run, known[step]):
                    new.add(node)
                    known[step] |= len(run) < len(nodes) - 1
        if not new:
            break
        found += new
        nodes = nodes[~np.isin(nodes, found)]
    return found


def _runs_of_equal_size(sizes: Array, nodes: Array) -> Iterator[tuple[int, Array]]:
    """Yield each node whose size is about that of a run of the nodes after it, and that run."""
    own = np.maximum(sizes[nodes], 0)
    ends = own.cumsum()
    wanted = ends + own
    above = np.searchsorted(ends, wanted).clip(1, len(nodes) - 1)
    last = above - (wanted - ends[above - 1] < ends[above] - wanted)
    for k in np.flatnonzero(abs(ends[last] - wanted) < _MISFIT * own):
        yield int(nodes[k]), nodes[k + 1 : last[k] + 1]


def _adds_up(values: Array, node: int, run: Array, expected: bool) -> bool:
    """Tell whether the row and the column of `node` are the sums of those of `run`."""
    if len(run) < 2 and not expected:
        return False
    evidence, varied = 0, False
    for table in values, values.T:
        total, parts = table[node], _finite(table[run])
        sums = parts.sum(axis=0)
        if not _is_rounded(total, sums, len(run)):
            return False
        outside = np.arange(len(total)) != node
        margin = total - parts.max(axis=0) - 2 * abs(_finite(total - sums)).max()
        evidence += int(np.count_nonzero((margin > 0) & (total != 1) & outside))
        # If the parts are proportional, all their sums are one coincidence.
        varied |= not np.allclose(parts * sums.sum(), np.outer(parts.sum(axis=1), sums), atol=0)
    return expected or (evidence >= 2 * _EVIDENCE - 2 and varied)


def _is_rounded(total: Array, sums: Array, count: int) -> bool:
    """Tell whether `total` differs from the `sums` of `count` figures only by their rounding."""
    total, sums = total[given := np.isfinite(total)], sums[given]
    misfit = abs(total - sums)
    if not given.any() or misfit.sum() > _MISFIT * abs(total).sum():
        return False
    digits = next((d for d in range(-3, 7) if np.array_equal(total.round(d), total)), 7)
    return bool((misfit <= (count + 1) / 2 * 10.0**-digits + 1e-6 * abs(total)).all())


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0)
