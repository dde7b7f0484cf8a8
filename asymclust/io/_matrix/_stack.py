"""Several tables of the same nodes below one another, such as one for each year."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral

import numpy as np

from asymclust._runtime import warn
from asymclust.io._formats._cells import Cell, cell_at, filled, label, label_key, listing, quote
from asymclust.io._formats._numbers import is_number
from asymclust.io._matrix._match import parts, shared_key
from asymclust.io._matrix._scan import Layout, Scan


@dataclass
class Table:
    """The rows of one table, its header included, and the texts that may tell it from others."""

    rows: list[int]
    titles: list[str]


def find_tables(layout: Layout, scan: Scan) -> list[Table]:
    """Return the tables of a stack, or nothing unless many nodes have further rows of numbers."""
    heads = {key for j, key in enumerate(layout.column_keys) if j != layout.label_column}
    keys = {
        row: key for key in heads & layout.rows_by_key.keys() for row in layout.rows_by_key[key]
    }
    own = {keys.get(row) for row in layout.rows}
    repeats = sorted({row for row, key in keys.items() if key in own} - set(layout.rows))
    rows = scan.grid.rows(np.array(repeats[-2 * len(own) :], dtype=int))
    if sum(_holds_numbers(row, layout) for row in rows) < max(2, len(own) / 2):
        return []
    later = (row for row in scan.indices if row > min(keys) and row not in keys)
    whole = Table(scan.indices, [])
    if any(_is_header(row, layout, scan) for row in later) or not _marks(whole, keys, layout, scan):
        titled = _split_by_title(keys, layout, scan)
    else:
        titled = [whole]
    tables = [part for table in titled for part in _split_repeats(table, keys, layout, scan)]
    return tables if len(tables) > 1 else []


def choose_table(tables: list[Table], table: str | int | None, layout: Layout) -> Table:
    """Return the table asked for or, with a warning, the one in which `layout` begins."""
    if not tables:
        raise ValueError(f"The file holds no stack of tables. Leave out table={table!r}.")
    usual = Counter(title for other in tables for title in set(other.titles))
    names = [
        " ".join(title for title in other.titles if usual[title] < len(tables)) for other in tables
    ]
    choices = listing([f"table={i}" + f" ({quote(x)})" * bool(x) for i, x in enumerate(names)])
    if table is None:
        read = next((i for i, other in enumerate(tables) if layout.rows[0] in other.rows), 0)
        warn(
            f"The file holds several tables, in which the labels repeat. Only table {read} was "
            f"read. Choose by position or by title among {choices}."
        )
        return tables[read]
    if isinstance(table, Integral) and -len(tables) <= int(table) < len(tables):
        return tables[int(table)]
    whole = [x for x in tables if label_key(str(table)) in map(label_key, x.titles)]
    words = set(parts(str(table)))
    found = whole or [x for x in tables if words <= set(parts(" ".join(x.titles)))]
    if len(found) != 1:
        raise ValueError(f"table={table!r} does not name exactly one table. Pass one of {choices}.")
    return found[0]


def _holds_numbers(row: list[Cell], layout: Layout) -> bool:
    return any(is_number(cell_at(row, column)) for column in layout.columns)


def _split_by_title(keys: dict[int, str], layout: Layout, scan: Scan) -> list[Table]:
    """Begin a table where, after a title or a header, the labels come again."""
    tables: list[Table] = []
    header: list[int] = []
    gap: list[int] = []
    seen: set[str] = set()
    for are_nodes, group in groupby(scan.indices, key=keys.__contains__):
        if not are_nodes:
            gap = list(group)
            continue
        run = list(group)
        if not tables or not seen.isdisjoint(map(keys.get, run)):
            while tables and gap and _is_margin(gap[0], layout, scan):
                tables[-1].rows.append(gap.pop(0))
            has_header = any(_is_header(row, layout, scan) for row in gap)
            above = [row for row in gap if not _is_margin(row, layout, scan)]
            header = above if has_header else header
            if not header:  # A legend above the first table.
                gap = []
                continue
            titles = [_title(row, layout, scan) for row in above]
            tables.append(Table([] if has_header else header[:], list(filter(None, titles))))
            seen = set()
        tables[-1].rows += gap + run
        seen.update(keys[row] for row in run)
        gap = []
    for table in tables[-1:]:
        table.rows += gap
    return tables


def _is_header(index: int, layout: Layout, scan: Scan) -> bool:
    headings = {shared_key(cell_at(layout.header, column)) for column in layout.columns} - {""}
    shared = headings.intersection(map(shared_key, scan.row(index)))
    return index == layout.header_row or len(shared) > max(1, len(headings) / 2)


def _is_margin(index: int, layout: Layout, scan: Scan) -> bool:
    """Tell a row of totals or the like, which ends a table, from a title or a header."""
    row = scan.row(index)
    numbers = {cell for column in layout.columns if is_number(cell := cell_at(row, column))}
    return len(numbers) > 1 and not _is_header(index, layout, scan)


def _title(index: int, layout: Layout, scan: Scan) -> str:
    """Return the text of a row above a table, other than the labels of the columns."""
    cells = scan.row(index)[: min(layout.columns) if _is_header(index, layout, scan) else None]
    return " ".join(dict.fromkeys(map(label, filled(cells))))


def _marks(
    table: Table, keys: dict[int, str], layout: Layout, scan: Scan
) -> dict[int, tuple[str, ...]]:
    """Return for each row its cells in the columns, such as the year, that part repeated labels."""
    nodes = [row for row in table.rows if row in keys]
    marks: dict[int, tuple[str, ...]] = dict.fromkeys(table.rows, ())

    def told_apart(marks: dict[int, tuple[str, ...]]) -> int:
        return len({(marks[row], keys[row]) for row in nodes})

    headings = {j: cell_at(layout.column_keys, j) for j in scan.side if j != layout.label_column}
    first, node_keys = min(layout.columns), set(keys.values())
    others = [j for j, key in headings.items() if key not in node_keys and (key or j < first)]
    columns = [_filled_down(scan.side[column], table.rows) for column in others]
    for column in sorted(columns, key=lambda column: len({column[row] for row in nodes})):
        finer = {row: (*marks[row], column[row]) for row in table.rows}
        is_coarse = 2 * len({finer[row] for row in nodes}) <= len(nodes)
        if is_coarse and told_apart(finer) > told_apart(marks):
            marks = finer
    return marks if any(marks.values()) else {}


def _split_repeats(table: Table, keys: dict[int, str], layout: Layout, scan: Scan) -> list[Table]:
    """Part the rows of repeated labels by their marks, or else by the order in which they come."""
    nodes = [row for row in table.rows if row in keys]
    if 3 * len({keys[row] for row in nodes}) > 2 * len(nodes) + 1:
        return [table]
    top = table.rows.index(nodes[0])
    while top and _is_margin(table.rows[top - 1], layout, scan):
        top -= 1
    marks = _marks(table, keys, layout, scan)
    groups: dict[tuple[tuple[str, ...], int], list[int]] = defaultdict(list)
    counts: Counter[tuple[tuple[str, ...], str]] = Counter()
    turn = 0
    for row in table.rows[top:]:
        mark = marks.get(row, ())
        if row in keys:
            turn = counts[mark, keys[row]]
            counts[mark, keys[row]] += 1
        groups[mark, turn].append(row)
    labels = scan.labels(layout)
    return [
        Table(table.rows[:top] + rows, [*table.titles, *(mark or [labels.get(rows[0], "")])])
        for (mark, _), rows in groups.items()
        if sum(row in keys for row in rows) > 1
    ]


def _filled_down(labels: dict[int, str], rows: list[int]) -> dict[int, str]:
    last = ""
    return {row: (last := labels.get(row, last)) for row in rows}
