"""Locate a matrix as the header row and the label column that share the most labels."""

from asymclust.io._formats._cells import cell_at, counts_up, filled, label, label_key
from asymclust.io._formats._numbers import is_number
from asymclust.io._matrix._levels import add_levels
from asymclust.io._matrix._match import equal_matches, loose_matches
from asymclust.io._matrix._scan import Layout, Scan


def find_by_label(scan: Scan, *, certain: bool) -> Layout | None:
    """Return the best match, if any. Unless `certain` of labels, doubt those that are numbers."""

    def best_of(matches: list[Layout]) -> Layout | None:
        # Prefer more labels, then the first table, then the header nearest to its numbers.
        matches.sort(key=lambda x: (-len(x.rows), x.rows[0], -x.header_row, x.label_column))
        return next((match for match in matches if certain or _are_labels(match, scan)), None)

    best = best_of(matches := list(equal_matches(scan)))
    size = len(best.rows) if best else 0
    if not (best and _is_whole(best, scan, spare=size / 100)):
        loose = list(loose_matches(scan, best))
        best = best_of([match for match in loose if len(match.rows) > size]) or best
        matches += loose
    if not best:  # Levels of labels that are all numbers show by the corner that they leave free.
        free = [x for x in matches if not any(map(is_number, x.header[: x.label_column + 1]))]
        best = add_levels(free[0], free, scan) if free else None
        return best if best and _is_whole(best, scan, spare=len(best.levels)) else None
    best.names = [scan.labels(best)[row] for row in best.rows]
    if len(set(best.names)) < len(best.names):  # Only their codes tell the rows apart.
        best.names = [label(best.header[column]) for column in best.columns]
    return add_levels(best, matches, scan) or best


def _is_whole(match: Layout, scan: Scan, spare: float) -> bool:
    """Tell whether the rows below the header, or the columns, are the nodes and `spare` more."""
    rows = sum(index > match.header_row for index in scan.indices)
    columns = max(scan.extents[row] for row in match.rows) - 1
    return min(rows, columns) <= len(match.rows) + spare


def _are_labels(match: Layout, scan: Scan) -> bool:
    """Tell labels from values that a row and a column share, as those of a symmetric matrix do."""
    nodes, corner = match.cells_of(match.header), cell_at(match.header, match.label_column)
    if (words := sum(map(scan.parser.is_text, nodes))) > 1 or 2 * words >= len(nodes):
        return True
    numbers = [label_key(cell) for cell in match.header if is_number(cell)]
    if is_number(corner) or len(set(numbers)) < len(numbers) or 2 * len(nodes) <= len(numbers):
        return False
    above = next((row for i, row in reversed(scan.top.items()) if i < match.header_row), [])
    values = list(filter(is_number, match.cells_of(above)))
    if len(set(values)) > 1 and len(above) >= len(match.header) and 2 * len(values) > len(nodes):
        return False
    block = [[cell_at(row, j) for j in match.columns[:8]] for row in map(scan.row, match.rows[:8])]
    if scan.parser.is_text(corner) or any(row[k] != corner for k, row in enumerate(block)):
        return True
    # The corner is like the diagonal, so it may be the first cell of that.
    if corner != "" or len(nodes) - words < len(numbers):
        return False
    is_symmetric = block == [list(column) for column in zip(*block, strict=True)]
    return not is_symmetric or (counts_up(nodes) and len(filled(above)) <= len(nodes))
