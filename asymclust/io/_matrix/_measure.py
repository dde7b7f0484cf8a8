"""Choose one of the several columns that each node heads, such as an estimate and its margin."""

from collections.abc import Iterator, Sequence

from asymclust.io._formats._cells import Cell, filled, label, label_key, listing, quote
from asymclust.io._matrix._scan import Layout, Scan


def measure_columns(layout: Layout, scan: Scan, measure: str) -> list[int]:
    """Return for each node the column that has both its label and the heading `measure`."""
    offered = []
    for choices in _measures(layout, scan):
        for heading, columns in choices.items():
            if label_key(heading) == label_key(measure):
                return columns
        offered += list(map(quote, choices)) * (len(choices) > 1)
    remedy = f"Pass one of {listing(offered)}." if offered else "None does, so leave out measure=."
    raise ValueError(f"measure={measure!r} does not head a column of each node. {remedy}")


def offered_measures(layout: Layout, scan: Scan) -> list[str]:
    """Return the headings of the columns that each node heads, if there are several."""
    return next((list(choices) for choices in _measures(layout, scan) if len(choices) > 1), [])


def _measures(layout: Layout, scan: Scan) -> Iterator[dict[str, list[int]]]:
    """Yield for each row above the numbers its headings that all nodes have, and their columns."""
    width = max(scan.lengths[row] for row in layout.rows)
    nodes = _spread(layout.column_keys or list(map(label_key, layout.header)), width)
    wanted = [nodes[column] for column in layout.columns]
    for index, row in scan.top.items():
        if index < layout.rows[0] and index != layout.header_row and layout.header:
            columns: dict[str, dict[Cell, int]] = {}
            for column, cell in enumerate(_spread(row, width)):
                columns.setdefault(label_key(cell), {}).setdefault(nodes[column], column)
            headings = {label_key(cell): label(cell) for cell in reversed(filled(row))}
            yield {
                headings[key]: [own[node] for node in wanted]
                for key, own in columns.items()
                if key in headings and all(node in own for node in wanted)
            }


def _spread(row: Sequence[Cell], width: int) -> list[Cell]:
    """Repeat each heading over the blank cells to its right, which a merged cell covers."""
    padded: list[Cell] = [*row[:width], *[""] * (width - len(row))]
    for column in range(1, width):
        if padded[column] == "":
            padded[column] = padded[column - 1]
    return padded
