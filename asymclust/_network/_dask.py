"""Passes over a Dask array."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from itertools import groupby, product
from math import isqrt
from typing import Any

import numpy as np

from asymclust._network._blocks import BlockNetwork, Place, make_block
from asymclust._network._chunks import chunk_spans, delayed_chunks
from asymclust._network._network import Result
from asymclust._runtime import LIMITS, Array, fits_in_memory

#: Thin chunks are regrouped into smaller blocks if a band of them would pass so many bytes.
_BAND_BYTES = 1 << 29
#: The most that blocks from thin chunks may take while they wait for their mirrors.
_WAITING_BYTES = 1 << 32


class DaskNetwork(BlockNetwork):
    """A Dask array, read on whichever scheduler is active.

    Blocks are computed in batches, as plain tasks. So results never pile up, and the scheduler
    recomputes what a lost worker held.

    Long, thin chunks, such as whole rows, are regrouped into square blocks. A *band* of blocks
    then comes from the same chunks, and a batch takes whole bands so as to compute those once.
    """

    @cached_property
    def _thin_axis(self) -> int | None:
        height, width = (max(sizes) for sizes in self.array.chunks)
        return int(width < height) if max(height, width) > 2 * min(height, width) else None

    @cached_property
    def _square_sizes(self) -> tuple[int, ...]:
        """Sizes for both axes, which line each block up with its mirror."""
        if self._thin_axis is None:
            borders = np.unique(np.concatenate([[0], *map(np.cumsum, self.array.chunks)]))
            return tuple(np.diff(borders).tolist())
        affordable = _BAND_BYTES // (self.n_nodes * self.dtype.itemsize)
        side = min(LIMITS.block_side, max(affordable, LIMITS.block_side // 8))
        sizes = [0]
        for size in filter(None, self.array.chunks[self._thin_axis]):
            if sizes[-1] and sizes[-1] + size > side:
                sizes.append(0)
            sizes[-1] += size
        return tuple(sizes)

    @cached_property
    def _in_squares(self) -> Any:
        return self.array.rechunk((self._square_sizes,) * 2, method="tasks")

    def _map(
        self, label: str, by_row: tuple, by_column: tuple, small: bool, function: Callable
    ) -> Iterator[Any]:
        array = self.array if self._thin_axis is None else self._in_squares
        rows, columns = map(chunk_spans, array.chunks)
        chunks = delayed_chunks(array)
        row_parts = [_shared([a[span] for a in by_row]) for span in rows]
        column_parts = [_shared([a[span] for a in by_column]) for span in columns]
        calls = {
            (i, j): ([(a, b)], row_parts[i], column_parts[j], chunks[i, j])
            for (i, a), (j, b) in product(enumerate(rows), enumerate(columns))
            if a.start < a.stop and b.start < b.stop
        }
        batch = [2 if small else _batch_side(len(calls))] * 2
        if (thin := self._thin_axis) is not None:
            batch[thin], batch[1 - thin] = max(1, batch[0] ** 2 // len(rows)), len(rows)
        return self._compute(function, calls, batch, label, small)

    def _map_pairs(self, label: str, function: Callable[..., Result]) -> Iterator[Result]:
        sizes, chunks = self._square_sizes, delayed_chunks(self._in_squares)
        no_parts = _shared([])
        calls = {
            (i, j): ([(a, b), (b, a)], no_parts, no_parts, chunks[i, j], chunks[j, i])
            for (i, a), (j, b) in product(enumerate(chunk_spans(sizes)), repeat=2)
            if i <= j
        }
        side = _batch_side(len(calls))
        if self._thin_axis is not None:
            # A block waits for its mirror, which is in another band. So every batch computes its
            # bands anew, and the batches are as large as memory allows.
            waiting = _WAITING_BYTES
            while waiting > _BAND_BYTES and not fits_in_memory(2 * waiting):
                waiting //= 2
            side = max(side, isqrt(waiting // (2 * self.dtype.itemsize)) // max(sizes))
        return self._compute(function, calls, [side, side], label, False)

    def _compute(
        self,
        function: Callable[..., Result],
        calls: dict[tuple[int, int], tuple],
        batch_shape: list[int],
        label: str,
        small: bool,
    ) -> Iterator[Result]:
        """Run the calls in batches of neighbouring blocks, which share chunks and parts."""
        import dask

        task, shared = dask.delayed(_visit_chunks, pure=False), _shared(function)

        def batch_of(index: tuple[int, int]) -> tuple[int, int]:
            return index[0] // batch_shape[0], index[1] // batch_shape[1]

        def results() -> Iterator[Result]:
            for _, batch in groupby(sorted(calls, key=batch_of), batch_of):
                tasks = [task(shared, self.dtype, *calls[index]) for index in batch]
                with _allowing_large_graphs() if small else nullcontext():
                    computed = dask.compute(*tasks)
                yield from computed

        self.workers.report(label, 0, len(calls))
        return self.workers.track(results(), len(calls), label)


def _batch_side(n_blocks: int) -> int:
    return max(6, round(n_blocks**0.5 / 8))


def _allowing_large_graphs() -> AbstractContextManager:
    """Large parts travel in the graph on purpose: scattered data would die with its worker."""
    import dask

    key = "distributed.admin.large-graph-warning-threshold"
    return dask.config.set({key: "1TB"}) if "distributed" in sys.modules else nullcontext()


class _Parcel:
    """A wrapper that Dask neither searches nor calls."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _shared(content: Any) -> Any:
    """`content` as one key of the graph, sent once however many tasks use it."""
    import dask

    parcel = _Parcel(content)
    return dask.delayed(parcel, traverse=False, pure=False) if content else parcel


def _visit_chunks(
    function: _Parcel,
    dtype: np.dtype,
    places: list[Place],
    row_parts: _Parcel,
    column_parts: _Parcel,
    *chunks: Array,
) -> Any:
    blocks = [make_block(chunk, place, dtype) for chunk, place in zip(chunks, places, strict=True)]
    return function.content(*blocks, *row_parts.content, *column_parts.content)
