"""Cells as labels, and cells in messages."""

import re
import unicodedata
from collections.abc import Sequence
from typing import TypeAlias

#: Text, or a number that a workbook stores as one.
Cell: TypeAlias = str | float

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
    while end and not label(row[end - 1]):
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
