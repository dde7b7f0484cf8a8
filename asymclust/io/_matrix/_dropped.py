"""Account for what lies around a matrix: rows of the wrong length, and numbers left unread."""

from dataclasses import dataclass, field
from statistics import mode

import numpy as np

from asymclust.io._formats._cells import Cell, cell_at, extent, label, listing, quote, quote_row
from asymclust.io._formats._numbers import is_number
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


@dataclass
class Dropped:
    """The rows and columns that hold numbers and are not part of the matrix, with their labels."""

    rows: dict[int, Cell]
    columns: dict[int, Cell]
    #: The labels of those that were taken for totals because of their numbers.
    sums: set[Cell] = field(default_factory=set)

    @classmethod
    def around(cls, layout: Layout, scan: Scan) -> "Dropped":
        """Find what `layout` leaves out."""
        return cls(
            {row: scan.labels(layout).get(row, "") for row in _dropped_rows(layout, scan)},
            {j: cell_at(layout.header, j) for j in _dropped_columns(layout, scan)},
        )

    def add_sums(self, layout: Layout, nodes: list[int]) -> None:
        """Move the `nodes`, which rise, out of `layout`."""
        names = layout.names or []
        for node in reversed(nodes):
            name = self.rows[layout.rows.pop(node)] = names.pop(node)
            self.columns[layout.columns.pop(node)] = name
            self.sums.add(name)

    def between(self, layout: Layout, count: int, node: int) -> list[list[Cell]]:
        """Return the labels of the rows, and of the columns, from the first nodes to `node`."""
        spans = [(max(lines[:count]), lines[node]) for lines in (layout.rows, layout.columns)]
        return [
            [cell for index, cell in lines.items() if start < index < stop and cell != ""]
            for lines, (start, stop) in zip((self.rows, self.columns), spans, strict=True)
        ]

    def __str__(self) -> str:
        axes = {"rows": self.rows, "columns": self.columns}
        return "; ".join(f"{axis} {_describe(lines)}" for axis, lines in axes.items() if lines)


def _describe(lines: dict[int, Cell]) -> str:
    """List labelled lines first, as a misspelt label is what a reader looks for."""
    ordered = sorted(lines, key=lambda index: (lines[index] == "", index))
    return listing([f"{i + 1}" + f" ({quote(lines[i])})" * (lines[i] != "") for i in ordered])


def _dropped_rows(layout: Layout, scan: Scan) -> list[int]:
    headers = {layout.header_row, *(row for row, _ in layout.levels)}
    others = np.array(sorted(set(scan.indices) - {*layout.rows, *headers}))
    return [
        int(index)
        for index, row in zip(others, scan.grid.raw_rows(others), strict=True)
        if any(is_number(label(row[column])) for column in layout.columns if column < len(row))
    ]


def _dropped_columns(layout: Layout, scan: Scan) -> list[int]:
    width = max(scan.extents[row] for row in layout.rows)
    others = set(range(width)) - {*layout.columns, layout.label_column}
    others -= {column for _, column in layout.levels}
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
