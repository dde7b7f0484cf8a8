"""Files that split into rows and columns like a list of links, but mean something else."""

from asymclust._runtime import warn
from asymclust.io._edgelist._columns import Chosen
from asymclust.io._edgelist._rows import LinkRows
from asymclust.io._formats._cells import (
    Cell,
    Grid,
    cell_at,
    counts_up,
    filled,
    label,
    label_key,
    quote_row,
)
from asymclust.io._formats._foreign import ADJACENCY_READER
from asymclust.io._formats._numbers import NumberParser, is_number
from asymclust.io._formats._separator import WHITESPACE
from asymclust.io._formats._text import TextGrid

_NODE_ROWS = 100_000


def refuse_lookalikes(grid: Grid, table: LinkRows, chosen: Chosen, parser: NumberParser) -> None:
    """Refuse a matrix and, unless columns were chosen, an adjacency list or split names."""
    if table.headings:
        _refuse_matrix(table.headings, table.sample)
    elif isinstance(grid, TextGrid) and chosen.source is None and chosen.target is None:
        spaced = grid.sep in (" ", WHITESPACE)
        if chosen.weight is None and _is_adjacency_list(grid, table):
            reader = ADJACENCY_READER.format("" if spaced else f", delimiter={grid.sep!r}")
            raise ValueError(
                "Each row begins with another node and goes on with nodes only, as in an adjacency "
                f"list. If the third column holds weights, pass weight=2. Or read it with {reader}"
            )
        if spaced:
            _refuse_split_names(table, parser)


def _is_adjacency_list(grid: Grid, table: LinkRows) -> bool:
    """Tell whether each node has one row, whose third and later cells are nodes like the second."""
    rows = [list(map(label, filled(row))) for row in table.sample]
    second, later = {x for row in rows for x in row[1:2]}, {x for row in rows for x in row[2:]}
    if (
        len(rows) < (4 if all(map(is_number, later)) and len(set(map(len, rows))) == 1 else 3)
        or len({row[0] for row in rows}) < len(rows)
        or any(len(set(row[1:])) < len(row) - 1 for row in rows)
        or sum(row[0] in row[1:] for row in rows) not in (0, len(rows))
        or 2 * len(later) < len(second)
        or any(is_number(cell) and not cell.isdecimal() for cell in later)
    ):
        return False
    nodes = second | {label(row[0]) for row in grid.raw_rows(table.rows[:_NODE_ROWS])}
    # Whole weights may well be ids too, but then seldom reach as high as the targets do.
    highest = [max((int(x) for x in ids if x.isdecimal()), default=0) for ids in (second, later)]
    return 10 * len(later & nodes) >= 9 * len(later) > 0 and 2 * highest[1] >= highest[0]


def _refuse_split_names(table: LinkRows, parser: NumberParser) -> None:
    """Refuse a third word that only some rows have, or that other rows have as a node."""
    rows = [list(map(label, filled(row))) for row in table.sample]
    words = {word for row in rows for word in row[:2] if parser.is_text(word)}
    long = [
        position
        for position, row in enumerate(rows)
        if parser.is_text(cell_at(row, 2)) and row[2][0].isalpha() and any(map(str.isalnum, row[1]))
    ]
    named = [position for position in long if words.intersection(rows[position][2:])]
    if named or (long and len({len(row) for row in rows}) > 1):
        first = (named or long)[0]
        other = " If each name is one word, say where the ends are, as in source=0, target=1."
        raise ValueError(
            f"Spaces separate the cells, but names seem to contain spaces too, as in "
            f"{quote_row(table.rows[first], rows[first])}. Put quotation marks around such names, "
            "or save the file with tabs or commas as separators."
            + (other if max(map(len, rows)) <= table.width else "")
        )
    if long and any(map(is_number, rows[long[0]][3:])):
        warn(
            f"The third word of {quote_row(table.rows[long[0]], rows[long[0]])} went unread. Put "
            "quotation marks around names that contain spaces, or confirm with source=0, target=1."
        )


def _refuse_matrix(headings: list[str], sample: list[list[Cell]]) -> None:
    shared = set(map(label_key, filled(headings[1:]))) & {label_key(cell_at(r, 0)) for r in sample}
    most = len(shared) >= max(2, min(len(headings) - 2, len(sample) - 1))
    # Headings that count up may be those that pandas gives to the columns of a list.
    if most and (not counts_up(headings[1:]) or len(sample) == len(headings) - 1 > 3):
        raise ValueError(
            "The header and the first column hold the same labels, so this is a matrix, "
            "not a list of links. Use read_matrix."
        )
