"""Columns and ranges as a spreadsheet spells them."""

from string import ascii_uppercase


def column_index(letters: str) -> int:
    """Return the position from 0 of a column such as "AB"."""
    return sum((ord(x) - 64) * 26**power for power, x in enumerate(letters.upper()[::-1])) - 1


def spell_range(rows: list[int], columns: list[int]) -> str:
    """Return the argument that reads the largest square at the start of `rows` and `columns`."""
    last = min(len(rows), len(columns)) - 1
    corners = (f"{_letters(columns[k])}{rows[k] + 1}" for k in (0, last))
    return f"cells={':'.join(corners)!r}"


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]
