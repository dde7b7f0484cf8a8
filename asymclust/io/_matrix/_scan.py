"""One pass over a grid that keeps what is needed to locate a matrix: its top and its sides."""

from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from asymclust.io._formats._cells import Cell, Grid, cell_at, filled, label, label_key
from asymclust.io._formats._numbers import NumberParser
from asymclust.io._formats._words import is_total

_TOP_ROWS, _TOP_CELLS, _SIDE_COLUMNS = range(6, 1000), 20_000, 8
_NARROW = 500


@dataclass
class Layout:
    """Where a matrix lies. `rows` rise; `columns` and `names` are in the same order of nodes."""

    rows: list[int]
    columns: list[int]
    names: list[str] | None
    #: The index of the header row, or -1, and its cells as they stand above the columns.
    header_row: int = -1
    header: list[Cell] = field(default_factory=list)
    #: The index of the column of labels, or -1.
    label_column: int = -1
    #: If rows were paired with columns: the key of each column's label, and the rows of each key.
    column_keys: list[str] = field(default_factory=list)
    rows_by_key: dict[str, list[int]] = field(default_factory=dict)
    #: If labels have several levels: the header row and the label column of each.
    levels: list[tuple[int, int]] = field(default_factory=list)

    def cells_of(self, row: list[Cell]) -> list[Cell]:
        """Return the cells that `row` has in the columns of the nodes, without the blank ones."""
        return filled([cell_at(row, column) for column in self.columns])


class Scan:
    """The first rows of a grid, the columns that may hold labels, and the length of each row."""

    def __init__(self, grid: Grid, parser: NumberParser, totals: set[str] | None) -> None:
        grid.limits.check(len(grid.filled), "rows_of_a_matrix")
        self.grid, self.parser, self.totals = grid, parser, totals
        self.indices: list[int] = grid.filled.tolist()
        self.top = self._read_top()
        self.side: dict[int, dict[int, str]] = {column: {} for column in self._side_columns()}
        self.lengths: dict[int, int] = {}
        self.extents: dict[int, int] = {}
        width = max(self.side, default=0) + 1
        for index in self.indices:
            row, self.lengths[index], self.extents[index] = grid.outline(index, width)
            for column, labels in self.side.items():
                if text := label(cell_at(row, column)):
                    labels[index] = text

    def row(self, index: int) -> list[Cell]:
        """Return one row of the grid."""
        return self.top.get(index) or next(self.grid.rows(np.array([index])))

    def labels(self, layout: Layout) -> dict[int, str]:
        """Return the labels beside a matrix, by row."""
        return self.side.get(layout.label_column, {})

    def is_total(self, cell: Cell) -> bool:
        """Tell whether the label is listed as a total or, without a list, is such a word."""
        return is_total(cell) if self.totals is None else label_key(cell) in self.totals

    def only(self, rows: Iterable[int]) -> "Scan":
        """Return the scan as if all other rows were blank."""
        scan = copy(self)
        scan.indices = sorted(rows)
        scan.top = scan._read_top()
        scan.side = {j: {i: x[i] for i in scan.indices if i in x} for j, x in self.side.items()}
        return scan

    def _read_top(self) -> dict[int, list[Cell]]:
        top, count = {}, 0
        for index in self.indices[: _TOP_ROWS.stop]:
            top[index] = row = next(self.grid.rows(np.array([index])))
            count += len(row) - row.count("")
            if count > _TOP_CELLS and len(top) >= _TOP_ROWS.start:
                break
        return top

    def _side_columns(self) -> list[int]:
        """Return the first columns in use, the last of a narrow table, and the wordiest."""
        cells = [(j, cell) for row in self.top.values() for j, cell in enumerate(row) if cell != ""]
        used = sorted({column for column, _ in cells})
        texts = Counter(column for column, cell in cells if self.parser.is_text(cell))
        wordy = [column for column, _ in texts.most_common(_SIDE_COLUMNS)]
        last = used[-1:] if len(used) < _NARROW else []
        return sorted({*used[:_SIDE_COLUMNS], *last, *wordy})
