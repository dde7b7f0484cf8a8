"""Locate a matrix as the header row and the label column that share the most labels."""

from collections import defaultdict
from collections.abc import Callable

from asymclust.io._formats._cells import Cell, cell_at, counts_up, filled, label, label_key
from asymclust.io._formats._numbers import is_number
from asymclust.io._matrix._levels import add_levels
from asymclust.io._matrix._match import (
    affixed_matches,
    equal_matches,
    pair,
    rows_by_key,
    shared_key,
)
from asymclust.io._matrix._scan import Layout, Scan
from asymclust.io._matrix._totals import Totals


def find_by_label(scan: Scan, totals: Totals, *, certain: bool) -> Layout | None:
    """Return the best match, if any. Unless `certain` of labels, doubt those that are numbers."""

    def best_of(matches: list[Layout]) -> Layout | None:
        return next(
            (x for x in sorted(matches, key=_rank) if certain or _are_labels(x, scan)), None
        )

    equal = sorted(equal_matches(scan, totals), key=_rank)
    best = best_of(equal)
    size = len(best.rows) if best else 0
    whole = best and _is_whole(best, scan, spare=size / 100)
    affixed = [] if whole else list(affixed_matches(scan, totals, best))
    if other := best_of([match for match in affixed if len(match.rows) > size]):
        best = other
    elif best:
        labels = scan.labels(best)
        key = _distinguishing_key(best.header, list(labels.values()))
        best.column_keys, best.rows_by_key = list(map(key, best.header)), rows_by_key(labels, key)
        pair(best, scan, totals)
    else:
        return _numbered_levels(equal, scan, totals)
    best.names = [scan.labels(best)[row] for row in best.rows]
    return add_levels(best, equal + affixed, scan, totals) or best


def _numbered_levels(matches: list[Layout], scan: Scan, totals: Totals) -> Layout | None:
    """Find levels of labels that are all numbers, by the corner that they leave free."""
    free = [x for x in matches if not any(map(is_number, x.header[: x.label_column + 1]))]
    layout = add_levels(free[0], free, scan, totals) if free else None
    return layout if layout and _is_whole(layout, scan, spare=len(layout.levels)) else None


def _rank(match: Layout) -> tuple[int, ...]:
    """Prefer more labels, then the first table, then the header nearest to its numbers."""
    return -len(match.rows), match.rows[0], -match.header_row, match.label_column


def _is_whole(match: Layout, scan: Scan, spare: float) -> bool:
    """Tell whether the rows below the header, or the columns, are the nodes and `spare` more."""
    rows = sum(index > match.header_row for index in scan.indices)
    columns = max(scan.extents[row] for row in match.rows) - 1
    return min(rows, columns) <= len(match.rows) + spare


def _distinguishing_key(header: list[Cell], labels: list[str]) -> Callable[[Cell], str]:
    """Return `shared_key`, except for spellings that both axes tell apart, such as a and A."""
    spellings = defaultdict(list)
    for text in set(map(label, header)).intersection(labels):
        spellings[shared_key(text)].append(text)
    exact = {text for texts in spellings.values() if len(texts) > 1 for text in texts}
    return lambda cell: "\0" + label(cell) if label(cell) in exact else shared_key(cell)


def _are_labels(match: Layout, scan: Scan) -> bool:
    """Tell labels from values that a row and a column share, as those of a symmetric matrix do."""
    parser = scan.parser
    words = sum(parser.is_text(match.header[column]) for column in match.columns)
    if words > 1 or 2 * words >= len(match.rows):
        return True
    corner = cell_at(match.header, match.label_column)
    numbers = [label_key(cell) for cell in match.header if is_number(cell)]
    if (
        is_number(corner)
        or len(set(numbers)) < len(numbers)
        or 2 * len(match.rows) <= len(numbers)
        or _follows_numbers(match, scan)
    ):
        return False
    diagonal = map(cell_at, map(scan.row, match.rows[:8]), match.columns)
    if parser.is_text(corner) or any(cell != corner for cell in diagonal):
        return True
    return corner == "" and _are_labels_despite_blank_diagonal(match, scan)


def _follows_numbers(match: Layout, scan: Scan) -> bool:
    """Tell whether the row above the header holds numbers in the columns of the table."""
    position = scan.indices.index(match.header_row)
    above = scan.row(scan.indices[position - 1]) if position else []
    numbers = [cell for j in match.columns if is_number(cell := cell_at(above, j))]
    varied = len(set(numbers)) > 1  # Unlike a year that is repeated above each column.
    return varied and len(above) >= len(match.header) and 2 * len(numbers) > len(match.rows)


def _are_labels_despite_blank_diagonal(match: Layout, scan: Scan) -> bool:
    """Decide whether the blank corner is the first cell of the diagonal, or lies outside it."""
    nodes = [match.header[column] for column in match.columns]
    if sum(map(is_number, nodes)) < sum(map(is_number, match.header)):
        return False
    block = [[cell_at(row, j) for j in match.columns[:8]] for row in map(scan.row, match.rows[:8])]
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
