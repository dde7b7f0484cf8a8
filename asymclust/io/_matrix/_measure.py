"""Choose one of the several columns that each node heads, such as an estimate and its margin."""

from collections.abc import Sequence

from asymclust.io._formats import Cell, label, label_key, listing, quote
from asymclust.io._matrix._scan import Layout, Scan


def measure_columns(layout: Layout, scan: Scan, measure: str) -> list[int]:
    """Return for each node the column that has both its label and the heading `measure`."""
    width = max(scan.lengths[row] for row in layout.rows)
    nodes = [label_key(cell) for cell in _spread(layout.header, width)]
    wanted = {nodes[column] for column in layout.columns}
    offered: dict[str, None] = {}
    for index, row in scan.top.items():
        if index < layout.rows[0] and index != layout.header_row and layout.header:
            columns: dict[str, dict[str, int]] = {}
            for column, cell in enumerate(_spread(row, width)):
                columns.setdefault(label_key(cell), {}).setdefault(nodes[column], column)
            complete = {key: own for key, own in columns.items() if own.keys() >= wanted}
            if own := complete.get(label_key(measure)):
                return [own[nodes[column]] for column in layout.columns]
            if len(complete) > 1:
                offered |= {label(cell): None for cell in row if label_key(cell) in complete}
    choices = listing([quote(text) for text in offered if text])
    raise ValueError(
        f"measure={measure!r} does not head a column of each node. "
        + (f"Pass one of {choices}." if choices else "No heading does, so leave out measure=.")
    )


def _spread(row: Sequence[Cell], width: int) -> list[Cell]:
    """Repeat each heading over the blank cells to its right, which a merged cell covers."""
    padded: list[Cell] = [*row[:width], *[""] * (width - len(row))]
    for column in range(1, width):
        if padded[column] == "":
            padded[column] = padded[column - 1]
    return padded
