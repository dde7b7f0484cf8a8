"""One pass over a grid that keeps what is needed to locate a matrix: its top and its sides."""

from collections import Counter
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from asymclust.io._formats._cells import Cell, Grid, cell_at, filled, label
from asymclust.io._formats._numbers import NumberParser
from asymclust.io._formats._source import check_size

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


class Scan:
    """The first rows of a grid, the columns that may hold labels, and the length of each row."""

    def __init__(self, grid: Grid, parser: NumberParser) -> None:
        check_size(len(grid.filled), "rows in a matrix")
        self.grid, self.parser = grid, parser
        self.indices: list[int] = grid.filled.tolist()
        self.top = self._read_top()
        self.side: dict[int, dict[int, str]] = {column: {} for column in self._side_columns()}
        self.lengths: dict[int, int] = {}
        self.extents: dict[int, int] = {}
        outlines = grid.outlines(max(self.side, default=0) + 1)
        for index, (row, length, end) in zip(self.indices, outlines, strict=True):
            self.lengths[index], self.extents[index] = length, end
            for column, labels in self.side.items():
                if text := label(cell_at(row, column)):
                    labels[index] = text

    def row(self, index: int) -> list[Cell]:
        """Return one row of the grid."""
        return self.top.get(index) or next(self.grid.rows(np.array([index])))

    def labels(self, layout: Layout) -> dict[int, str]:
        """Return the labels beside a matrix, by row."""
        return self.side.get(layout.label_column, {})

    def only(self, rows: list[int]) -> "Scan":
        """Scan the grid again, as if all other rows were blank."""
        grid = copy(self.grid)
        grid.filled = np.array(rows)
        return Scan(grid, self.parser)

    def _read_top(self) -> dict[int, list[Cell]]:
        top, count = {}, 0
        indices = self.grid.filled[: _TOP_ROWS.stop]
        for index, row in zip(self.indices, self.grid.rows(indices), strict=False):
            top[index] = row
            count += len(filled(row))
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
