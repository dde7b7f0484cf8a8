"""Read a list of links from a file."""

import re
from collections.abc import Iterable
from functools import partial
from typing import Literal

import numpy as np

from asymclust._input import NamedCSR
from asymclust._runtime import Array, warn
from asymclust.io._edgelist._columns import Chosen, Columns
from asymclust.io._edgelist._links import Duplicates, check_duplicates, fill_gaps, link_matrix
from asymclust.io._edgelist._lookalikes import refuse_lookalikes
from asymclust.io._edgelist._nodes import merge_spellings, number_bytes
from asymclust.io._edgelist._rows import LinkRows, find_link_rows
from asymclust.io._formats._body import Body, read_body
from asymclust.io._formats._cells import (
    TOTAL_LABELS,
    Grid,
    cell_at,
    filled,
    label,
    listing,
    quote,
    quote_row,
)
from asymclust.io._formats._foreign import DIMACS, DL_EDGES
from asymclust.io._formats._numbers import NumberParser, check_missing, is_number
from asymclust.io._formats._open import open_grid
from asymclust.io._formats._source import Source
from asymclust.io._formats._text import TextGrid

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
    exact_labels: bool = False,
    header: bool | None = None,
    comment: str = "#%",
    sheet: str | int | None = None,
    na_values: Iterable[str] = (),
    decimal: Literal[".", ","] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
) -> tuple[NamedCSR, Array]:
    r"""Read a directed network from a text file or a workbook that has one link in each row.

    Comments, titles, notes and a row of totals are skipped, with a warning if they might be
    links. Time and memory are about linear in the size of the file.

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
        column of numbers; without a header, the first. With none, or False, links weigh 1.
    directed : bool, optional
        With False, each link also runs from target to source. By default links are directed, with
        a warning if the file says otherwise.
    duplicates : {"error", "sum", "min", "max", "mean"}, default="error"
        How to combine the weights of a link that is listed more than once.
    missing : float, optional
        The weight of a link whose cell is blank, a dash, dots or ``N/A``. By default, an error.
    exact_labels : bool, default=False
        Whether labels that differ only in case, inner spacing or a final ``.`` or ``.0`` are
        different nodes. By default they are one, with a warning. Outer spaces never count.
    header : bool, optional
        Whether the table begins with a row of headings. Detected by default.
    comment : str, default="#%"
        Rows that begin with any of these characters are skipped.
    sheet : str or int, optional
        The sheet's name, or its position from 0. Needed if several sheets hold a table.
    na_values : list of str, default=()
        Further text that marks a missing weight.
    decimal : {".", ","}, optional
        The decimal mark. Needed if no number settles whether ``1,200`` is a fraction.
    sep : str, optional
        The separator of a text file: one character, or ``r"\s+"``. Detected by default.
    encoding : str, optional
        The encoding of a text file. UTF-8, UTF-16, UTF-32 and Windows-1252 are detected.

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
    check_duplicates(duplicates)
    _check_arguments(missing, directed, header, comment)
    parser, chosen = NumberParser(decimal, na_values), Chosen(source, target, weight)
    rewrite = partial(_simplify_networkx, comment=comment)
    attempt = [DL_EDGES] if source is None else [DL_EDGES, DIMACS]
    with open_grid(
        path,
        sheet=sheet,
        sep=sep,
        encoding=encoding,
        holds_table=_holds_links,
        rewrite=rewrite,
        attempt=attempt,
    ) as grid:
        table = find_link_rows(grid, chosen, parser, header, comment)
        refuse_lookalikes(grid, table, chosen, parser)
        body = _locate_body(grid, table, chosen, parser)
        numbers, labels = read_body(body, parser)
    codes, texts = merge_spellings(*number_bytes(labels.ravel()), exact=exact_labels)
    ends, names = codes.reshape(-1, 2), np.array(texts, dtype=object)
    _check_nodes(ends, texts, body, table)
    if header is None and table.headings is None:
        _warn_if_header(ends, texts, body, table)
    weights = _weights(numbers, body, missing)
    if directed is None and table.says_undirected:
        warn(
            "The file says that its links are undirected, but each was read from source to target "
            "only. Pass directed=False to add the reverse links, or directed=True to confirm."
        )

    def row(link: int) -> str:
        return f"row {body.rows[link] + 1}"

    return link_matrix(ends, weights, names, duplicates, directed is not False, row), names


def _check_arguments(missing: object, directed: object, header: object, comment: object) -> None:
    if missing is not None:
        check_missing(missing)
    for name, value in ("directed", directed), ("header", header):
        if value is not None and not isinstance(value, bool):
            raise ValueError(f"{name} must be True, False or None, not {value!r}.")
    if not isinstance(comment, str) or not comment.isascii() or re.search(r"\s", comment):
        raise ValueError(f"comment must be ASCII marks such as '#%', or '', not {comment!r}.")


def _simplify_networkx(data: bytes, comment: str) -> bytes:
    """Reduce each link's dictionary to its weight, and remove the comments that follow links."""
    head = re.sub(rb"(?m)(^[#%]| # ).*", b"", data[: 2**16])
    if "#" in comment and b"#" in data and not re.search(rb'[\t,;|"]', head):
        data = re.sub(rb" # .*", b"", data)
    return _ATTRIBUTES.sub(_weight_only, data) if _ATTRIBUTES.search(head) else data


def _weight_only(attributes: re.Match[bytes]) -> bytes:
    separator, text = attributes[0][:1], attributes[0][1:]
    if weight := _WEIGHT.search(text):
        return separator + weight[1]
    return b"" if text == b"{}" else separator + b'"' + text.replace(b'"', b'""') + b'"'


def _holds_links(grid: Grid) -> bool:
    return sum(len(filled(row)) > 1 for row in grid.rows(grid.filled[:200])) > 1


def _locate_body(grid: Grid, table: LinkRows, chosen: Chosen, parser: NumberParser) -> Body:
    cells = [[cell_at(row, column) for row in table.sample] for column in range(table.width)]
    columns = Columns(table.headings, cells, parser)
    source, target, weight = columns.assign(chosen)
    # In a sheet, a cell beyond the table cannot have shifted the others.
    width = table.width if isinstance(grid, TextGrid) else max(table.width, len(table.sample[0]))

    def place(row: int, column: int) -> str:
        may_be_header = table.headings is None and row == table.rows[0]
        advice = " (pass header=True if that row is a header)" if may_be_header else ""
        return f"row {row + 1}, {columns.describe(column)}{advice}"

    return Body(
        grid, table.rows, [] if weight is None else [weight], [source, target], width, place
    )


def _weights(numbers: Array, body: Body, missing: float | None) -> Array:
    if not body.number_columns:
        return np.broadcast_to(1.0, len(numbers))
    return fill_gaps(
        numbers[:, 0], missing, lambda i: body.place(body.rows[i], *body.number_columns)
    )


def _check_nodes(ends: Array, names: list[str], body: Body, table: LinkRows) -> None:
    """Refuse a blank label, and warn of those that come from totals or a repeated header."""
    # Among weights, a repeated header is already an error.
    unweighted = table.headings and not body.number_columns
    headings = [label(cell_at(table.headings or [], j)) for j in body.label_columns if unweighted]
    found = {"", *TOTAL_LABELS, *headings}.intersection(names)
    if "" in found:
        link, end = np.argwhere(ends == names.index(""))[0]
        row = next(body.grid.rows(body.rows[link : link + 1]))
        raise ValueError(
            f"The {('source', 'target')[end]} in column {body.label_columns[end] + 1} of "
            f"{quote_row(body.rows[link], row)} is blank. "
            "Fill it in or remove the row, or pass the right source=, target= or sep=."
        )
    if not found.issuperset(headings) or not any(map(str.isalpha, "".join(headings))):
        found -= set(headings)
    if found:
        warn(
            f"Read as nodes: {listing(sorted(map(quote, found)))}. "
            "If they come from totals or a repeated header, remove those rows."
        )


def _warn_if_header(ends: Array, names: list[str], body: Body, table: LinkRows) -> None:
    """Warn if the first link is text that no other link has, or counts the nodes and links."""
    first, links = table.sample[0], len(ends) - 1
    cells = [label(cell) for cell in filled(first)]
    counts = links > 2 and cells[1:] == [str(links)] and cells[0].isdecimal()
    if links > 2 and cells[1:] == [cells[0], str(links)] and cells[0].isdecimal():
        warn(
            f"Read {quote_row(body.rows[0], first)} as a link, but it may give the size of the "
            "matrix, as in Matrix Market. Pass header=True if so, or header=False to confirm."
        )
    if (counts and cells[0] == str(len(np.unique(ends[1:])))) or (
        links and not any(map(is_number, first)) and ends[1:].min() > 1
    ):
        source, target = (names[node] for node in ends[0])
        warn(
            f"Read {quote_row(body.rows[0], first)} as a link from {source!r} to {target!r}. "
            "Pass header=True if it is a header, or header=False to confirm."
        )
