"""Locate a matrix that has one set of labels, or none: row i and column i are the same node."""

import re
from collections import Counter
from itertools import pairwise
from statistics import mode

from asymclust.io._formats._cells import Cell, cell_at, counts_up, filled, label, listing, quote
from asymclust.io._formats._numbers import is_number
from asymclust.io._matrix._scan import Layout, Scan

_DEFAULT_NAME = re.compile(r"(?:V|X|Column ?|\[,?)?(\d+)(?:,?\])?")
_SAMPLE_ROWS = 50


def find_by_position(scan: Scan, labels: str) -> Layout:
    """Return the block of numbers, named by the labels beside it or above it."""
    refuse_triangle(scan)
    rows, columns, label_column = _find_block(scan)
    layout = Layout(rows, columns, None, label_column=label_column)
    _find_header(layout, scan)
    layout.rows = [i for i in rows if not scan.is_total(scan.labels(layout).get(i, ""))]
    layout.columns = [j for j in columns if not scan.is_total(cell_at(layout.header, j))]
    if labels != "none" and layout.rows and layout.columns:
        _take_numeric_labels(layout, scan, labels)
    if len(layout.rows) != len(layout.columns) or not layout.rows:
        raise ValueError(
            f"The numbers in rows {rows[0] + 1} to {rows[-1] + 1} form {len(layout.rows)} rows and "
            f"{len(layout.columns)} columns, and no labels that rows and columns share mark out a "
            "square. Label both alike, pass labels='rows' or labels='columns' if the first column "
            "or row holds labels that are numbers, give the range of the numbers in cells=, "
            "or pass the right sep=. For a list of links, use read_edgelist."
        )
    layout.names = _choose_names(layout, scan, labels)
    return layout


def refuse_triangle(scan: Scan) -> None:
    """Refuse rows of numbers that each have one cell more than the last, or one less."""
    extents = [scan.extents[i] for i, row in scan.top.items() if any(map(is_number, row))]
    steps = [after - before for before, after in pairwise(extents)]
    if max(steps.count(1), steps.count(-1)) >= max(2, 0.7 * len(steps)):
        raise ValueError(
            "The numbers form a triangle, as in a PHYLIP file, which has one value for each pair "
            "of nodes. Write out the other half, so that each direction has its value."
        )


def _find_block(scan: Scan) -> tuple[list[int], list[int], int]:
    """Return the rows and columns from the first number to the last, and a column of text."""
    comments = set(scan.grid.filled[scan.grid.begin_with("#%")].tolist())
    indices = [index for index in scan.indices if index not in comments]
    numeric = [i for i in scan.top if i not in comments and any(map(is_number, scan.top[i]))]
    if not numeric:
        raise ValueError(
            "The file holds no table of numbers. Check that it is complete, or pass the right sep=."
        )
    length = mode(scan.lengths[index] for index in reversed(numeric))
    sample = [scan.top[index] for index in numeric if scan.lengths[index] == length]
    text_columns = _text_columns(sample[-_SAMPLE_ROWS:], scan)

    def holds_values(index: int) -> bool:
        cells = [cell for j, cell in enumerate(scan.row(index)) if j not in text_columns]
        texts = sum(map(scan.parser.is_text, cells))
        values = sum(map(is_number, cells)) if texts else len(filled(cells))
        whole = scan.lengths[index] == length or (values > 1 and not texts)
        return whole and values >= max(texts, 1) and (values > 1 or not texts or length < 3)

    first = next(filter(holds_values, indices), numeric[0])
    last = next(filter(holds_values, reversed(indices)), numeric[-1])
    rows = [index for index in indices if first <= index <= last]
    start = min(j for row in sample for j, cell in enumerate(row) if cell != "")
    stop = min(length, max(scan.extents[index] for index in rows))
    columns = [column for column in range(start, stop) if column not in text_columns]
    return rows, columns, min(text_columns & scan.side.keys(), default=-1)


def _text_columns(sample: list[list[Cell]], scan: Scan) -> set[int]:
    """Return the columns at either end of the rows that hold more text than numbers."""
    found = set()
    for columns in (range(len(sample[0])), reversed(range(len(sample[0])))):
        for column in columns:
            cells = filled([row[column] for row in sample])
            texts = sum(map(scan.parser.is_text, cells))
            if texts > sum(map(is_number, cells)) or texts > 1:
                found.add(column)
            elif cells:
                break
    return found


def _find_header(layout: Layout, scan: Scan) -> None:
    """Take the row above the block as the header, if it has a cell for each column."""
    position = scan.indices.index(layout.rows[0])
    if not position or not layout.columns:
        return
    index = scan.indices[position - 1]
    header = list(scan.row(index))
    if commented := str(header[0]).startswith(("#", "%")):
        first = str(header[0]).lstrip("#% ")
        header = [first, *header[1:]] if first else header[1:]
    length = scan.lengths[layout.rows[0]]
    header = [""] * (len(header) == length - 1 and not commented) + header
    cells = [cell_at(header, column) for column in layout.columns]
    if commented and (any(map(is_number, cells)) or scan.lengths[index] > length):
        return
    if len(header) <= length + 1 and "" not in cells[1:] and len(filled(cells)) >= len(cells[:2]):
        layout.header_row, layout.header = index, header


def _take_numeric_labels(layout: Layout, scan: Scan, labels: str) -> None:
    """Take the first row or column of the block as labels, if it is one too many."""
    first_row = scan.row(layout.rows[0])
    above = [label(cell_at(first_row, column)) for column in layout.columns]
    beside = [scan.side.get(layout.columns[0], {}).get(row, "") for row in layout.rows]
    excess, told, both = len(beside) - len(above), labels != "auto", False
    if layout.header_row < 0 and layout.label_column < 0 and not excess and len(above) > 2:
        both = above[0] == "" and all(above[1:])
        both = both and (told or counts_up(above[1:]) or counts_up(beside[1:]))
        if not (both or told):
            _refuse_if_labels(above, beside, layout, scan)
    if layout.header_row < 0 and (both or (excess == 1 and (told or counts_up(above)))):
        layout.header_row, layout.header = layout.rows.pop(0), first_row
    if layout.label_column < 0 and (both or (excess == -1 and (told or counts_up(beside)))):
        layout.label_column = layout.columns.pop(0)


def _refuse_if_labels(above: list[str], beside: list[str], layout: Layout, scan: Scan) -> None:
    """Refuse a first row and column of distinct whole numbers, unlike the rest of the block."""
    ids = above[1:], beside[1:]
    if not all(len(set(line)) == len(line) and all(map(str.isdecimal, line)) for line in ids):
        return
    block = [tuple(cell_at(scan.row(i), j) for j in layout.columns[1:9]) for i in layout.rows[1:9]]
    blank_corner = above[0] == "" and (block[0][0] != "" or ids[0] == ids[1])
    mirrored = ids[0] == ids[1] and block != list(zip(*block, strict=True))
    if blank_corner or (len(above) > 3 and (mirrored or all(map(counts_up, ids)))):
        remedy = "both" if set(ids[0]) == set(ids[1]) else "rows"
        raise ValueError(
            "The first row and column look like the numbers of nodes. "
            f"Pass labels={remedy!r} if they are labels, or labels='none' if they are values."
        )


def _choose_names(layout: Layout, scan: Scan, labels: str) -> list[str] | None:
    sets = {}
    if layout.label_column >= 0:
        sets["rows"] = [scan.side[layout.label_column].get(row, "") for row in layout.rows]
    if layout.header_row >= 0:
        sets["columns"] = [label(cell_at(layout.header, column)) for column in layout.columns]
    if labels == "none" or (labels == "auto" and not sets):
        return None
    if labels != "auto":
        if labels not in sets:
            raise ValueError(f"labels={labels!r} was passed, but the {labels} have no labels.")
        return checked_names(sets[labels])
    own = [names for names in sets.values() if not are_default_names(names)]
    if len(own) == 2 and own[0] != own[1]:
        raise ValueError(
            f"The rows are labelled {listing(list(map(quote, own[0][:5])))}, but the columns "
            f"{listing(list(map(quote, own[1][:5])))}. If both list the same nodes in the same "
            "order, choose the names with labels='rows' or labels='columns'."
        )
    return checked_names((own or list(sets.values()))[0])


def are_default_names(names: list[str]) -> bool:
    """Tell whether a program made up the names, as pandas, R and Excel do."""
    return counts_up([found[1] if (found := _DEFAULT_NAME.fullmatch(x)) else "" for x in names])


def checked_names(names: list[str]) -> list[str]:
    """Return `names`, which must tell the nodes apart."""
    if faulty := [quote(name) for name, count in Counter(names).items() if count > 1 or not name]:
        raise ValueError(
            f"These labels are blank or repeated: {listing(faulty)}. "
            "Give each node a label of its own, or pass labels='none'."
        )
    return names
