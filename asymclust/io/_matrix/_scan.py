"""One pass over a grid that keeps what is needed to locate a matrix: its top and its sides."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from asymclust.io._formats import Cell, Grid, NumberParser, cell_at, check_size, filled, label

_TOP_ROWS, _TOP_CELLS, _SIDE_COLUMNS = range(6, 1000), 20_000, 8
_NARROW = 500


@dataclass
class Layout:
    """Where a matrix lies. `rows` rise; `columns` and `names` are in the same order of nodes."""

    rows: list[int]
    columns: list[int]
    names: list[str] | None
    #: The index of the header row, and its cells as they stand above the columns.
    header_row: int | None = None
    header: list[Cell] = field(default_factory=list)
    label_column: int | None = None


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
