"""Checks that the entries of a matrix are dissimilarities."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from asymclust._blocks import Block
from asymclust._network._labels import describe_cell
from asymclust._runtime import Array, Links, Sparse, warn

_CONVERT = "asymclust.preprocessing.FlowDissimilarity turns flows and weights into dissimilarities."


class Report(NamedTuple):
    """What one block says about the two common mistakes. The diagonal is left out of both."""

    rows: slice
    n_zeros: int
    #: The largest entry of each row; None if the block alone rules out a similarity matrix.
    largest: Array | None
    diagonal_nodes: Array
    diagonal: Array


class DenseAudit:
    """The checks of a dense matrix, block by block. `transposed` blocks are those of Xᵀ."""

    def __init__(
        self, n_nodes: int, names: Array | None, warns: bool, transposed: bool = False
    ) -> None:
        self._n_nodes = n_nodes
        self._warns = warns
        self.inspect: Callable[[Block], Report] = partial(_inspect, names, transposed)

    def conclude(self, reports: list[Report]) -> None:
        n = self._n_nodes
        if n == 1 or not self._warns:
            return
        if all(report.largest is not None for report in reports):
            diagonal, largest = np.empty(n), np.zeros(n)
            for report in reports:
                diagonal[report.diagonal_nodes] = report.diagonal
                np.fmax(largest[report.rows], report.largest, out=largest[report.rows])  # type: ignore[arg-type]
            if _dominates(diagonal, largest):
                _warn_of_similarity()
                return
        if sum(report.n_zeros for report in reports) > n * (n - 1) / 2:
            warn(
                "X is mostly zeros, like an adjacency matrix, but a zero dissimilarity is the "
                f"strongest possible link. Mark missing links with inf. {_CONVERT}"
            )


def check_sparse(matrix: Sparse, names: Array | None, warns: bool) -> Sparse:
    """Check a canonical CSR array, and return it without its diagonal and its infinite entries."""
    n = matrix.shape[0]
    links = Links.of(matrix)
    loops = links.source == links.target
    bad = ~((links.value >= 0) | loops)
    if bad.any():
        first = bad.argmax()
        raise _bad_cell(links.value[first], links.source[first], links.target[first], names)
    if warns and loops.sum() == n < len(loops):
        largest = np.maximum.reduceat(np.where(loops, 0, links.value), matrix.indptr[:-1])
        if _dominates(links.value[loops], largest):
            _warn_of_similarity()
    absent = loops | (links.value == np.inf)
    if not absent.any():
        return matrix
    _, target, value = links.select(~absent)
    indptr = matrix.indptr - np.r_[0, np.bincount(links.source[absent], minlength=n).cumsum()]
    return type(matrix)((value, target, indptr.astype(matrix.indptr.dtype)), shape=(n, n))


def _inspect(names: Array | None, transposed: bool, block: Block) -> Report:
    if transposed:
        block = Block(block.values.T, block.columns, block.rows)
    i, j = block.diagonal()
    diagonal, parts = block.values[i, j], _off_diagonal_parts(block)
    n_zeros = 0
    for row, column, part in parts:
        smallest = part.min()
        if not smallest >= 0:
            at = np.unravel_index(np.argmin(part >= 0), part.shape)
            cell = block.rows.start + row + at[0], block.columns.start + column + at[1]
            raise _bad_cell(part[at], *cell, names)
        if smallest == 0:
            n_zeros += int(np.count_nonzero(part == 0))
    largest = None
    if _dominates(diagonal, 0):
        largest = np.zeros(len(block.values))
        for row, _, part in parts:
            rows = slice(row, row + len(part))
            largest[rows] = np.maximum(largest[rows], part.max(axis=1))
    return Report(block.rows, n_zeros, largest, i + block.rows.start, diagonal)


def _off_diagonal_parts(block: Block) -> list[tuple[int, int, Array]]:
    """Views that cover all but the diagonal, each with its first row and column in the block."""
    i, j = block.diagonal()
    height, width = block.values.shape
    if not len(i):
        return [(0, 0, block.values)]
    top, left, side = int(i[0]), int(j[0]), len(i)
    bottom, right = top + side, left + side
    boxes = [(0, top, 0, width), (bottom, height, 0, width)]
    boxes += [(top, bottom, 0, left), (top, bottom, right, width)]
    parts = [(a, c, block.values[a:b, c:d]) for a, b, c, d in boxes if a < b and c < d]
    if side > 1:  # the square on the diagonal is copied, with a neighbour over each diagonal entry
        square, k = block.values[top:bottom, left:right].copy(order="K"), np.arange(side)
        square[k, k] = np.fmax(square[k, k - 1], np.finfo(square.dtype).tiny)
        parts.append((top, left, square))
    return parts


def _dominates(diagonal: Array, largest: Array | float) -> bool:
    return bool((np.isfinite(diagonal) & (diagonal > largest)).all())


def _warn_of_similarity() -> None:
    warn(
        "X looks like a similarity matrix: each diagonal entry is the largest of its row. "
        f"Smaller values must mean closer nodes. {_CONVERT} "
        "If X does hold dissimilarities, set its diagonal to zero."
    )


def _bad_cell(value: float, row: int, column: int, names: Array | None) -> ValueError:
    cell = describe_cell(row, column, names)
    if np.isnan(value):
        return ValueError(
            f"X contains NaN: {cell} is missing. Give it a dissimilarity, or inf for no link."
        )
    return ValueError(
        f"Negative values in data: {cell} is {value}. Dissimilarities must be zero or more: "
        "correct the cell, or shift all values up."
    )


def check_no_nan(values: Array, name: str, first_row: int = 0, first_column: int = 0) -> None:
    """For an operand of the algebra, whose diagonal counts and whose entries may be negative."""
    if values.size and np.isnan(values.min()):
        i, j = np.argwhere(np.isnan(values))[0]
        raise ValueError(
            f"{name}[{first_row + i}, {first_column + j}] is NaN. "
            "Give it a value, or inf for no link."
        )
