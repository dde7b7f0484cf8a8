"""Read a list of links from a file."""

import re
from collections.abc import Iterable
from functools import partial
from typing import Literal

import numpy as np

from asymclust._input import NamedCSR
from asymclust._runtime import Array
from asymclust.io._edgelist._columns import UNDIRECTED, Chosen, Column, Roles
from asymclust.io._edgelist._links import Duplicates, Rules, link_matrix
from asymclust.io._edgelist._lookalikes import refuse_lookalikes
from asymclust.io._edgelist._nodes import merge_spellings, number_bytes
from asymclust.io._edgelist._rows import LinkRows, find_link_rows
from asymclust.io._formats._body import Body, read_body
from asymclust.io._formats._cells import Grid, cell_at, filled, label, quote_row
from asymclust.io._formats._foreign import DIMACS, DL_EDGES
from asymclust.io._formats._numbers import NumberParser, is_number
from asymclust.io._formats._open import open_grid
from asymclust.io._formats._source import Source
from asymclust.io._formats._text import TextGrid
from asymclust.io._formats._words import listed_keys

_ATTRIBUTES = re.compile(rb"[ \t,;]\{(?:'.*)?\}$", re.MULTILINE)
_WEIGHT = re.compile(rb"'weight': (?:np\.\w+\()?([^,)}]+)")


def read_edgelist(
    path: Source,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | Literal[False] | None = None,
    directed: bool | None = None,
    duplicates: Duplicates = "error",
    missing: float | None = None,
    exact_labels: bool | None = None,
    totals: Iterable[str] | None = None,
    header: bool | None = None,
    comment: str | None = None,
    sheet: str | int | None = None,
    na_values: Iterable[str] = (),
    decimal: Literal[".", ","] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
) -> tuple[NamedCSR, Array]:
    r"""Read a directed network from a text file or a workbook that has one link in each row.

    Comments, titles, notes and totals are skipped. Where the file leaves a doubt, the error names
    the argument that settles it. Time and memory are about linear in the size of the file.

    Parameters
    ----------
    path : str, path-like or open file
        Delimited text, an xls or an xlsx workbook, up to 2 GiB once unpacked from gzip, bzip2, xz
        or zip. The content decides the format. Workbooks need the ``excel`` extra.
    source, target : str or int, optional
        The columns where links begin and end, by heading or by position from 0. By default, those
        with usual headings such as "from" and "to", or else the first two.
    weight : str, int or False, optional
        The column of weights. By default, the one headed "weight", or else the only further
        column of numbers, other than codes and dates. With none, or False, links weigh 1.
    directed : bool, optional
        With False, each link also runs from target to source. By default, only those do that the
        file calls undirected.
    duplicates : {"error", "sum", "min", "max", "mean"}, default="error"
        How to combine the weights of a link that is listed more than once.
    missing : float, optional
        The weight of a link whose cell is blank, a dash, dots or ``N/A``. By default, an error.
    exact_labels : bool, optional
        Whether labels that differ only in case or a final stop are different nodes. Needed if
        there are such. Unless True, inner spacing and a final ``.0`` do not count. Outer spaces
        never count.
    totals : list of str, optional
        The labels whose rows are totals, and are dropped; ``[]`` if there are none. By default,
        words such as "Total", if their weights add up the others.
    header : bool, optional
        Whether the table begins with a row of headings. Detected by default.
    comment : str, optional
        Rows that begin with any of these characters are skipped. By default they are ``#`` and
        ``%``, and a row that may as well be a link is an error.
    sheet : str or int, optional
        The sheet's name, or its position from 0. Needed if several sheets hold a table.
    na_values : list of str, default=()
        Further text that marks a missing weight.
    decimal : {".", ","}, optional
        The decimal mark. Needed if no number settles whether ``1,200`` is a fraction.
    sep : str, optional
        The separator of a text file: one character, or ``r"\s+"``. Detected by default.
    encoding : str, optional
        The encoding of a text file, by default UTF-8. Excel writes ``"cp1252"`` or ``"utf-16"``.

    Returns
    -------
    matrix : NamedCSR of shape (n_nodes, n_nodes)
        ``matrix[i, j]`` is the weight of the link from node i to node j. Zero weights are stored.
        It carries the names, so estimators and tools need no ``names=``.
    names : ndarray of shape (n_nodes,)
        The labels as text, in the order in which they first appear.

    Raises
    ------
    ValueError
        If the file is damaged, too large or ambiguous, or a link is incomplete or repeated.

    See Also
    --------
    from_edgelist : The same for a DataFrame.
    read_matrix : Read a square table.

    Examples
    --------
    >>> from io import StringIO
    >>> from asymclust.io import read_edgelist
    >>> file = StringIO('''# Minutes by train
    ... To,From,Minutes
    ... Ulm,Bonn,190
    ... Bonn,Ulm,185
    ... Bonn,Ulm,205''')
    >>> matrix, names = read_edgelist(file, duplicates="min")
    >>> names
    array(['Bonn', 'Ulm'], dtype=object)
    >>> matrix.toarray()
    array([[  0., 190.],
           [185.,   0.]])
    """
    rules = Rules(directed, duplicates, missing, listed_keys(totals), weight is False)
    if header is not None and not isinstance(header, bool):
        raise ValueError(f"header must be True, False or None, not {header!r}.")
    if comment is not None and not (isinstance(comment, str) and re.fullmatch("[!-~]*", comment)):
        raise ValueError(f"comment must be ASCII marks such as '#%', or '', not {comment!r}.")
    parser, chosen = NumberParser(decimal, na_values), Chosen(source, target, weight)
    rewrite = partial(_simplify_networkx, comment="#" if comment is None else comment)
    attempt = [DL_EDGES] if source is None else [DL_EDGES, DIMACS]
    with open_grid(path, sheet, sep, encoding, _holds_links, attempt, rewrite) as grid:
        table = find_link_rows(grid, chosen, parser, header, comment)
        refuse_lookalikes(grid, table, chosen)
        body = _locate_body(grid, table, chosen, parser)
        numbers, labels = read_body(body, parser)
    codes, names = merge_spellings(*number_bytes(labels[:, :2].ravel()), exact_labels)
    ends = codes.reshape(-1, 2)
    _refuse_blanks(ends, names, body)
    if header is None:
        _refuse_headers(ends, names, body, table)
    undirected: Array | bool = table.says_undirected
    if labels.shape[1] > 2:
        kinds, texts = number_bytes(labels[:, 2].copy())
        undirected = np.array([text.strip().lower() in UNDIRECTED for text in texts])[kinds]
    weights = numbers[:, 0] if body.number_columns else None
    return link_matrix(ends, weights, names, undirected, rules, lambda i: f"row {body.rows[i] + 1}")


def _simplify_networkx(data: bytes, comment: str) -> bytes:
    """Reduce each link's dictionary to its weight, and remove the comments that follow links."""
    head = re.sub(rb"(?m)(^[#%]| # ).*", b"", data[: 2**16])
    if "#" in comment and not re.search(rb'[\t,;|"]', head) and b" # " in data:
        data = re.sub(rb"(?m)^( *+\S++ ++\S.*?) # .*", rb"\1", data)
    return _ATTRIBUTES.sub(_weight_only, data) if _ATTRIBUTES.search(head) else data


def _weight_only(attributes: re.Match[bytes]) -> bytes:
    separator, text = attributes[0][:1], attributes[0][1:]
    if weight := _WEIGHT.search(text):
        return separator + weight[1]
    return b"" if text == b"{}" else separator + b'"' + text.replace(b'"', b'""') + b'"'


def _holds_links(grid: Grid) -> bool:
    return sum(len(filled(row)) > 1 for row in grid.rows(grid.filled[:200])) > 1


def _locate_body(grid: Grid, table: LinkRows, chosen: Chosen, parser: NumberParser) -> Body:
    columns = [
        Column(j, heading, [cell_at(row, j) for row in table.sample], parser)
        for j, heading in enumerate(table.headings or [""] * table.width)
    ]
    roles = Roles(columns, chosen)
    # In a sheet, a cell beyond the table cannot have shifted the others.
    width = table.width if isinstance(grid, TextGrid) else max(table.width, len(table.sample[0]))

    def place(row: int, column: int) -> str:
        may_be_header = table.headings is None and row == table.rows[0]
        advice = " (pass header=True if that row is a header)" if may_be_header else ""
        return f"row {row + 1}, {columns[column]}{advice}"

    weights = [roles.weight.index] if roles.weight else []
    labels = [column.index for column in (*roles.ends, roles.kind) if column]
    return Body(grid, table.rows, weights, labels, width, place)


def _refuse_blanks(ends: Array, names: Array, body: Body) -> None:
    for node in np.flatnonzero(names == ""):
        link, end = np.argwhere(ends == node)[0]
        row = next(body.grid.rows(body.rows[link : link + 1]))
        raise ValueError(
            f"The {('source', 'target')[end]} in column {body.label_columns[end] + 1} of "
            f"{quote_row(body.rows[link], row)} is blank. "
            "Fill it in or remove the row, or pass the right source=, target= or sep=."
        )


def _refuse_headers(ends: Array, names: Array, body: Body, table: LinkRows) -> None:
    """Refuse a link that may repeat the header or, if there is none, may be the header."""
    if table.headings:
        headings = [table.headings[column].casefold() for column in body.label_columns[:2]]
        text = "\n".join(["", *names, ""]).casefold()
        if all(not heading.isdecimal() and f"\n{heading}\n" in text for heading in headings):
            raise ValueError(
                f"The headings {headings} are nodes too. Remove any repeated header. Pass "
                "header=False if the first row is a link, or header=True to keep these nodes."
            )
        return
    first, *others = ([label(cell) for cell in filled(row)] for row in table.sample)
    ids = [int(cell) for row in others for cell in row[:2] if cell.isdecimal()]
    sizes = len(ends) > 3 and "".join(first).isdecimal() and int(first[-1]) == len(ends) - 1
    sizes = sizes and max(map(int, first[:-1])) >= max(ids, default=0)
    is_text = len(names) > 2 and not any(map(is_number, first))
    if sizes or (is_text and (ends[ends.min(axis=1) < 2] == [0, 1]).all()):
        raise ValueError(
            f"Whether {quote_row(body.rows[0], first)} is a link is ambiguous. Pass header=True if "
            "it holds headings or the size of the network, or header=False if it is a link."
        )
