"""Find the rows and columns that add up others. Blank cells count as zero."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from asymclust._runtime import Array

_MISFIT = 0.01
#: Small tables of small counts can add up by chance, so a total must do so in this many cells.
_EVIDENCE = 4
#: Groups of scattered nodes take cubic time to find, and are sought among this many nodes.
_SCATTERED_NODES = 1000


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


def find_subtotals(values: Array, nodes: Array) -> list[int]:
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
