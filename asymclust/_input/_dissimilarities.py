"""Checks that the entries of a matrix are dissimilarities, and signs that they are flows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from asymclust._input._names import describe_cell
from asymclust._input._table import Table
from asymclust._network import Block, Meaning, as_floats, keep_entries
from asymclust._runtime import Array, Links, Sparse, spans, warn

_CONVERT = (
    "asymclust.preprocessing.FlowDissimilarity turns flows and weights into dissimilarities, "
    "and asymclust.FlowClustering takes them as they are."
)
_SIMILARITIES = (
    "X looks like a similarity matrix: each diagonal entry is the largest of its row. "
    f"Smaller values must mean closer nodes. {_CONVERT} "
    "If X does hold dissimilarities, set its diagonal to zero."
)
_MOSTLY_ZEROS = (
    "X is mostly zeros, like an adjacency matrix, but a zero dissimilarity is the strongest "
    f"possible link. Mark missing links with inf. {_CONVERT}"
)
_ONLY_ONES = (
    "Every link of X is 1, like those of an adjacency matrix, so all merges are at one resolution. "
    f"{_CONVERT}"
)


class FlowsWarning(UserWarning):
    """X looks like flows or similarities, but was given where dissimilarities belong.

    In flows, large means close and zero means no link; in dissimilarities it is the reverse. If X
    is right as it is, filter this warning.

    Examples
    --------
    >>> import warnings
    >>> from asymclust import FlowsWarning, ReciprocalClustering
    >>> with warnings.catch_warnings(action="ignore", category=FlowsWarning):
    ...     ReciprocalClustering().fit_predict([[0, 0], [0, 0]])
    array([0, 0])
    """

    __module__ = "asymclust"


class Report(NamedTuple):
    """What the check of one block finds. The diagonal is left out of the zeros."""

    n_zeros: int
    rows: slice
    #: The largest entry of each row; None if the block alone rules out a similarity matrix.
    largest: Array | None
    diagonal_nodes: Array
    diagonal: Array


class BlockCheck(NamedTuple):
    """The check of a dense matrix, which a network makes during its first pass."""

    names: Array | None
    n_nodes: int
    meaning: Meaning

    def block(self, block: Block, n_zeros: int, n_bad: int) -> Report:
        return _check_block(self.names, block, n_zeros, n_bad)

    def whole(self, reports: list[Report]) -> None:
        if self.meaning == "unknown":
            warn_of_flows(dense_sign_of_flows(reports, self.n_nodes))


def warn_of_flows(sign: str | None) -> None:
    if sign:
        warn(sign, FlowsWarning)


def _check_block(names: Array | None, block: Block, n_zeros: int, n_bad: int) -> Report:
    """Raise for an entry that is negative or NaN."""
    i, j = block.diagonal()
    if n_bad:
        bad = ~(block.values >= 0)
        bad[i, j] = False
        row, column = np.unravel_index(bad.argmax(), bad.shape)
        cell = block.rows.start + row, block.columns.start + column
        raise _bad_cell(block.values[row, column], *cell, names)
    diagonal, largest = block.values[i, j], None
    if _dominates(diagonal, 0) and not (len(i) and _has_larger(block, i[0], j[0])):
        largest = np.concatenate([_row_maxima(stripe) for stripe, _ in block.stripes(1 << 17)])
    return Report(n_zeros, block.rows, largest, i + block.rows.start, diagonal)


def _has_larger(block: Block, i: int, j: int) -> bool:
    return bool((block.values[i] > block.values[i, j]).any())


def _row_maxima(block: Block) -> Array:
    values = block.values.copy()
    values[block.diagonal()] = 0
    return values.max(axis=1)


def dense_sign_of_flows(reports: list[Report], n: int) -> str | None:
    if n > 1 and all(report.largest is not None for report in reports):
        diagonal, largest = np.empty(n), np.zeros(n)
        for report in reports:
            diagonal[report.diagonal_nodes] = report.diagonal
            np.fmax(largest[report.rows], report.largest, out=largest[report.rows])  # type: ignore[arg-type]
        if _dominates(diagonal, largest):
            return _SIMILARITIES
    return _MOSTLY_ZEROS if sum(report.n_zeros for report in reports) > n * (n - 1) / 2 else None


def check_sparse(matrix: Sparse, names: Array | None) -> tuple[Sparse, str | None]:
    """A canonical CSR array without its diagonal and infinite entries, and any sign of flows."""
    links = Links.of(matrix)
    loops = links.source == links.target
    bad = ~((links.value >= 0) | loops)
    if bad.any():
        first = bad.argmax()
        raise _bad_cell(links.value[first], links.source[first], links.target[first], names)
    kept, sign = keep_entries(matrix, ~loops & (links.value < np.inf)), None
    if loops.sum() == matrix.shape[0] < len(loops):
        largest = np.maximum.reduceat(np.where(loops, 0, links.value), matrix.indptr[:-1])
        if _dominates(links.value[loops], largest):
            sign = _SIMILARITIES
    if sign is None and kept.nnz and kept.data[0] == 1 and (kept.data == 1).all():
        sign = _ONLY_ONES
    return kept, sign


def zeros_sign_of_flows(n_joined: int, n_nodes: int) -> str | None:
    """`n_joined` is the size of the largest cluster at resolution zero."""
    if n_joined < 10 or 3 * n_joined <= n_nodes:
        return None
    return (
        f"Zeros alone join {n_joined:,} of the {n_nodes:,} nodes: a zero dissimilarity is the "
        f"strongest possible link. If zero means no flow, X holds flows. {_CONVERT} If X does hold "
        "dissimilarities, mark missing links with inf, or filter asymclust.FlowsWarning."
    )


def checked_rows(table: Table, whole: bool) -> Iterator[Links]:
    """The finite entries of a table of any shape, in batches of whole rows and in order."""
    for links in [Links.of(table.values)] if sparse.issparse(table.values) else _entries(table):
        ignored = whole & (links.source == links.target)
        for k in np.flatnonzero(~((links.value >= 0) | ignored))[:1]:
            names = table.names if whole else None
            raise _bad_cell(links.value[k], links.source[k], links.target[k], names)
        yield links.select((links.value >= 0) & (links.value < np.inf))


def _entries(table: Table) -> Iterator[Links]:
    n_rows, n_columns = table.values.shape
    for rows in spans(n_rows, (1 << 22) // n_columns):
        values = as_floats(table.values[rows], table.dtype)
        i, j = np.nonzero(values != np.inf)
        yield Links(i + rows.start, j, values[i, j])


def _dominates(diagonal: Array, largest: Array | float) -> bool:
    return bool((np.isfinite(diagonal) & (diagonal > largest)).all())


def _bad_cell(value: float, row: int, column: int, names: Array | None) -> ValueError:
    cell = describe_cell(row, column, names)
    if np.isnan(value):
        return ValueError(
            f"X contains NaN: {cell} is missing. Give it a dissimilarity, or inf for no link."
        )
    return ValueError(
        f"Negative values in data: {cell} is {value}. Dissimilarities must be zero or more: "
        f"correct the cell{', or add a constant to every link' if value > -np.inf else ''}."
    )


def check_no_nan(values: Array, name: str, first_row: int = 0, first_column: int = 0) -> None:
    """For an operand of the algebra, whose diagonal counts and whose entries may be negative."""
    if values.size and np.isnan(values.min()):
        i, j = np.argwhere(np.isnan(values))[0]
        raise ValueError(
            f"{name}[{first_row + i}, {first_column + j}] is NaN. "
            "Give it a value, or inf for no link."
        )
