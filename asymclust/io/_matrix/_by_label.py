"""Locate a matrix as the header row and the label column that share the most labels."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

from asymclust.io._formats._cells import Cell, cell_at, counts_up, extent, filled, label, label_key
from asymclust.io._formats._numbers import is_number
from asymclust.io._matrix._by_position import are_default_names
from asymclust.io._matrix._scan import Layout, Scan

_PART = re.compile(r"[^\W\d_]+|\d+")
_HEADER_ROWS = 40
_JOINT = " / "
_MAX_MATCHES = 12


def find_by_label(scan: Scan, *, certain: bool) -> Layout | None:
    """Return the best match, if any. Unless `certain` of labels, doubt those that are numbers."""

    def best_of(matches: list[Layout]) -> Layout | None:
        # Prefer more labels, then the first table, then the header nearest to its numbers.
        matches.sort(key=lambda x: (-len(x.rows), x.rows[0], -x.header_row, x.label_column))
        return next((match for match in matches if certain or _are_labels(match, scan)), None)

    best = best_of(matches := list(_equal_matches(scan)))
    size = len(best.rows) if best else 0
    if not (best and _is_whole(best, scan, spare=size / 100)):
        loose = list(_loose_matches(scan, best))
        best = best_of([match for match in loose if len(match.rows) > size]) or best
        matches += loose
    if not best:  # Levels of labels that are all numbers show by the corner that they leave free.
        free = [x for x in matches if not any(map(is_number, x.header[: x.label_column + 1]))]
        best = _add_levels(free[0], free, scan) if free else None
        return best if best and _is_whole(best, scan, spare=len(best.levels)) else None
    best.names = [scan.labels(best)[row] for row in best.rows]
    if len(set(best.names)) < len(best.names):  # Only their codes tell the rows apart.
        best.names = [label(best.header[column]) for column in best.columns]
    return _add_levels(best, matches, scan) or best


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


def shared_key(cell: Cell) -> str:
    """Return `label_key` without leading zeros, which a spreadsheet may drop on one axis only."""
    key = label_key(cell)
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def parts(cell: Cell) -> list[str]:
    """Split a label into its words and numbers: "CPA_A01" into "cpa", "a" and "1"."""
    return [part.lstrip("0") or "0" for part in _PART.findall(label_key(cell))]


def _group(labels: dict[int, str], key: Callable[[Cell], str]) -> dict[str, list[int]]:
    """Group the rows of a label column by the keys of their labels."""
    rows = defaultdict(list)
    for index, text in labels.items():
        if text.strip("-–—.…:") and (own := key(text)):
            rows[own].append(index)
    return dict(rows)


def _equal_matches(scan: Scan) -> Iterator[Layout]:
    """Yield each header row and label column that share two labels or more.

    Below the header of a match of words, only those that share more than it does.
    """
    sides = {j: _group(labels, shared_key) for j, labels in scan.side.items()}
    size, start = 1, 0
    for index, row in scan.top.items():
        least = size if index >= start else 1
        keys = list(map(shared_key, row)) if len(set(row)) > least else []
        distinct = set(keys)
        for column, rows in sides.items():
            if len(rows.keys() & distinct) > least:
                key = _distinguishing_key(row, scan.side[column].values())
                own = rows if key is shared_key else _group(scan.side[column], key)
                match = _match(scan, index, keys if own is rows else [*map(key, row)], column, own)
                if len(match.rows) > 1:
                    yield match
                words = (scan.parser.is_text(match.header[j]) for j in match.columns[:2])
                if len(match.rows) > size and all(words):
                    size, start = len(match.rows), match.rows[0]


def _distinguishing_key(header: list[Cell], labels: Iterable[str]) -> Callable[[Cell], str]:
    """Return `shared_key`, except for spellings that both axes tell apart, such as a and A."""
    common = set(map(label, header)).intersection(labels)
    spellings = Counter(map(shared_key, common))
    exact = {text for text in common if spellings[shared_key(text)] > 1}
    if not exact:
        return shared_key
    return lambda cell: "\1" + label(cell) if label(cell) in exact else shared_key(cell)


def _loose_matches(scan: Scan, known: Layout | None) -> Iterator[Layout]:
    """Yield the matches of labels that differ in punctuation, or by an affix such as "CPA_".

    Labels lie above and to the left of the numbers, some of which may be `known`. A heading may
    join the code and the name that a row has in two cells.
    """
    indices = [i for i in list(scan.top)[:_HEADER_ROWS] if not known or i < known.rows[0]]
    tops = {index: _Line(scan.top[index], scan) for index in indices}
    joined = [
        (j, {i: order.format(scan.side[j - 1].get(i, ""), text) for i, text in labels.items()})
        for order in ("{0} {1}", "{1} {0}")
        for j, labels in list(scan.side.items())[:3]
        if j - 1 in scan.side and sum(map(scan.parser.is_text, labels.values())) > len(labels) / 2
    ]
    for column, labels in [*scan.side.items(), *joined]:
        if known and column >= min(known.columns):
            continue
        side = _Line(labels.values(), scan)
        for index, top in tops.items():
            affixes = top.affixes(side) | side.affixes(top)
            comparable = affixes or (top.is_text and side.is_text)
            if not comparable or len(top.counts.keys() & side.counts.keys()) < 2:
                continue
            stem = partial(_stem, affixes=affixes)
            keys = list(map(stem, scan.top[index]))
            match = _match(scan, index, keys, column, _group(labels, stem))
            enough = len(match.rows) >= max(2, min(top.size, side.size) / 4)
            if enough and (not affixes or _differ_by(affixes, match, scan)):
                yield match


def _stem(cell: Cell, affixes: set[str]) -> str:
    return " ".join(part for part in parts(cell) if part not in affixes)


class _Line:
    """The distinct labels of a row or a column, and how many of them have each part."""

    def __init__(self, cells: Iterable[Cell], scan: Scan) -> None:
        self._labels = [cell for cell in dict.fromkeys(cells) if cell != ""]
        self.size = len(self._labels)
        sample = self._labels[:: 1 + self.size // 16]
        self.is_text = 2 * sum(map(scan.parser.is_text, sample)) > len(sample)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(part for cell in self._labels for part in set(parts(cell)))

    def affixes(self, other: "_Line") -> set[str]:
        """Return the parts that many of these labels have, and few of the `other` line."""
        many = max(2, min(self.size, other.size) / 4)
        common = [part for part, n in self.counts.items() if n >= many] if self.is_text else []
        return {part for part in common if self.counts[part] > 2 * other.counts[part]}


def _differ_by(affixes: set[str], match: Layout, scan: Scan) -> bool:
    """Tell whether nearly all nodes have an affix, and neither axis is values or a mere count."""
    labels = scan.labels(match)
    corner = cell_at(match.header, match.label_column)
    firsts = labels[match.rows[0]], match.header[match.columns[0]]
    if any(map(is_number, firsts)) and re.search(r"\d", str(corner)) and not is_number(corner):
        return False  # The corner is a node's label, and the numbers are values.
    above = filled(match.header[match.label_column + 1 :])
    beside = [text for row, text in labels.items() if row > match.header_row]
    for line in above, beside:
        if are_default_names([label(cell) for cell in line if not scan.is_total(cell)]):
            return False
    pairs = zip(match.rows, match.columns, strict=True)
    bare = sum(affixes.isdisjoint(parts(labels[i]) + parts(match.header[j])) for i, j in pairs)
    return 5 * bare <= len(match.rows)


def _match(
    scan: Scan, index: int, keys: list[str], column: int, rows: dict[str, list[int]]
) -> Layout:
    header = scan.top[index]
    # R begins a header with the first node's label, and has no cell above those of the rows.
    row = next((row for row in rows.get(keys[0], []) if row > index and not column), None)
    lacks_corner = row is not None and (
        scan.lengths[row] == len(header) + 1
        or (scan.parser.is_text(header[0]) and scan.extents[row] == extent(header) + 1)
    )
    shift = [""] * lacks_corner
    return _pair(Layout([], [], None, index, [*shift, *header], column, shift + keys, rows), scan)


def _pair(match: Layout, scan: Scan) -> Layout:
    """Pair the first column that has each key with the first row below the header that has it."""
    pairs: dict[str, tuple[int, int]] = {}
    for column, key in enumerate(match.column_keys):
        if key in match.rows_by_key and key not in pairs and column != match.label_column:
            row = next((row for row in match.rows_by_key[key] if row > match.header_row), None)
            if row is not None and not scan.is_total(cell_at(match.header, column)):
                # A section may be headed by the name of its first node.
                heads = scan.extents[row] <= match.label_column + 1 <= column
                pairs[key] = row + (heads and row + 1 in match.rows_by_key[key]), column
    found = sorted(pairs.values())
    while len(found) > 1 and _is_heading(*found[0], match.header, scan):
        del found[0]
    match.rows, match.columns = [row for row, _ in found], [column for _, column in found]
    return match


def _is_heading(row: int, column: int, header: Sequence[Cell], scan: Scan) -> bool:
    """Tell whether a label such as "Code" stands both above and beside other labels."""
    if column not in scan.side or not scan.parser.is_text(cell_at(header, column)):
        return False
    cells = scan.row(row)
    if scan.parser.is_text(cell_at(cells, column)) and not any(map(is_number, cells)):
        return True
    below = {cell_at(other, column) for index, other in scan.top.items() if index >= row}
    return not any(map(is_number, below)) and sum(map(scan.parser.is_text, below)) > 1


def _add_levels(best: Layout, matches: list[Layout], scan: Scan) -> Layout | None:
    """Combine `best` with other matches outside its numbers, if that tells more nodes apart."""
    levels, found = [best], None
    first_row, first_column = best.rows[0], min(best.columns)
    outside = [m for m in matches if m.header_row < first_row and m.label_column < first_column]
    for match in outside[:_MAX_MATCHES]:
        if all(
            match.header_row != level.header_row and match.label_column != level.label_column
            for level in levels
        ):
            combined = _combine([*levels, match], scan)
            if len(combined.rows) > len((found or best).rows):
                levels, found = [*levels, match], combined
    return found


def _combine(levels: list[Layout], scan: Scan) -> Layout:
    """Return the layout whose keys are those of all `levels` together."""
    top = max(level.header_row for level in levels)
    rows = [row for row in scan.indices if row > top]
    columns = range(max(len(level.header) for level in levels))
    left = max(level.label_column for level in levels)
    downwards = sorted(range(len(levels)), key=lambda k: levels[k].header_row)
    rightwards = sorted(range(len(levels)), key=lambda k: levels[k].label_column)
    keys = [{i: key for key, own in level.rows_by_key.items() for i in own} for level in levels]
    beside = fill_outer([[own.get(i, "") for own in keys] for i in rows], rightwards)
    texts = [[scan.side[level.label_column].get(i, "") for level in levels] for i in rows]
    labels = dict(zip(rows, fill_outer(texts, rightwards), strict=True))
    above = [[str(cell_at(x.column_keys, j)) * (j > left) for x in levels] for j in columns]

    rows_by_key = defaultdict(list)
    for row, own in zip(rows, beside, strict=True):
        if any(own) and not any(map(scan.is_total, labels[row])):
            rows_by_key["\0".join(own)].append(row)
    layout = replace(
        levels[downwards[-1]],
        column_keys=["\0".join(own) * any(own) for own in fill_outer(above, downwards)],
        rows_by_key=dict(rows_by_key),
        levels=[(level.header_row, level.label_column) for level in levels],
    )
    _pair(layout, scan)
    layout.names = join_levels([labels[row] for row in layout.rows])
    return layout


def fill_outer(lines: Sequence[Sequence[str]], order: Sequence[int]) -> Iterator[list[str]]:
    """Repeat the outer labels that a line leaves blank. `order` lists levels from the outside."""
    previous = [""] * len(order)
    for line in map(list, lines):
        for level in order if any(line) else ():
            if line[level]:
                break
            line[level] = previous[level]
        previous = line if any(line) else previous
        yield line


def join_levels(labels: list[list[str]]) -> list[str]:
    """Name each node by all its labels, beginning with the level that changes least often."""
    levels = sorted(zip(*labels, strict=True), key=lambda x: sum(a != b for a, b in pairwise(x)))
    return [_JOINT.join(filter(None, own)) for own in zip(*levels, strict=True)]
