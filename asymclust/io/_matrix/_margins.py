"""Tell the margins of a table from nodes that lack their row or their column."""

import re
from difflib import get_close_matches

import numpy as np

from asymclust._runtime import warn
from asymclust.io._formats._cells import listing, quote
from asymclust.io._formats._words import NOTE, is_total
from asymclust.io._matrix._body import Axis, Line
from asymclust.io._matrix._by_range import spell_range
from asymclust.io._matrix._scan import Scan
from asymclust.io._matrix._totals import covers, finite, misfit

_IDENTIFIER = re.compile(r"(?i)|(.*\W)?(codes?|id|fips|no|nr|year|notes?|sort order)\W*")
#: The margins of national accounts, in words and in codes, and of other tables.
_MARGIN = re.compile(
    r"(?i)(\b|_)(exports?|imports?|wages|labou?r|compensation|value.added|tax(es)?|surplus|final"
    r"|consumption|households?|investment|capital formation|inventories|output|demand|foreign"
    r"|population|precision|recall|accuracy|support|f1|mean|average|per ?cent|share)(\b|_)|%"
    r"|(?-i:(\b|_)(GVA|VALU|FD|HFCE|GFCF|P[3567]|D1|[FV]0\d\d)(\b|_))"
)


def find_unmatched(
    axes: tuple[Axis, Axis], unmatched: str, scan: Scan
) -> tuple[list[Line], list[Line]]:
    """Return the rows and the columns to keep as nodes. Refuse to drop what may be a node."""
    (rows, outer_rows), (columns, outer_columns) = (_sort_lines(axis, scan) for axis in axes)
    if unmatched != "error":
        return (rows, columns) if unmatched == "keep" else ([], [])
    # A misspelt node is left over on both axes. One that only sends has no margins beside it.
    lines = _unusual(rows, axes[0], columns), _unusual(columns, axes[1], rows)
    inside = any(_is_inside(x, axis) for own, axis in zip(lines, axes, strict=True) for x in own)
    has_margins = outer_rows or outer_columns or lines != (rows, columns)
    if inside or all(lines) or (any(lines) and not has_margins):
        raise ValueError(
            f"Only {len(axes[0].table)} nodes have one row and one column with the same label. "
            f"These lack a partner, or repeat a label: {_describe(*lines)}. Correct any that is "
            "misspelt. Pass unmatched='keep' if they are nodes that only send or only receive, "
            "or unmatched='drop' if they are no nodes." + _by_position(axes, lines, scan.indices)
        )
    if dropped := _describe(rows + outer_rows, columns + outer_columns):
        warn(f"Dropped numbers in the margins of the table: {dropped}.")
    return [], []


def _sort_lines(axis: Axis, scan: Scan) -> tuple[list[Line], list[Line]]:
    """Return the lines that may be nodes, and those that a total cuts off from the nodes."""
    if not axis.others:
        return [], []
    first, last = axis.positions.min(), axis.positions.max()
    sums = finite(axis.table[np.argsort(axis.positions)]).cumsum(axis=0)
    sums = np.vstack([0 * sums[:1], sums])
    totals = {
        line.position
        for line in axis.others
        if line.adds_up
        or any(is_total(x) or scan.is_total(x) for x in line.texts)
        or _adds_up(line, axis, sums)
    }
    start = max((position for position in totals if position < first), default=-1)
    stop = min((position for position in totals if position > last), default=np.inf)
    size, is_full = len(axis.table), np.isfinite(axis.table[:200]).mean() > 0.6
    near, beyond = list[Line](), list[Line]()
    for line in axis.others:
        text = next(filter(None, line.texts), "")
        # Unlike the nodes of a full table, a note with a year has only one number.
        is_note = is_full and size > 2 and not np.isfinite(line.values[1:]).any()
        is_code = _IDENTIFIER.fullmatch(text) or (size > 5 and (np.diff(line.values) > 0).all())
        is_aside = is_note or NOTE.match(text) or (is_code and line.position < first)
        if line.position not in totals and (first < line.position < last or not is_aside):
            (near if start < line.position < stop else beyond).append(line)
    return near, beyond


def _adds_up(line: Line, axis: Axis, sums: np.ndarray) -> bool:
    """Tell whether `line` adds up all nodes, or a run next to it. `sums` accumulate their lines."""
    if np.count_nonzero(line.values > 1) < min(3, len(line.values)):
        return False
    if len(axis.table) > 4 and not _is_inside(line, axis) and covers(line.values, sums[-1]):
        return True
    at, sizes = int((axis.positions < line.position).sum()), sums.sum(axis=1)
    size = finite(line.values).sum()
    ends = (int(abs(sizes - sizes[at] - step).argmin()) for step in (size, -size))
    runs = [sorted([at, end]) for end in ends if abs(end - at) > 1]
    return any(misfit(line.values, sums[stop] - sums[start]) < 0.01 for start, stop in runs)


def _is_inside(line: Line, axis: Axis) -> bool:
    return bool(axis.positions.min() < line.position < axis.positions.max())


def _unusual(lines: list[Line], axis: Axis, across: list[Line]) -> list[Line]:
    """Return the `lines` but for the usual margins, which have no near namesake `across`."""
    labels = [line.texts[0] for line in across[:100]]
    return [
        line
        for line in lines
        if _is_inside(line, axis)
        or not any(map(_MARGIN.search, line.texts))
        or get_close_matches(line.texts[0], labels, cutoff=0.85)
    ]


def _describe(rows: list[Line], columns: list[Line]) -> str:
    def name(line: Line) -> str:
        return f"{line.position + 1} ({quote(next(filter(None, line.texts), ''))})"

    axes = {"rows": rows, "columns": columns}
    return "; ".join(f"{axis} {listing(list(map(name, own)))}" for axis, own in axes.items() if own)


def _by_position(axes: tuple[Axis, Axis], lines: tuple[list[Line], ...], indices: list[int]) -> str:
    """Advise the range of the nodes and `lines`, if the nodes lie on its diagonal."""
    rows, columns = (
        sorted([*axis.positions.tolist(), *(line.position for line in own)])
        for axis, own in zip(axes, lines, strict=True)
    )
    ranks = np.searchsorted(rows, axes[0].positions), np.searchsorted(columns, axes[1].positions)
    square = np.array_equal(*ranks) and spell_range(rows, columns, indices)
    return f" If rows and columns are in the same order, pass {square}." if square else ""
