"""Locate a matrix by the range of its numbers, written as in a spreadsheet."""

import re
from itertools import combinations
from string import ascii_uppercase

from asymclust.io._formats._cells import cell_at, label
from asymclust.io._matrix._by_label import fill_outer, join_levels
from asymclust.io._matrix._scan import Layout, Scan

_RANGE = re.compile(r"\$?([A-Z]{1,4})\$?([1-9]\d*):\$?([A-Z]{1,4})\$?([1-9]\d*)")
_HEADER_ROWS = 6


def find_by_range(scan: Scan, cells: str, labels: str) -> Layout:
    """Return the square in `cells`, named by the labels to its left or else above it."""
    if not (found := _RANGE.fullmatch(str(cells).strip().upper())):
        raise ValueError(f"cells must be the range of the numbers, such as 'B2:D4', not {cells!r}.")
    rows = [row for row in scan.indices if int(found[2]) <= row + 1 <= int(found[4])]
    columns = list(range(_column_index(found[1]), _column_index(found[3]) + 1))
    if len(rows) != len(columns) or not rows:
        raise ValueError(
            f"cells={cells!r} spans {len(rows)} rows that are not blank, and {len(columns)} "
            "columns. Pass the range of a square of numbers, without their labels."
        )
    layout = Layout(rows, columns, None)
    left = [column for column in scan.side if column < columns[0]]
    above = [row for row in scan.indices if row < rows[0]][-_HEADER_ROWS:]
    beside = _names({j: [scan.side[j].get(i, "") for i in rows] for j in left})
    headers = {index: scan.row(index) for index in above}
    over = _names({i: [label(cell_at(row, j)) for j in columns] for i, row in headers.items()})
    if beside:
        layout.label_column = beside[0]
    if over:
        layout.header_row, layout.header = over[0], headers[over[0]]
    names = {"rows": beside, "columns": over, "none": None}.get(labels, beside or over)
    if not names and labels in ("rows", "columns"):
        raise ValueError(f"labels={labels!r} was passed, but the {labels} have no distinct labels.")
    layout.names = names[1] if names else None
    return layout


def spell_range(rows: list[int], columns: list[int], indices: list[int]) -> str:
    """Return the argument that reads just these of the rows at `indices`, or "" if none does."""
    spanned = [index for index in indices if rows[0] <= index <= rows[-1]]
    if spanned != rows or columns != list(range(columns[0], columns[0] + len(rows))):
        return ""
    return f"cells='{_letters(columns[0])}{rows[0] + 1}:{_letters(columns[-1])}{rows[-1] + 1}'"


def _column_index(letters: str) -> int:
    return sum((ord(x) - 64) * 26**power for power, x in enumerate(letters[::-1])) - 1


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


def _names(lines: dict[int, list[str]]) -> tuple[int, list[str]] | None:
    """Return the last line, or pair of lines, that gives each node a name of its own."""
    for chosen in [*combinations(lines, 1)][::-1] + [*combinations(lines, 2)][::-1]:
        labels = list(zip(*(lines[line] for line in chosen), strict=True))
        names = join_levels(list(fill_outer(labels, range(len(chosen)))))
        if all(names) and len(set(names)) == len(names):
            return chosen[-1], names
    return None
