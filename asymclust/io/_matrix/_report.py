"""Say what was dropped, and tell the margins of a table from the signs of a misreading."""

from asymclust._runtime import warn
from asymclust.io._formats._cells import Cell, cell_at, listing
from asymclust.io._formats._numbers import is_number
from asymclust.io._formats._ranges import spell_range
from asymclust.io._matrix._dropped import Dropped
from asymclust.io._matrix._measure import offered_measures
from asymclust.io._matrix._scan import Layout, Scan
from asymclust.io._matrix._totals import Totals


class _Axis:
    """The dropped rows, or columns, other than totals, sorted by where they lie."""

    def __init__(self, nodes: list[int], dropped: dict[int, Cell], totals: set[Cell]) -> None:
        first, last = min(nodes), max(nodes)
        end = min((i for i in dropped if i > last and dropped[i] in totals), default=float("inf"))
        others = {i: cell for i, cell in sorted(dropped.items()) if cell not in totals}
        #: Those that lie among the nodes.
        self.inside = {i: cell for i, cell in others.items() if first < i < last}
        labelled = [i for i, cell in others.items() if cell != ""]
        before = [i for i in labelled if i < end]
        #: Those that might be nodes. A few beyond a total are margins, such as wages or exports.
        self.spare = labelled if len(labelled) - len(before) > len(nodes) else before
        #: The lines that would be the table, if its labels do not mark it out.
        self.block = sorted({*nodes, *self.inside, *before})
        self.leading = self.block.index(first)


def refuse_fragment(layout: Layout, dropped: Dropped, totals: Totals) -> None:
    """Refuse a few shared labels that are scattered over a much larger table."""
    rows, columns = _axes(layout, dropped, totals)
    n, spare = len(layout.rows), min(len(rows.spare), len(columns.spare))
    if spare > n and all(set(axis.inside) & set(axis.spare) for axis in (rows, columns)):
        raise ValueError(
            f"Only {n} of about {n + spare} rows and columns share a label, too few to mark out "
            f"the table. These do not: {dropped}. {_remedy(rows, columns)}"
        )


def warn_of_dropped(
    layout: Layout, dropped: Dropped, scan: Scan, totals: Totals, measure: str | None
) -> None:
    """Warn of the dropped numbers. Those that may well be wanted get a warning of their own."""
    if not (dropped.rows or dropped.columns):
        return
    n, (rows, columns) = len(layout.rows), _axes(layout, dropped, totals)
    repeats = _repeated_columns(layout, dropped)
    measures = offered_measures(layout, scan)
    choices = listing([f"measure={text!r}" for text in measures])
    side_by_side = len(repeats) >= max(2, n / 2) and repeats[0] > max(layout.columns)
    # Under a node's label, a column without one of its own is a further measure.
    as_measures = measures and len(rows.inside) < n - 1
    unpaired = [j for j, cell in columns.inside.items() if cell != "" or not as_measures]
    if measure is None and (side_by_side or any(map(is_number, measures))):
        warn(
            "The file holds several tables side by side, in which the labels repeat. Only the "
            f"first was read. Choose one, as with {choices or spell_range(layout.rows, repeats)}."
        )
    elif (rows.inside and unpaired) or _is_most(n, len(rows.spare), len(columns.spare)):
        warn(
            f"The table may be incomplete: it has {n} nodes, and no partner was found for "
            f"{dropped}. {_remedy(rows, columns)}"
        )
    else:
        warn(
            f"Dropped numbers outside the table of {n} nodes: {dropped}. "
            "If one of these is a node, give its row and its column the same label, used only "
            "once. If one was mistaken for a total, list the true totals in totals=."
            + (f" Each node has the columns {choices}." if choices and measure is None else "")
        )


def refuse_unknown_level(layout: Layout, scan: Scan, count: int) -> None:
    """Refuse labels that occur `count` times on both axes, with nothing to tell them apart."""
    if len(layout.column_keys) < count * len(layout.rows):
        return
    repeats = _repeated_columns(layout, dropped := Dropped.around(layout, scan))
    if len(repeats) == (count - 1) * len(layout.rows):
        whole = spell_range(sorted({*layout.rows, *dropped.rows}), sorted(layout.columns + repeats))
        raise ValueError(
            f"The labels repeat {count} times on both axes, and no second level of labels that "
            f"rows and columns share tells them apart. To read all by position, pass {whole}. "
            "If these are several tables, choose one with table= and measure=, as in table=0."
        )


def _is_most(n: int, rows: int, columns: int) -> bool:
    """Tell whether spare lines, more than any small table has, hold most of the numbers."""
    return max(rows, columns) > 2 and (n + rows) * (n + columns) >= 2 * n * n


def _repeated_columns(layout: Layout, dropped: Dropped) -> list[int]:
    nodes = set(layout.rows)
    keys = {key for key, rows in layout.rows_by_key.items() if not nodes.isdisjoint(rows)}
    return [j for j in sorted(dropped.columns) if cell_at(layout.column_keys, j) in keys]


def _axes(layout: Layout, dropped: Dropped, totals: Totals) -> tuple[_Axis, _Axis]:
    repeats = set(_repeated_columns(layout, dropped))
    rows = {i: cell for i, cell in dropped.rows.items() if i > layout.header_row}
    columns = {j: cell for j, cell in dropped.columns.items() if j not in repeats}
    sums = dropped.sums | {cell for cell in [*rows.values(), *columns.values()] if cell in totals}
    return _Axis(layout.rows, rows, sums), _Axis(layout.columns, columns, sums)


def _remedy(rows: _Axis, columns: _Axis) -> str:
    leading = min(rows.leading, columns.leading)  # The first shared label lies on the diagonal.
    square = spell_range(*(axis.block[axis.leading - leading :] for axis in (rows, columns)))
    return (
        "Give each node's row and column the same label or, if both are in the same order, pass "
        f"the range of the numbers, such as {square}."
    )
