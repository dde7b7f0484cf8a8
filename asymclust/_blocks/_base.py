"""Blocks, and passes over them, wherever the matrix lies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from asymclust._runtime import Array, Workers, spans

Result = TypeVar("Result")
Place = tuple[slice, slice]


def read_only(array: Array) -> Array:
    """A view that cannot be written."""
    view = array.view()
    view.flags.writeable = False
    return view


class Block(NamedTuple):
    """Part of a matrix, and where it lies in the whole."""

    values: Array
    rows: slice
    columns: slice

    def diagonal(self) -> tuple[Array, Array]:
        """Where the whole matrix's diagonal crosses `values`."""
        rows, columns = self.rows, self.columns
        nodes = np.arange(max(rows.start, columns.start), min(rows.stop, columns.stop))
        return nodes - rows.start, nodes - columns.start

    def stripes(self, n_entries: int) -> Iterator[tuple["Block", slice]]:
        """Runs of rows, which keep temporary arrays small, each with its place in the block."""
        first = self.rows.start
        for span in spans(len(self.values), n_entries // self.values.shape[1]):
            rows = slice(first + span.start, first + span.stop)
            yield Block(self.values[span], rows, self.columns), span


class Audit(Protocol):
    """Checks of the values, which ride along with the first pass to save one of their own."""

    @property
    def inspect(self) -> Callable[[Block], Any]:
        """What runs beside each block: it raises, or returns a report."""

    def conclude(self, reports: list[Any]) -> None:
        """What runs on the reports of all blocks."""


class Blocks(ABC):
    """A matrix that is never held whole. Each call of `map` or `map_pairs` is one pass."""

    def __init__(self, array: Any, dtype: np.dtype, workers: Workers) -> None:
        self.array = array
        self.shape: tuple[int, int] = array.shape
        self.dtype = dtype
        self.workers = workers
        self.audit: Audit | None = None
        #: Results of earlier passes that later steps of the same fit can use.
        self.memo: dict[Any, Any] = {}

    def map(
        self,
        function: Callable[..., Result],
        label: str,
        by_row: tuple[Array, ...] = (),
        by_column: tuple[Array, ...] = (),
    ) -> Iterator[Result]:
        """Yield ``function(block, *parts)`` for every block.

        The parts are each array of `by_row` at the block's rows, then each of `by_column` at its
        columns.
        """
        return self._audited(function, partial(self._map, label, by_row, by_column), 1)

    def map_pairs(self, function: Callable[[Block, Block], Result], label: str) -> Iterator[Result]:
        """Yield ``function(block, mirror)`` for each square block on or above the diagonal."""
        return self._audited(function, partial(self._map_pairs, label), 2)

    def in_small_pieces(self) -> "Blocks":
        """The same matrix, for a function whose arrays are as large as its block."""
        return self

    def _audited(
        self, function: Callable[..., Result], run: Callable[..., Iterator[Any]], n_blocks: int
    ) -> Iterator[Result]:
        inspect = self.audit.inspect if self.audit else None
        reports = []
        for found, result in run(partial(_call, function, inspect, n_blocks)):
            reports += found
            yield result
        if self.audit:
            self.audit.conclude(reports)
            self.audit = None

    @abstractmethod
    def _map(
        self, label: str, by_row: tuple, by_column: tuple, function: Callable[..., Result]
    ) -> Iterator[Result]: ...

    @abstractmethod
    def _map_pairs(self, label: str, function: Callable[..., Result]) -> Iterator[Result]: ...


def _call(
    function: Callable[..., Result],
    inspect: Callable[[Block], Any] | None,
    n_blocks: int,
    *args: Any,
) -> tuple[list[Any], Result]:
    distinct = {block.rows.start: block for block in args[:n_blocks]}.values()
    return [inspect(block) for block in distinct] if inspect else [], function(*args)


def make_block(values: Any, place: Place, dtype: np.dtype) -> Block:
    """A block in the one flavour that kernels are compiled for: read-only, in C order."""
    return Block(read_only(np.ascontiguousarray(as_floats(values, dtype))), *place)


def as_floats(values: Any, dtype: np.dtype) -> Array:
    """`values` in a floating-point type, refusing to round any. Masked entries become NaN."""
    if np.ma.isMaskedArray(values):
        return np.where(np.ma.getmaskarray(values), np.nan, as_floats(values.data, dtype))
    values = np.asarray(values)
    with np.errstate(over="ignore", invalid="ignore"):
        floats = values.astype(dtype, copy=False)
        if values.dtype.kind in "iu" and values.dtype.itemsize == 8 and values.size:
            exact = values.min() >= -(2**53) and values.max() <= 2**53
        else:
            exact = values.dtype.itemsize <= 8
        if exact:
            return floats
        # The largest integer is a common stand-in for "no link". It rounds up, past all others.
        limit = np.iinfo(values.dtype).max if values.dtype.kind in "iu" else np.inf
        rounded = (floats.astype(values.dtype) != values) & (values < limit)
    if rounded.any():
        raise ValueError(
            f"X holds {values[rounded][0]!s}, which float64 cannot represent exactly. "
            "If rounding is acceptable, pass X.astype(float)."
        )
    return floats
