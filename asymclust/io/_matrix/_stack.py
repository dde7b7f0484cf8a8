"""Several tables of the same nodes below one another, such as one for each year."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral

import numpy as np

from asymclust._runtime import warn
from asymclust.io._formats import Cell, cell_at, filled, is_number, label, label_key, listing, quote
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
    tables = _split_by_title(keys, layout, scan)
    tables = [part for table in tables for part in _split_by_column(table, keys, layout, scan)]
    return tables if len(tables) > 1 else []


def choose_table(tables: list[Table], table: str | int | None, layout: Layout) -> Table:
    """Return the table asked for or, with a warning, the one in which `layout` begins."""
    if not tables:
        raise ValueError(f"The file holds no stack of tables. Leave out table={table!r}.")
    usual = Counter(title for other in tables for title in set(other.titles))
    names = [
        " ".join(title for title in other.titles if usual[title] < len(tables)) for other in tables
    ]
    choices = listing([f"table={i} ({quote(name)})" for i, name in enumerate(names)])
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
            header = gap if has_header else header
            if not header:  # A legend above the first table.
                gap = []
                continue
            titles = [_title(row, layout, scan) for row in gap]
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


def _split_by_column(table: Table, keys: dict[int, str], layout: Layout, scan: Scan) -> list[Table]:
    """Part the rows of repeated labels by a column such as the year, or else by their order."""
    nodes = [row for row in table.rows if row in keys]
    head, body = table.rows[: (top := table.rows.index(nodes[0]))], table.rows[top:]
    marks: dict[int, tuple[str, ...]] = dict.fromkeys(body, ())

    def told_apart(marks: dict[int, tuple[str, ...]]) -> int:
        return len({(marks[row], keys[row]) for row in nodes})

    if 3 * told_apart(marks) > 2 * len(nodes) + 1:
        return [table]
    others = scan.side.keys() - {*layout.columns, layout.label_column}
    others -= {j for j in others if cell_at(layout.column_keys, j) in layout.rows_by_key}
    columns = [_filled_down(scan.side[column], table.rows) for column in sorted(others)]
    for column in sorted(columns, key=lambda column: len({column[row] for row in nodes})):
        finer = {row: (*marks[row], column[row]) for row in body}
        if told_apart(finer) > told_apart(marks) and 2 * len({finer[i] for i in nodes}) <= len(
            nodes
        ):
            marks = finer
    groups: dict[tuple[tuple[str, ...], int], list[int]] = defaultdict(list)
    counts: Counter[tuple[tuple[str, ...], str]] = Counter()
    turn = 0
    for row in body:
        if row in keys:
            turn = counts[marks[row], keys[row]]
            counts[marks[row], keys[row]] += 1
        groups[marks[row], turn].append(row)
    labels = scan.labels(layout)
    return [
        Table(head + rows, [*table.titles, *(mark or [labels.get(rows[0], "")])])
        for (mark, _), rows in groups.items()
        if sum(row in keys for row in rows) > 1
    ]


def _filled_down(labels: dict[int, str], rows: list[int]) -> dict[int, str]:
    last = ""
    return {row: (last := labels.get(row, last)) for row in rows}
