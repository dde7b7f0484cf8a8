"""Several tables below one another, such as one for each year or each age group."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise
from numbers import Integral

from asymclust.io._formats._cells import cell_at, filled, label, label_key, listing, quote
from asymclust.io._formats._numbers import is_number
from asymclust.io._formats._words import COMPANION
from asymclust.io._matrix._by_label import parts, shared_key
from asymclust.io._matrix._by_range import spell_range
from asymclust.io._matrix._scan import Layout, Scan

_Marks = dict[int, tuple[str, ...]]


@dataclass
class _Table:
    """The rows of one table, its header included, and the texts that may tell it from others."""

    rows: list[int]
    titles: list[str]


def choose_table(layout: Layout, scan: Scan, table: str | int | None) -> list[int] | None:
    """Return the rows of the `table`, or None if there is no stack to choose from.

    No `table` is needed if all but one hold margins of error or the like.
    """
    keys = _keys_of_rows(layout, scan)
    is_stack = len(keys) >= len(set(keys.values())) + max(2, len(layout.rows) / 2)
    if len(tables := _split(keys, layout, scan) if is_stack else []) < 2:
        if table is not None:
            raise ValueError(f"The file holds no stack of tables. Leave out table={table!r}.")
        return None
    if isinstance(table, Integral) and -len(tables) <= int(table) < len(tables):
        return tables[int(table)].rows
    usual = Counter(title for other in tables for title in set(other.titles))
    names = [" ".join(x for x in other.titles if usual[x] < len(tables)) for other in tables]
    if table is None:
        found = [x for x, name in zip(tables, names, strict=True) if not COMPANION.search(name)]
    else:
        found = [x for x in tables if label_key(str(table)) in map(label_key, x.titles)]
        found = found or [x for x in tables if {*parts(str(table))} <= {*parts(" ".join(x.titles))}]
    if len(found) == 1:
        return found[0].rows
    choices = listing([f"table={i}" + f" ({quote(x)})" * bool(x) for i, x in enumerate(names)])
    if table is not None:
        raise ValueError(f"table={table!r} does not name exactly one table. Pass one of {choices}.")
    nodes = set(keys.values())
    columns = [column for column, key in enumerate(layout.column_keys) if key in nodes]
    whole = spell_range(sorted(keys), columns, scan.indices)
    raise ValueError(
        f"The labels repeat, as in several tables. Choose one by position or by title: {choices}."
        + f" If it is one table, read it by position with {whole}." * bool(whole)
    )


def _keys_of_rows(layout: Layout, scan: Scan) -> dict[int, str]:
    """Return the node of each row of values. If most nodes have rows without a label, add it."""
    heads = {key for j, key in enumerate(layout.column_keys) if j != layout.label_column}
    keys = {i: key for key in heads & layout.rows_by_key.keys() for i in layout.rows_by_key[key]}
    labels, nodes, owner, owners = scan.labels(layout), set(layout.rows), -1, {}
    for row in scan.indices:
        owner = row if row in labels else owner
        if row not in nodes and owner in keys:
            if not all(map(scan.parser.is_text, layout.cells_of(scan.row(row)) or ["a title"])):
                owners[row] = owner
            else:
                keys.pop(row, None)
    if len({owner for row, owner in owners.items() if row != owner}) > max(1, len(nodes) / 2):
        labels |= {row: labels[owner] for row, owner in owners.items()}
        keys |= {row: keys[owner] for row, owner in owners.items()}
    return keys


def _split(keys: dict[int, str], layout: Layout, scan: Scan) -> list[_Table]:
    """Part the rows by their marks, by the titles above them, and by the order of repeats."""
    marks = _marks(keys, layout, scan)
    tables: dict[tuple[int, tuple[str, ...], int], _Table] = {}
    seen: Counter[tuple[tuple[str, ...], str]] = Counter()
    header, titles, section, turn = list[int](), list[str](), 0, 0
    runs = [list(run) for _, run in groupby(scan.indices, keys.__contains__)]
    for run, following in pairwise([*runs, []]):
        texts = [i for i in run if i not in keys and not _is_margin(i, layout, scan)]
        header = texts if any(_is_header(i, layout, scan) for i in texts) else header
        begins = texts and (not tables or any((marks[i], keys[i]) in seen for i in following))
        for row in run if header else []:
            if begins and row == texts[0]:
                section, turn, titles = row, 0, [_title(i, layout, scan) for i in texts]
                seen.clear()
            if row in keys:
                turn = seen[marks[row], keys[row]]
                seen[marks[row], keys[row]] += 1
            if row not in texts:
                own = marks[row] or [scan.labels(layout).get(row, "")]
                table = _Table(header[:], list(filter(None, [*titles, *own])))
                tables.setdefault((section, marks[row], turn), table).rows.append(row)
    return [table for table in tables.values() if sum(row in keys for row in table.rows) > 1]


def _marks(keys: dict[int, str], layout: Layout, scan: Scan) -> _Marks:
    """Return for each row its cells in the columns, such as the year, that part repeated labels."""

    def told_apart(marks: _Marks) -> int:
        return len({(marks[row], key) for row, key in keys.items()})

    marks: _Marks = dict.fromkeys(scan.indices, ())
    nodes, last = set(keys.values()), ""
    for j in sorted(scan.side, key=lambda j: len(set(scan.side[j].values()))):
        heading = cell_at(layout.column_keys, j)
        if (
            j != layout.label_column
            and heading not in nodes
            and (heading or j < min(layout.columns))
        ):
            finer = {i: (*marks[i], last := scan.side[j].get(i, last)) for i in scan.indices}
            is_coarse = 2 * len({finer[row] for row in keys}) <= len(keys)
            marks = finer if is_coarse and told_apart(finer) > told_apart(marks) else marks
    return marks


def _is_header(index: int, layout: Layout, scan: Scan) -> bool:
    headings = set(map(shared_key, layout.cells_of(layout.header)))
    shared = headings.intersection(map(shared_key, scan.row(index)))
    return index == layout.header_row or len(shared) > max(1, len(headings) / 2)


def _is_margin(index: int, layout: Layout, scan: Scan) -> bool:
    """Tell a row of totals or the like from a title or a header."""
    numbers = set(filter(is_number, layout.cells_of(scan.row(index))))
    return len(numbers) > 1 and not _is_header(index, layout, scan)


def _title(index: int, layout: Layout, scan: Scan) -> str:
    """Return the text of a row above a table, other than the labels of the columns."""
    cells = scan.row(index)[: min(layout.columns) if _is_header(index, layout, scan) else None]
    return " ".join(dict.fromkeys(map(label, filled(cells))))


def refuse_other_tables(layout: Layout, scan: Scan) -> None:
    """Refuse a file that has a further table, of other nodes."""
    others = sorted(set(scan.indices) - set(layout.rows))
    labels = [(scan.labels(layout).get(row, ""), row) for row in others]
    rows = {label_key(x): i for x, i in labels if scan.parser.is_text(x) and not scan.is_total(x)}
    for index in others if len(rows) > 1 else ():
        keys = enumerate(map(label_key, scan.row(index)))
        pairs = sorted((rows[key], j) for j, key in keys if rows.get(key, -1) > index)
        pairs = [(i, j) for i, j in pairs if not scan.parser.is_text(cell_at(scan.row(i), j))]
        if len(pairs) > 1 and _is_margin(pairs[-1][0], layout, scan) > _is_header(
            index, layout, scan
        ):
            tables = (layout.rows, layout.columns), map(list, zip(*pairs, strict=True))
            ranges = filled([spell_range(i, j, scan.indices) for i, j in tables])
            raise ValueError(
                f"The file holds several tables: another begins in row {index + 1}. Choose one by "
                f"the range of its numbers, with {' or '.join(map(str, ranges)) or 'cells='}."
            )
