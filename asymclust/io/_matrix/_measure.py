"""Choose one of the several columns that each node heads, such as an estimate and its margin."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from asymclust.io._formats._cells import Cell, filled, label, label_key, listing
from asymclust.io._formats._numbers import is_number
from asymclust.io._formats._words import COMPANION
from asymclust.io._matrix._by_range import spell_range
from asymclust.io._matrix._scan import Layout, Scan


def choose_measure(layout: Layout, scan: Scan, measure: str | None) -> tuple[set[int], list[int]]:
    """Return the columns of the other measures, and for each node the one headed `measure`.

    No `measure` is needed if all but one are margins of error or the like. Those do not add up,
    so `layout` is pointed at the figures that they accompany.
    """
    width = max(max(layout.columns) + 1, *(scan.lengths[row] for row in layout.rows))
    offered: list[str] = []
    for headings, choices in _measures(layout, scan, width):
        main = [text for text in choices if not COMPANION.search(text)]
        found = (
            main if measure is None else [x for x in choices if label_key(x) == label_key(measure)]
        )
        if len(found) == 1 and (measure is not None or not offered):
            wanted = choices[found[0]]
            layout.columns = choices.pop(main[0] if len(main) == 1 else found[0])
            layout.header, others = _spread(layout.header, width), set(map(label_key, choices))
            return {column for column, key in enumerate(headings) if key in others}, wanted
        offered += [f"measure={text!r}" for text in choices]
    if measure is not None:
        remedy = f"Pass one of {listing(offered)}." if offered else "So leave out measure=."
        raise ValueError(f"measure={measure!r} does not head a column of each node. {remedy}")
    if offered:
        raise ValueError(f"Each node heads several columns. Choose one: {listing(offered)}.")
    _refuse_side_by_side(layout, scan)
    return set(), layout.columns


def _measures(
    layout: Layout, scan: Scan, width: int
) -> Iterator[tuple[list[str], dict[str, list[int]]]]:
    """Yield each row above the numbers in which all nodes have several headings, and those."""
    nodes = _spread(layout.column_keys or list(map(label_key, layout.header)), width)
    wanted = [nodes[column] for column in layout.columns]
    for index, row in scan.top.items():
        if index < layout.rows[0] and index != layout.header_row and layout.header:
            headings = list(map(label_key, _spread(row, width)))
            columns: dict[str, dict[Cell, int]] = defaultdict(dict)
            for column, key in enumerate(headings):
                columns[key].setdefault(nodes[column], column)
            texts = {label_key(cell): label(cell) for cell in reversed(filled(row))}
            choices = {
                texts[key]: [own[node] for node in wanted]
                for key, own in columns.items()
                if key in texts and all(node in own for node in wanted)
            }
            if len(choices) > 1:
                yield headings, choices


def _spread(row: Sequence[Cell], width: int) -> list[Cell]:
    """Repeat each heading over the blank cells to its right, which a merged cell covers."""
    last: Cell = ""
    return [last := last if cell == "" else cell for cell in [*row, *[""] * width][:width]]


def _refuse_side_by_side(layout: Layout, scan: Scan) -> None:
    """Refuse labels that all head several columns of numbers, with nothing to tell them apart."""
    columns: dict[str, list[int]] = defaultdict(list)
    for column, key in enumerate(layout.column_keys):
        columns[key] += [column] * (column != layout.label_column)
    nodes = [columns[layout.column_keys[j]] for j in layout.columns] if columns else []
    tables = [list(table) for table in zip(*nodes, strict=False)]
    row = scan.row(layout.rows[-1])
    if len(tables) > 1 and any(is_number(row[j]) for j in tables[1] if j < len(row)):
        ranges = [spell_range(layout.rows, table, scan.indices) for table in tables]
        raise ValueError(
            f"The labels repeat, as in {len(tables)} tables side by side. Choose one by the range "
            f"of its numbers, with {listing(list(filter(None, ranges))) or 'cells='}."
        )
