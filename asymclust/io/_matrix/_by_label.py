"""Locate a matrix as the header row and the label column that share the most labels."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from asymclust.io._formats import (
    Cell,
    cell_at,
    counts_up,
    extent,
    filled,
    is_number,
    label,
    label_key,
)
from asymclust.io._matrix._scan import Layout, Scan
from asymclust.io._matrix._totals import Totals


@dataclass
class _Match:
    """A header row and a label column, and the rows and columns of the labels that they share."""

    header_row: int
    header: list[Cell]
    label_column: int
    pairs: list[tuple[int, int]]

    def rank(self) -> tuple[int, ...]:
        """Prefer more labels, then the first table, then the header nearest to its numbers."""
        return -len(self.pairs), self.pairs[0][0], -self.header_row, self.label_column


def find_by_label(scan: Scan, totals: Totals, *, certain: bool) -> Layout | None:
    """Return the best match, if any. Unless `certain` of labels, doubt those that are numbers."""
    for match in sorted(_matches(scan, totals), key=_Match.rank):
        if certain or _are_labels(match, scan):
            labels = scan.side[match.label_column]
            key = _distinguishing_key(match.header, list(labels.values()))
            rows = _rows_by_key(labels, key)
            pairs = _pair([key(cell) for cell in match.header], rows, match, totals)
            return Layout(
                rows=[row for row, _ in pairs],
                columns=[column for _, column in pairs],
                names=[labels[row] for row, _ in pairs],
                header_row=match.header_row,
                header=match.header,
                label_column=match.label_column,
            )
    return None


def _shared_key(cell: Cell) -> str:
    """Return `label_key` without leading zeros, which a spreadsheet may drop on one axis only."""
    key = label_key(cell)
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def _matches(scan: Scan, totals: Totals) -> Iterator[_Match]:
    sides = {j: _rows_by_key(labels, _shared_key) for j, labels in scan.side.items()}
    for index, row in scan.top.items():
        keys = [_shared_key(cell) for cell in row]
        distinct = set(keys)
        for column, rows in sides.items():
            if len(rows.keys() & distinct) < 2:
                continue
            shift = int(column == 0 and _lacks_corner(scan, index, rows.get(keys[0], [])))
            match = _Match(index, [""] * shift + row, column, [])
            match.pairs = _pair([""] * shift + keys, rows, match, totals)
            if len(match.pairs) > 1:
                yield match


def _rows_by_key(labels: dict[int, str], key: Callable[[Cell], str]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for index, text in labels.items():
        if text.strip("-–—.…:"):
            rows[key(text)].append(index)
    return dict(rows)


def _pair(
    keys: list[str], rows: dict[str, list[int]], match: _Match, totals: Totals
) -> list[tuple[int, int]]:
    """Pair the first column that has each label with the first row below the header that has it."""
    pairs: dict[str, tuple[int, int]] = {}
    for column, key in enumerate(keys):
        if key in rows and key not in pairs and column != match.label_column:
            row = next((row for row in rows[key] if row > match.header_row), None)
            if row is not None and match.header[column] not in totals:
                pairs[key] = row, column
    return sorted(pairs.values())


def _lacks_corner(scan: Scan, index: int, namesakes: list[int]) -> bool:
    """Tell whether a header begins with a node's label, not above the row labels, as R writes."""
    header = scan.top[index]
    row = next((row for row in namesakes if row > index), None)
    if row is None:
        return False
    if scan.lengths[row] == len(header) + 1:
        return True
    return scan.parser.is_text(header[0]) and scan.extents[row] == extent(header) + 1


def _distinguishing_key(header: list[Cell], labels: list[str]) -> Callable[[Cell], str]:
    """Return `_shared_key`, except for spellings that both axes tell apart, such as a and A."""
    spellings = defaultdict(list)
    for text in set(map(label, header)).intersection(labels):
        spellings[_shared_key(text)].append(text)
    exact = {text for texts in spellings.values() if len(texts) > 1 for text in texts}
    return lambda cell: "\0" + label(cell) if label(cell) in exact else _shared_key(cell)


def _are_labels(match: _Match, scan: Scan) -> bool:
    """Tell labels from values that a row and a column share, as those of a symmetric matrix do."""
    parser = scan.parser
    words = sum(parser.is_text(match.header[column]) for _, column in match.pairs)
    if words > 1 or 2 * words >= len(match.pairs):
        return True
    corner = cell_at(match.header, match.label_column)
    numbers = [label_key(cell) for cell in match.header if is_number(cell)]
    if (
        is_number(corner)
        or len(set(numbers)) < len(numbers)
        or 2 * len(match.pairs) <= len(numbers)
        or _follows_numbers(match, scan)
    ):
        return False
    diagonal = (cell_at(scan.row(row), column) for row, column in match.pairs[:8])
    if parser.is_text(corner) or any(cell != corner for cell in diagonal):
        return True
    return corner == "" and _are_labels_despite_blank_diagonal(match, scan)


def _follows_numbers(match: _Match, scan: Scan) -> bool:
    """Tell whether the row above the header holds numbers in the columns of the table."""
    position = scan.indices.index(match.header_row)
    above = scan.row(scan.indices[position - 1]) if position else []
    numbers = [cell for _, j in match.pairs if is_number(cell := cell_at(above, j))]
    varied = len(set(numbers)) > 1  # Unlike a year that is repeated above each column.
    return varied and len(above) >= len(match.header) and 2 * len(numbers) > len(match.pairs)


def _are_labels_despite_blank_diagonal(match: _Match, scan: Scan) -> bool:
    """Decide whether the blank corner is the first cell of the diagonal, or lies outside it."""
    nodes = [match.header[column] for _, column in match.pairs]
    if sum(map(is_number, nodes)) < sum(map(is_number, match.header)):
        return False
    first = match.pairs[:8]
    block = [[cell_at(row, j) for _, j in first] for row in (scan.row(i) for i, _ in first)]
    if block != [list(column) for column in zip(*block, strict=True)]:
        return True
    above = [row for index, row in scan.top.items() if index < match.header_row][-1:]
    if filled(match.header[: match.label_column]) or any(
        len(filled(row)) > len(nodes) for row in above
    ):
        return False
    if counts_up(nodes):
        return True
    raise ValueError(
        f"Row {match.header_row + 1} and column {match.label_column + 1} hold the same numbers, "
        "which may be labels or the values of a symmetric matrix. "
        "Say which, with labels='both' or labels='none'."
    )
