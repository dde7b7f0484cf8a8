"""Rows of cells, as text files and sheets hold them, and cells as labels and in messages."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from asymclust._runtime import Array
from asymclust.io._formats._source import Limits

#: Text, or a number that a workbook stores as one.
Cell: TypeAlias = str | float

#: What a sheet holds in place of a formula that has no result.
UNCALCULATED = "=uncalculated formula"
RECALCULATE = "Open the workbook in a spreadsheet, recalculate it and save it."
#: What a sheet holds in place of a value that could not be had. "#N/A" is a missing value.
FAULTS = frozenset([UNCALCULATED, "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"])

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
_WHOLE_NUMBER = re.compile(r"(-?\d+)\.0")
_MAX_LISTED = 25


def label(cell: Cell) -> str:
    """Return the cell as a node's name: text, without outer spaces, its accents composed."""
    if not isinstance(cell, str):
        return str(cell).removesuffix(".0")
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def label_key(cell: Cell) -> str:
    """Return what all spellings of a label share, whatever their case, spacing or final stop."""
    plain = isinstance(cell, str) and cell.isascii()
    text = str(cell) if plain else unicodedata.normalize("NFKC", label(cell))
    key = " ".join(text.casefold().split())
    if key.endswith(".0") and _WHOLE_NUMBER.fullmatch(key):
        return key[:-2]
    return key.removesuffix(".") or key


def counts_up(cells: Sequence[Cell]) -> bool:
    """Tell whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., as programs number their rows."""
    start = int(bool(cells) and label_key(cells[0]) == "1")
    return all(label_key(cell) == str(count) for count, cell in enumerate(cells, start))


def cell_at(row: Sequence[Cell], column: int) -> Cell:
    """Return a cell of `row`, which is blank beyond its end."""
    return row[column] if column < len(row) else ""


def extent(row: Sequence[Cell]) -> int:
    """Return the length of `row` without the blank cells at its end."""
    end = len(row)
    while end and (row[end - 1] == "" or not label(row[end - 1])):
        end -= 1
    return end


def filled(row: Sequence[Cell]) -> list[Cell]:
    """Return the cells of `row` that are not blank."""
    return [cell for cell in row if cell != ""]


def quote(cell: Cell) -> str:
    """Quote a cell in a message."""
    text = label(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def quote_row(index: int, row: Sequence[Cell]) -> str:
    """Quote a row in a message, with its number as a spreadsheet shows it."""
    return f"row {index + 1} ({quote(' | '.join(map(label, row[: min(extent(row), 30)])))})"


def listing(items: Sequence[str]) -> str:
    """Join `items` for a message, and count those that would make it too long."""
    rest = len(items) - _MAX_LISTED
    return ", ".join(items[:_MAX_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


class Grid(ABC):
    """Rows of cells, counted from zero, blank rows included."""

    #: The indices of the rows that are not blank, in rising order.
    filled: Array
    limits: Limits
    #: Whether 1.200 is a fraction if no other number settles it.
    presumes_point = False

    @abstractmethod
    def raw_rows(self, indices: Array) -> Iterator[Sequence[Cell]]:
        """Yield the rows at the rising `indices`. Their cells may have outer spaces."""

    @abstractmethod
    def begin_with(self, characters: str) -> Array:
        """Tell for each filled row whether it begins with one of `characters`."""

    @abstractmethod
    def copies(self, index: int) -> list[int]:
        """List the later rows that are the same as the row at `index`."""

    def outline(self, index: int, width: int) -> tuple[Sequence[Cell], int, int]:
        """Return at least the first `width` cells of a row, its length and its extent."""
        row = next(self.raw_rows(np.array([index])))
        return row, len(row), extent(row)

    def rows(self, indices: Array) -> Iterator[list[Cell]]:
        """Yield the rows at the rising `indices`, their cells without outer spaces."""
        for row in self.raw_rows(indices):
            yield [cell.strip() if isinstance(cell, str) else cell for cell in row]
