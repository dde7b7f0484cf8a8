"""Account for what lies around a matrix: rows of the wrong length, and numbers left unread."""

from statistics import mode

import numpy as np

from asymclust._runtime import warn
from asymclust.io._formats import Cell, cell_at, extent, is_number, listing, quote, quote_row
from asymclust.io._matrix._scan import Layout, Scan


def check_lengths(layout: Layout, scan: Scan) -> None:
    """Refuse a row with a cell too few or too many, since its numbers may have shifted."""
    lengths = [scan.lengths[row] for row in layout.rows]
    needed = max(layout.columns) + 1
    shortest = max(needed, min(extent(layout.header), mode(lengths)))
    if min(lengths) < shortest:
        index = layout.rows[lengths.index(min(lengths))]
        raise ValueError(
            f"The table has {shortest} columns, but {quote_row(index, scan.row(index))} has "
            f"{min(lengths)}. Fill its gaps with a dash, or pass the right sep=."
        )
    longest = min(lengths)
    for index in layout.rows:
        if scan.extents[index] > longest and any(map(is_number, scan.row(index)[longest:])):
            raise ValueError(
                f"The table has {longest} columns, but {quote_row(index, scan.row(index))} has "
                f"{scan.extents[index]}. Put quotation marks around cells that contain the "
                "separator, or pass the right sep=."
            )


def warn_of_dropped(layout: Layout, scan: Scan) -> None:
    """List the rows and columns that hold numbers and are not part of the matrix."""
    labels = scan.side[layout.label_column] if layout.label_column is not None else {}
    dropped: dict[str, dict[int, Cell]] = {
        "rows": {row: labels.get(row, "") for row in _dropped_rows(layout, scan)},
        "columns": {j: cell_at(layout.header, j) for j in _dropped_columns(layout, scan)},
    }
    if parts := [f"{axis} {_describe(lines)}" for axis, lines in dropped.items() if lines]:
        warn(
            f"Dropped numbers outside the table of {len(layout.rows)} nodes: {'; '.join(parts)}. "
            "If one of these is a node, give its row and its column the same label, used only "
            "once. If one was mistaken for a total, list the true totals in totals=."
        )


def _describe(lines: dict[int, Cell]) -> str:
    """List labelled lines first, as a misspelt label is what a reader looks for."""
    labelled = [f"{index + 1} ({quote(cell)})" for index, cell in lines.items() if cell != ""]
    return listing(labelled + [str(index + 1) for index, cell in lines.items() if cell == ""])


def _dropped_rows(layout: Layout, scan: Scan) -> list[int]:
    others = np.array(sorted(set(scan.indices) - {*layout.rows, layout.header_row}))
    return [
        int(index)
        for index, row in zip(others, scan.grid.rows(others), strict=True)
        if any(is_number(row[column]) for column in layout.columns if column < len(row))
    ]


def _dropped_columns(layout: Layout, scan: Scan) -> list[int]:
    width = max(scan.extents[row] for row in layout.rows)
    others = set(range(width)) - {*layout.columns, layout.label_column}
    found = {
        column
        for column in others & scan.side.keys()
        if any(is_number(scan.side[column].get(row, "")) for row in layout.rows)
    }
    pending = others - scan.side.keys()
    for row in scan.grid.raw_rows(np.array(layout.rows)):
        if not pending:
            break
        found |= {column for column in pending if is_number(str(cell_at(row, column)).strip())}
        pending -= found
    return sorted(found)
