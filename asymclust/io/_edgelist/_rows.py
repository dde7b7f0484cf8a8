"""Which rows of an edge list are links, and which are comments, titles, the header or notes."""

import re
from dataclasses import dataclass
from itertools import dropwhile
from statistics import mode

import numpy as np

from asymclust._runtime import Array
from asymclust.io._edgelist._columns import HEAD_ROWS, WEIGHT, YEAR, Chosen, headed_ends, sample_of
from asymclust.io._formats._cells import Cell, Grid, counts_up, extent, filled, label, quote_row
from asymclust.io._formats._numbers import NumberParser, is_number
from asymclust.io._formats._words import NOTE, is_total

_TAIL_ROWS = 30
_RULE = re.compile(r"[-=_+:|`]*[-=_`]{3}[-=_+:|`]*")
_UNIT = re.compile(r"[^\W\d]{2}|\s[^\W\d]|^[%€$t]$")
_UNDIRECTED = re.compile(r"(?i)[#%]\s*(sym|undirected)\b")


@dataclass
class LinkRows:
    """The rows that are links, a sample of them, and the headings of their columns."""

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
        body = [x for x in reversed(body) if not (NOTE.match(str(x[0])) or is_total(x[0]))]
        self.numeric = [j for j in range(self.extent) if self._is_numeric([x[j] for x in body], j)]
        self._ends = [(row, label(cell)) for row in rows for cell in self.ends(row)]

    def _is_numeric(self, cells: list[Cell], column: int) -> bool:
        """Tell whether a column holds numbers. Labels may mix numbers with text, as codes do."""
        rest = dropwhile(self._parser.is_text, cells) if column < self.start + 2 else []
        return self._parser.mostly_numbers(cells) and not any(map(self._parser.is_text, rest))

    def ends(self, row: list[Cell]) -> list[Cell]:
        """Return the cells where an edge list without a header has source and target."""
        return filled(row[self.start : self.start + 2])

    def fits(self, row: list[Cell]) -> bool:
        """Tell whether `row` is as long as a link, and has no text where links have numbers."""
        is_long = extent(row) >= self.extent and len(filled(row)) > 1
        return is_long and not any(self._parser.is_text(row[column]) for column in self.numeric)

    def names_a_node(self, row: list[Cell]) -> bool:
        """Tell whether `row` has a source or a target that another row has too."""
        own = set(map(label, self.ends(row)))
        return any(text in own and other != row for other, text in self._ends)

    def may_be_link(self, row: list[Cell]) -> bool:
        """Tell whether `row` is a link, if only one with a slip such as 1O, or a cell too many."""
        cells = [label(x) for j, x in enumerate(row) if j in self.numeric or j >= self.extent]
        odd = any(re.match(r"\W*\d", cell) and not YEAR.fullmatch(cell) for cell in cells)
        if self.fits(row) or (odd and self.numeric and extent(row) >= self.extent):
            return True
        return self.names_a_node(row) and not any(WEIGHT.fullmatch(label(x)) for x in row[2:])


def find_link_rows(
    grid: Grid, chosen: Chosen, parser: NumberParser, header: bool | None, comment: str | None
) -> LinkRows:
    """Locate the links. Unless the marks of a `comment` are given, none may look like a link."""
    is_comment = grid.begin_with(marks := "#%" if comment is None else comment)
    comments, indices = grid.filled[is_comment], grid.filled[~is_comment]
    # Markdown and database shells draw lines around a header.
    top = enumerate(grid.rows(indices[:HEAD_ROWS]))
    rules = [k for k, row in top if all(_RULE.fullmatch(label(cell)) for cell in filled(row))]
    _require_links(indices := np.delete(indices, rules) if rules else indices)
    head = list(grid.rows(indices[:HEAD_ROWS]))
    usual = _UsualRow(head, parser)
    start, headings = _find_start(head, indices, usual, chosen, header)
    copies = grid.copies(indices[start - 1]) if headings else []
    while headings and start + 1 < len(head) and _is_subheading(head[start], headings, usual):
        copies, start = copies + grid.copies(indices[start]), start + 1
    rows = indices[start : _find_stop(grid, indices, start, usual)]
    _require_links(rows := np.setdiff1d(rows, copies, assume_unique=True) if copies else rows)
    sample = list(grid.rows(rows[sample_of(len(rows))]))
    if comment is None:
        _refuse_commented_links(grid, comments, usual, sample)
    for row in grid.rows(comments[comments < rows[0]][-1:]) if not headings else ():
        row = [first, *row[1:]] if (first := label(row[0]).lstrip(marks + " ")) else row[1:]
        if header is not False and extent(row) == usual.extent and chosen.is_header(row):
            headings = row
    openings = (" ".join(map(label, row[:2])) for row in grid.rows(comments[:5]))
    texts = [""] * _has_row_names(headings, sample) + [*map(label, headings)] if headings else None
    width = len(texts) if texts else max(usual.extent, mode(map(len, sample)))
    return LinkRows(rows, sample, texts, width, any(map(_UNDIRECTED.match, openings)))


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
    links = 0
    for k, row in enumerate(head if header is not False else []):
        # Below several links, or beside a weight, "from" and "to" are the names of two nodes.
        is_first = links < 2 or indices[k] > indices[k - 1] + 1
        weighed = not _has_only_years(row) or (usual.numeric and usual.names_a_node(row))
        worded = extent(row) >= min(usual.extent - 1, 3) and chosen.is_header(row)
        if worded and is_first and not (usual.fits(row) and weighed):
            return k + 1, row
        links += usual.fits(row)
    if header:
        k = next((k for k, row in enumerate(head) if extent(row) >= usual.extent), 0)
        has_sizes = k and all(map(is_number, filled(head[k - 1]))) and usual.fits(head[k])
        return (k, None) if has_sizes else (k + 1, head[k])
    if header is None and _is_header_by_pandas(head[0], usual):
        return 1, head[0]
    k = next((k for k, row in enumerate(head) if usual.may_be_link(row)), 0)
    if not k or extent(head[k - 1]) < max(usual.extent, 2):
        return k, None
    return (k - 1, None) if header is False else (k, head[k - 1])


def _has_only_years(row: list[Cell]) -> bool:
    return all(YEAR.fullmatch(label(cell)) for cell in filter(is_number, row))


def _is_header_by_pandas(row: list[Cell], usual: _UsualRow) -> bool:
    """Tell whether `row` has no heading for an index, or heads columns of text with 0, 1, 2."""
    indexed = row[0] == "" and usual.start == 0
    if len(filled(headings := row[indexed:])) < max(2, usual.extent - 1):
        return False
    if label(headings[0]) == "0" and counts_up(headings):
        return indexed or 0 not in usual.numeric
    return indexed and not any(map(is_number, headings))


def _is_subheading(row: list[Cell], headings: list[Cell], usual: _UsualRow) -> bool:
    """Tell whether a row under the header has units or more headings, and is no link."""
    if usual.ends(row) in ([], usual.ends(headings)):
        return _has_only_years(row)
    units = " ".join(label(cell) for j, cell in enumerate(row) if j in usual.numeric)
    worded = not usual.fits(row) and _UNIT.search(units) if units else headed_ends(row)
    return bool(worded) and not usual.names_a_node(row) and not any(map(is_number, row))


def _find_stop(grid: Grid, indices: Array, start: int, usual: _UsualRow) -> int:
    """Return the position after the last link: where the totals or notes at the end begin."""
    stop = len(indices)
    first = max(start, stop - _TAIL_ROWS)
    for position, row in reversed(list(enumerate(grid.rows(indices[first:]), first))):
        cells = list(map(label, filled(row))) or [""]
        is_short = len(cells) < usual.extent - usual.start
        has_no_target = is_short or any(is_total(x) or is_number(x) for x in cells[1:2])
        total = (is_total(cells[0]) and has_no_target) or cells[:2] == ["All", "All"]
        words, set_off = len(cells[0].split()), indices[position] > indices[position - 1] + 1
        unlike = extent(row) != usual.extent and not usual.fits(row)
        prose = (len(cells) == 1 and words > 1) or (set_off and words > 3 and not usual.numeric)
        stray = (prose or (set_off and unlike)) and not usual.names_a_node(row)
        if total or stray or NOTE.match(cells[0]):
            stop = position
        elif usual.may_be_link(row):
            break
    return stop


def _refuse_commented_links(
    grid: Grid, comments: Array, usual: _UsualRow, sample: list[list[Cell]]
) -> None:
    """Refuse a row that begins like a comment and goes on like a link, as from "#tag" or "#"."""
    nodes, numbered = {cell for row in sample for cell in row[:3]}, 0 in usual.numeric
    for index, row in zip(comments, grid.rows(comments), strict=True):
        first = label(row[0])
        if extent(row) == usual.extent and usual.fits([first[numbered:], *row[1:]]):
            is_name = first in nodes or first in row[1:] or (usual.numeric and not numbered)
            if is_name if len(first) == 1 else not (first[1].isspace() or headed_ends(row)):
                raise ValueError(
                    f"Whether {quote_row(index, row)} is a link or a comment is ambiguous. "
                    "Pass comment='' if such rows are links, or comment='#%' if they are comments."
                )


def _has_row_names(headings: list[Cell], sample: list[list[Cell]]) -> bool:
    """Tell whether each row begins with a rising number that has no heading, as R writes."""
    if any(len(row) != len(headings) + 1 or not label(row[0]).isdecimal() for row in sample):
        return False
    numbers = [int(label(row[0])) for row in sample]
    if len(headings) == 2 and all(is_number(row[1]) for row in sample):  # Or weights lack one.
        return len(numbers) > 3 and counts_up(numbers[:HEAD_ROWS])
    return numbers == sorted(set(numbers)) and any(row[-1] != "" for row in sample)
