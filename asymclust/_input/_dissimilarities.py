"""Checks that the entries of a matrix are dissimilarities."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from asymclust._input._meaning import refuse_flows, sign_of_adjacency, sign_of_similarities
from asymclust._input._names import describe_cell
from asymclust._input._table import Table
from asymclust._network import Block, BlockNetwork, Meaning, as_floats, keep_entries
from asymclust._runtime import Array, Links, Sparse, spans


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

    def block(self, block: Block, n_zeros: int, n_bad: int) -> Report:
        i, j = block.diagonal()
        if n_bad:
            bad = ~(block.values >= 0)
            bad[i, j] = False
            row, column = np.unravel_index(bad.argmax(), bad.shape)
            cell = block.rows.start + row, block.columns.start + column
            raise _bad_cell(block.values[row, column], *cell, self.names)
        diagonal, largest = block.values[i, j], None
        if (diagonal > 0).all() and not (len(i) and _has_larger(block, i[0], j[0])):
            largest = np.concatenate([_row_maxima(stripe) for stripe, _ in block.stripes(1 << 17)])
        return Report(n_zeros, block.rows, largest, i + block.rows.start, diagonal)

    def whole(self, network: BlockNetwork, reports: list[Report]) -> None:
        if network.meaning != "unknown":
            return
        n, n_zeros = network.n_nodes, sum(report.n_zeros for report in reports)
        refuse_flows(sign_of_adjacency(n_zeros, network.array), network.array)
        diagonal, largest = np.empty(n), np.zeros(n)
        for report in reports:
            if report.largest is None or n == 1:
                return
            diagonal[report.diagonal_nodes] = report.diagonal
            largest[report.rows] = np.fmax(largest[report.rows], report.largest)
        refuse_flows(sign_of_similarities(diagonal, largest), network.array)


def _has_larger(block: Block, i: int, j: int) -> bool:
    return bool((block.values[i] > block.values[i, j]).any())


def _row_maxima(block: Block) -> Array:
    values = block.values.copy()
    values[block.diagonal()] = 0
    return values.max(axis=1)


def check_sparse(matrix: Sparse, names: Array | None, meaning: Meaning) -> Sparse:
    """A canonical CSR array without its diagonal and its infinite entries."""
    links = Links.of(matrix)
    loops = links.source == links.target
    bad = ~((links.value >= 0) | loops)
    if bad.any():
        first = bad.argmax()
        raise _bad_cell(links.value[first], links.source[first], links.target[first], names)
    if meaning == "unknown" and loops.sum() == matrix.shape[0] < len(loops):
        largest = np.maximum.reduceat(np.where(loops, 0, links.value), matrix.indptr[:-1])
        refuse_flows(sign_of_similarities(links.value[loops], largest), matrix)
    return keep_entries(matrix, ~loops & (links.value < np.inf))


def checked_rows(table: Table, whole: bool, k: int) -> Iterator[Links]:
    """The finite entries of a table of any shape, in batches of whole rows and in order.

    Those that are dearer than the k-th cheapest of their row may be left out.
    """
    for links in [Links.of(table.values)] if sparse.issparse(table.values) else _entries(table, k):
        ignored = whole & (links.source == links.target)
        for bad in np.flatnonzero(~((links.value >= 0) | ignored))[:1]:
            names = table.names if whole else None
            raise _bad_cell(links.value[bad], links.source[bad], links.target[bad], names)
        yield links.select((links.value >= 0) & (links.value < np.inf))


def _entries(table: Table, k: int) -> Iterator[Links]:
    n_rows, n_columns = table.values.shape
    for rows in spans(n_rows, (1 << 22) // n_columns):
        values = as_floats(table.values[rows], table.dtype)
        kth = min(k, n_columns - 1)
        i, j = np.nonzero(~(values > np.partition(values, kth, axis=1)[:, [kth]]))
        yield Links(i + rows.start, j, values[i, j])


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
