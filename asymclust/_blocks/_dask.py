"""Passes over a Dask array."""

import sys
from collections.abc import Callable, Iterator
from itertools import groupby, product
from typing import Any

import numpy as np

from asymclust._blocks._base import Blocks, Place, Result, make_block


def is_dask_array(X: object) -> bool:
    """Whether X is a Dask array, found without importing Dask."""
    return isinstance(X, getattr(sys.modules.get("dask.array"), "Array", ()))


class DaskBlocks(Blocks):
    """A Dask array, read on whichever scheduler is active.

    Blocks are computed in batches, as plain tasks. So results never pile up, and the scheduler
    recomputes what a lost worker held.
    """

    #: The side of a batch, in blocks. By default a pass has up to 64 batches.
    _batch_side: int | None = None

    def in_small_pieces(self) -> Blocks:
        small = DaskBlocks(self.array, self.dtype, self.workers)
        small._batch_side = 2
        return small

    def _map(
        self, label: str, by_row: tuple, by_column: tuple, function: Callable[..., Result]
    ) -> Iterator[Result]:
        rows, columns = map(_chunk_spans, self.array.chunks)
        chunks = self.array.to_delayed()
        row_parts = [_shared([a[span] for a in by_row]) for span in rows]
        column_parts = [_shared([a[span] for a in by_column]) for span in columns]
        calls = {
            (i, j): ([(rows[i], columns[j])], row_parts[i], column_parts[j], chunks[i, j])
            for i, j in product(range(len(rows)), range(len(columns)))
            if _is_filled(rows[i], columns[j])
        }
        return self._compute(function, calls, label)

    def _map_pairs(self, label: str, function: Callable[..., Result]) -> Iterator[Result]:
        # Splitting at the borders of both axes lines blocks up with their mirrors.
        borders = np.unique(np.r_[0, *map(np.cumsum, self.array.chunks)])
        sizes = tuple(np.diff(borders).tolist())
        sides = _chunk_spans(sizes)
        chunks = self.array.rechunk((sizes, sizes), method="tasks").to_delayed()
        calls = {
            (i, j): ([(a, b), (b, a)], [], [], chunks[i, j], chunks[j, i])
            for (i, a), (j, b) in product(enumerate(sides), repeat=2)
            if i <= j
        }
        return self._compute(function, calls, label)

    def _compute(
        self, function: Callable[..., Result], calls: dict[tuple[int, int], tuple], label: str
    ) -> Iterator[Result]:
        """Run the calls in square batches, which share the most chunks and parts."""
        import dask

        side = self._batch_side or max(6, round(len(calls) ** 0.5 / 8))
        task, shared = dask.delayed(_visit_chunks, pure=False), _shared(function)

        def batch_of(index: tuple[int, int]) -> tuple[int, int]:
            return index[0] // side, index[1] // side

        def results() -> Iterator[Result]:
            for _, batch in groupby(sorted(calls, key=batch_of), batch_of):
                tasks = [task(shared, self.dtype, *calls[index]) for index in batch]
                # Parts travel in the graph on purpose: scattered data would die with its worker.
                with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                    computed = dask.compute(*tasks)
                yield from computed

        self.workers.report(label, 0, len(calls))
        return self.workers.track(results(), len(calls), label)


def _chunk_spans(sizes: tuple[int, ...]) -> list[slice]:
    stops = np.cumsum(sizes).tolist()
    return [slice(stop - size, stop) for size, stop in zip(sizes, stops, strict=True)]


def _is_filled(rows: slice, columns: slice) -> bool:
    return rows.start < rows.stop and columns.start < columns.stop


def _shared(value: Any) -> Any:
    """`value` as one key of the graph, sent once however many tasks use it."""
    import dask

    return dask.delayed(_Parcel(value), traverse=False, pure=False) if value else []


class _Parcel:
    """A wrapper that Dask neither searches nor calls."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _visit_chunks(function: _Parcel, dtype: np.dtype, places: list[Place], *args: Any) -> Any:
    parcels, chunks = args[:2], args[2:]
    blocks = [make_block(chunk, place, dtype) for chunk, place in zip(chunks, places, strict=True)]
    parts = [part for parcel in parcels if parcel for part in parcel.content]
    return function.content(*blocks, *parts)
