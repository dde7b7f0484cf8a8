"""Files that split into rows and columns like a list of links, but mean something else."""

from asymclust.io._edgelist._columns import Chosen, sample_of
from asymclust.io._edgelist._rows import LinkRows
from asymclust.io._formats._cells import Grid, counts_up, filled, label, label_key, quote_row
from asymclust.io._formats._foreign import ADJACENCY_READER
from asymclust.io._formats._numbers import is_number
from asymclust.io._formats._text import WHITESPACE, TextGrid

_NODE_ROWS = 100_000


def refuse_lookalikes(grid: Grid, table: LinkRows, chosen: Chosen) -> None:
    """Refuse a matrix and, unless columns were chosen, an adjacency list or split names."""
    rows = [list(map(label, filled(row))) or [""] for row in table.sample]
    if table.headings:
        _refuse_matrix(table.headings[1:], [row[0] for row in rows])
    elif isinstance(grid, TextGrid) and chosen.source is None and chosen.target is None:
        spaced = grid.sep in (" ", WHITESPACE)
        if chosen.weight is None and _is_adjacency_list(rows, grid, table):
            reader = ADJACENCY_READER.format("" if spaced else f", delimiter={grid.sep!r}")
            raise ValueError(
                "Each row begins with another node and goes on with nodes only, as in an adjacency "
                f"list. If the third column holds weights, pass weight=2. Or read it with {reader}"
            )
        if spaced:
            _refuse_split_names(rows, table)


def _is_adjacency_list(rows: list[list[str]], grid: Grid, table: LinkRows) -> bool:
    """Tell whether each node has one row, whose third and later cells are nodes like the second."""
    second, later = {x for row in rows for x in row[1:2]}, {x for row in rows for x in row[2:]}
    if (
        len(rows) < (4 if all(map(is_number, later)) and len(set(map(len, rows))) == 1 else 3)
        or len({row[0] for row in rows}) < len(rows)
        or any(len(set(row[1:])) < len(row) - 1 for row in rows)
        or sum(row[0] in row[1:] for row in rows) not in (0, len(rows))
        or later.isdisjoint(row[0] for row in rows)
        or 2 * len(later) < len(second)
    ):
        return False
    nodes = second | {label(row[0]) for row in grid.raw_rows(table.rows[:_NODE_ROWS])}
    # Whole weights may well be ids too, but then seldom reach as high as the targets do.
    highest = [max((int(x) for x in ids if x.isdecimal()), default=0) for ids in (second, later)]
    return 10 * len(later & nodes) >= 9 * len(later) > 0 and 2 * highest[1] >= highest[0]


def _refuse_split_names(rows: list[list[str]], table: LinkRows) -> None:
    """Refuse a third word that is a node elsewhere, precedes a number, or is only in some rows."""
    nodes = {word for row in rows for word in row[:2] if not is_number(word)}
    uneven = len(set(map(len, rows))) > 1
    for index, row in zip(table.rows[sample_of(len(table.rows))], rows, strict=True):
        is_word = len(row) > 2 and row[2][0].isalpha() and any(map(str.isalnum, row[1]))
        is_word = is_word and not is_number(row[2]) and row[2].lower() not in ("na", "nan", "n/a")
        if is_word and (uneven or nodes.intersection(row[2:]) or any(map(is_number, row[3:]))):
            raise ValueError(
                "Spaces separate the cells, but names seem to contain spaces too, as in "
                f"{quote_row(index, row)}. Put quotation marks around such names, or save the "
                "file with tabs. If each name is one word, pass source=0, target=1."
            )


def _refuse_matrix(headings: list[str], firsts: list[str]) -> None:
    shared = set(map(label_key, filled(headings))) & set(map(label_key, firsts))
    most = len(shared) >= max(2, min(len(headings), len(firsts)) - 1)
    # Headings that count up may be those that pandas gives to the columns of a list.
    if most and (not counts_up(headings) or len(firsts) == len(headings) > 3):
        raise ValueError(
            "The header and the first column hold the same labels, so this is a matrix, "
            "not a list of links. Use read_matrix."
        )
