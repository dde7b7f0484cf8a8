"""Which rows of an edge list are links, and which are comments, titles, the header or notes."""

import re
from dataclasses import dataclass
from itertools import dropwhile
from statistics import mode

import numpy as np

from asymclust._runtime import Array, warn
from asymclust.io._edgelist._columns import YEAR, Chosen, heads_weights, mostly_numbers
from asymclust.io._formats._cells import (
    Cell,
    Grid,
    counts_up,
    extent,
    filled,
    is_total,
    label,
    label_key,
    listing,
    quote_row,
)
from asymclust.io._formats._numbers import NumberParser, is_number

_HEAD_ROWS, _TAIL_ROWS = 200, 30
_NOTE = re.compile(r"(?i)(data )?(sources?|(foot)?notes?|quellen?|fuente|fonte|bron)\s?:(\s|$)|```")
_RULE = re.compile(r"[-=_+:|]*[-=_]{3}[-=_+:|]*")
_UNDIRECTED = re.compile(r"(?i)[#%]\s*(sym|undirected)\b")


@dataclass
class LinkRows:
    """The rows that are links, the first of them, and the headings of their columns."""

    rows: Array
    sample: list[list[Cell]]
    headings: list[str] | None
    #: No link may have content beyond this many cells.
    width: int
    says_undirected: bool


class _UsualRow:
    """What most of the first rows look like."""

    def __init__(self, rows: list[list[Cell]], parser: NumberParser) -> None:
        wide = [row for row in reversed(rows) if len(filled(row)) > 1] or rows
        numeric = [row for row in wide if any(map(is_number, row))]
        self.extent = mode(map(extent, numeric if 3 * len(numeric) >= len(wide) else wide))
        self._parser = parser
        body = [row for row in wide if extent(row) == self.extent]
        body = body[:-1] or body  # The first may be the header.
        self.start = min((j for row in body for j, cell in enumerate(row) if cell != ""), default=0)
        self.numeric = [j for j in range(self.extent) if self._is_numeric(body, j)]
        self._ends = [(row, label_key(cell)) for row in rows for cell in self.ends(row)]

    def _is_numeric(self, body: list[list[Cell]], column: int) -> bool:
        """Tell whether a column holds numbers. Labels may mix numbers with text, as codes do."""
        cells = [row[column] for row in reversed(body) if not (_is_note(row) or is_total(row[0]))]
        rest = dropwhile(self._parser.is_text, cells) if column < self.start + 2 else []
        return mostly_numbers(cells, self._parser) and not any(map(self._parser.is_text, rest))

    def ends(self, row: list[Cell]) -> list[Cell]:
        """Return the cells where an edge list without a header has source and target."""
        return filled(row[self.start : self.start + 2])

    def fits(self, row: list[Cell]) -> bool:
        """Tell whether `row` is as long as a link, and has no text where links have numbers."""
        return (
            extent(row) >= self.extent
            and len(filled(row)) > 1
            and not any(self._parser.is_text(row[column]) for column in self.numeric)
        )

    def names_a_node(self, row: list[Cell]) -> bool:
        """Tell whether `row` has a source or a target that another row has too."""
        keys = set(map(label_key, self.ends(row)))
        return any(key in keys and other != row for other, key in self._ends)


def find_link_rows(
    grid: Grid, chosen: Chosen, parser: NumberParser, header: bool | None, comment: str
) -> LinkRows:
    """Locate the links, and warn of the skipped rows that might have been links."""
    is_comment = grid.begin_with(comment)
    comments = grid.filled[is_comment]
    indices = (
        grid.filled[~is_comment]
        if is_comment[len(comments) :].any()
        else grid.filled[len(comments) :]
    )
    _require_links(indices := _without_rules(grid, indices))
    head = list(grid.rows(indices[:_HEAD_ROWS]))
    usual = _UsualRow(head, parser)
    start, headings = _find_start(head, indices, usual, chosen, header)
    stop = _find_stop(grid, indices, start, usual)
    _require_links(rows := indices[start:stop])
    sample = head[start:stop] or list(grid.rows(rows[:_HEAD_ROWS]))
    titles = [i for i in range(start) if head[i] is not headings]
    doubtful = [i for i in titles if headings is None or usual.fits(head[i])]
    _warn_of_skipped(grid, np.concatenate([indices[doubtful], indices[stop:]]))
    if headings is None and header is not False:
        headings = _commented_header(grid, comments[comments < rows[0]], usual, chosen, comment)
    _warn_of_comments(grid, comments, usual, chosen)
    undirected = _says_undirected(grid, comments, sample)
    if headings is None:
        return LinkRows(rows, sample, None, max(usual.extent, mode(map(len, sample))), undirected)
    texts = [""] * _has_row_names(headings, sample) + [label(cell) for cell in headings]
    return LinkRows(rows, sample, texts, len(texts), undirected)


def _without_rules(grid: Grid, indices: Array) -> Array:
    """Drop the lines that Markdown and database shells draw around a header."""
    rules = [
        position
        for position, row in enumerate(grid.rows(indices[:_HEAD_ROWS]))
        if all(_RULE.fullmatch(label(cell)) for cell in filled(row))
    ]
    return np.delete(indices, rules) if rules else indices


def _require_links(rows: Array) -> None:
    if not len(rows):
        raise ValueError(
            "The file holds no links, only comments, notes or a header. Check that it is "
            "complete, or pass comment='' or header=False if those rows are links."
        )


def _find_start(
    head: list[list[Cell]], indices: Array, usual: _UsualRow, chosen: Chosen, header: bool | None
) -> tuple[int, list[Cell] | None]:
    """Return the position in `head` of the first link, and the header above it."""
    if header is not False and (found := _named_header(head, indices, usual, chosen)) is not None:
        below = head[found + 1 : found + 2]
        units = any(not usual.ends(row) and not any(map(is_number, row)) for row in below)
        return found + 1 + units, head[found]
    if header:
        found = next((i for i, row in enumerate(head) if extent(row) >= usual.extent), 0)
        if found and all(map(is_number, filled(head[found - 1]))) and usual.fits(head[found]):
            return found, None  # The header is a short row of counts, which names no column.
        return found + 1, head[found]
    if header is None and _is_header_by_pandas(head[0], usual):
        return 1, head[0]
    start = next((i for i, row in enumerate(head) if _may_be_link(row, usual)), 0)
    while (
        start and indices[start - 1] + 1 == indices[start] and _is_odd_link(head[start - 1], usual)
    ):
        start -= 1
    if not start or extent(head[start - 1]) < max(usual.extent, 2):
        return start, None
    if header is False or _is_odd_link(head[start - 1], usual):
        return start - 1, None
    return start, head[start - 1]


def _is_odd_link(row: list[Cell], usual: _UsualRow) -> bool:
    """Tell a header from a link with a slip such as 1O, an unusual id or a cell too many."""
    if extent(row) < usual.extent or not usual.numeric:
        return False
    cells = [label(row[column]) for column in (*usual.numeric, *range(usual.extent, len(row)))]
    return any(re.match(r"\W*\d", cell) and not YEAR.fullmatch(cell) for cell in cells)


def _may_be_link(row: list[Cell], usual: _UsualRow) -> bool:
    return usual.fits(row) or (usual.names_a_node(row) and not any(map(heads_weights, row[2:])))


def _is_header_by_pandas(row: list[Cell], usual: _UsualRow) -> bool:
    """Tell whether `row` has no heading for an index, or heads columns of text with 0, 1, 2."""
    indexed = row[0] == "" and usual.start == 0
    headings = row[indexed:]
    if len(filled(headings)) < max(2, usual.extent - 1):
        return False
    if label(headings[0]) == "0" and counts_up(headings):
        return indexed or 0 not in usual.numeric
    return indexed and not any(map(is_number, headings))


def _named_header(
    head: list[list[Cell]], indices: Array, usual: _UsualRow, chosen: Chosen
) -> int | None:
    """Find a header by its words. Below several links, they are only the names of two nodes."""
    links = 0
    for position, row in enumerate(head):
        set_off = position > 0 and indices[position] > indices[position - 1] + 1
        worded = extent(row) >= min(usual.extent - 1, 3) and chosen.is_header(row)
        if worded and (links < 2 or set_off) and not _is_link_of_such_names(row, usual):
            later = head[position + 1 : position + 3]
            if not any(not usual.fits(other) and chosen.is_header(other) for other in later):
                return position
        links += usual.fits(row)
    return None


def _is_link_of_such_names(row: list[Cell], usual: _UsualRow) -> bool:
    """Tell a link such as "source,sink,5" from a header such as "source,target,2020"."""
    is_year = all(YEAR.fullmatch(label(cell)) for cell in filter(is_number, row))
    return usual.fits(row) and (not is_year or (bool(usual.numeric) and usual.names_a_node(row)))


def _find_stop(grid: Grid, indices: Array, start: int, usual: _UsualRow) -> int:
    """Return the position after the last link: where the totals or notes at the end begin."""
    stop = len(indices)
    first = max(start, stop - _TAIL_ROWS)
    for position, row in reversed(list(enumerate(grid.rows(indices[first:]), first))):
        cells = filled(row)
        total = any(map(is_total, cells[:1])) and (
            len(cells) < usual.extent - usual.start or all(map(is_total, cells[:2]))
        )
        words = len(label(cells[0]).split()) if cells else 0
        set_off = indices[position] > indices[position - 1] + 1
        unlike = extent(row) != usual.extent and not usual.fits(row)
        prose = (len(cells) == 1 and words > 1) or (set_off and words > 3 and not usual.numeric)
        stray = prose or (set_off and unlike)
        if total or _is_note(row) or (stray and not usual.names_a_node(row)):
            stop = position
        elif _may_be_link(row, usual):
            break
    return stop


def _is_note(row: list[Cell]) -> bool:
    return any(_NOTE.match(label(cell)) for cell in filled(row)[:1])


def _warn_of_skipped(grid: Grid, indices: Array) -> None:
    rows = zip(indices, grid.rows(indices), strict=True)
    if skipped := [quote_row(index, row) for index, row in rows if not _is_note(row)]:
        warn(
            f"Skipped as titles, totals or notes: {listing(skipped)}. Complete any that is a link."
        )


def _commented_header(
    grid: Grid, comments: Array, usual: _UsualRow, chosen: Chosen, comment: str
) -> list[Cell] | None:
    """Return the last comment above the links, if it names their columns."""
    for row in grid.rows(comments[-1:]):
        first = label(row[0]).lstrip(comment + " ")
        row = [first, *row[1:]] if first else row[1:]
        if extent(row) == usual.extent and chosen.is_header(row):
            return row
    return None


def _says_undirected(grid: Grid, comments: Array, sample: list[list[Cell]]) -> bool:
    """Heed a first comment, as SNAP and KONECT write, or a column of types, as Gephi does."""
    openings = [" ".join(map(label, row[:2])) for row in grid.rows(comments[:5])]
    return any(map(_UNDIRECTED.match, openings)) or any("Undirected" in row[2:] for row in sample)


def _warn_of_comments(grid: Grid, comments: Array, usual: _UsualRow, chosen: Chosen) -> None:
    rows = zip(comments[:_HEAD_ROWS], grid.rows(comments[:_HEAD_ROWS]), strict=True)
    links = [
        quote_row(index, row)
        for index, row in rows
        if re.match(r".\w", label(row[0]))
        and extent(row) == usual.extent
        and usual.fits([row[0] if 0 not in usual.numeric else label(row[0])[1:], *row[1:]])
        and not chosen.is_header(row)
    ]
    if links:
        warn(f"Skipped as comments: {listing(links)}. If such rows are links, pass comment=''.")


def _has_row_names(headings: list[Cell], sample: list[list[Cell]]) -> bool:
    """Tell whether each row begins with a rising number that has no heading, as R writes."""
    if any(len(row) != len(headings) + 1 or not label(row[0]).isdecimal() for row in sample):
        return False
    numbers = [int(label(row[0])) for row in sample]
    may_be_weights = len(headings) == 2 and all(is_number(row[1]) for row in sample)
    if may_be_weights:
        return (
            len(numbers) > 3
            and numbers == list(range(1, len(numbers) + 1))
            and all(label(row[2]).isdecimal() for row in sample)
        )
    return numbers == sorted(set(numbers)) and any(row[-1] != "" for row in sample)
