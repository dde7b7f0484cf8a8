"""Passes over a Dask array."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import groupby, product
from typing import Any

import numpy as np

from asymclust._network._blocks import BlockNetwork, Place, make_block
from asymclust._network._chunks import chunk_spans, delayed_chunks
from asymclust._network._network import Result
from asymclust._runtime import Array


class DaskNetwork(BlockNetwork):
    """A Dask array, read on whichever scheduler is active.

    Blocks are computed in batches, as plain tasks. So results never pile up, and the scheduler
    recomputes what a lost worker held.
    """

    def _map(
        self, label: str, by_row: tuple, by_column: tuple, small: bool, function: Callable
    ) -> Iterator[Any]:
        rows, columns = map(chunk_spans, self.array.chunks)
        chunks = delayed_chunks(self.array)
        row_parts = [_shared([a[span] for a in by_row]) for span in rows]
        column_parts = [_shared([a[span] for a in by_column]) for span in columns]
        calls = {
            (i, j): ([(a, b)], row_parts[i], column_parts[j], chunks[i, j])
            for (i, a), (j, b) in product(enumerate(rows), enumerate(columns))
            if a.start < a.stop and b.start < b.stop
        }
        return self._compute(function, calls, label, small)

    def _map_pairs(self, label: str, function: Callable[..., Result]) -> Iterator[Result]:
        # Splitting at the borders of both axes lines blocks up with their mirrors.
        borders = np.unique(np.concatenate([[0], *map(np.cumsum, self.array.chunks)]))
        sizes = tuple(np.diff(borders).tolist())
        chunks = delayed_chunks(self.array.rechunk((sizes, sizes), method="tasks"))
        no_parts = _shared([])
        calls = {
            (i, j): ([(a, b), (b, a)], no_parts, no_parts, chunks[i, j], chunks[j, i])
            for (i, a), (j, b) in product(enumerate(chunk_spans(sizes)), repeat=2)
            if i <= j
        }
        return self._compute(function, calls, label, False)

    def _compute(
        self,
        function: Callable[..., Result],
        calls: dict[tuple[int, int], tuple],
        label: str,
        small: bool,
    ) -> Iterator[Result]:
        """Run the calls in square batches, which share the most chunks and parts."""
        import dask

        side = 2 if small else max(6, round(len(calls) ** 0.5 / 8))
        task, shared = dask.delayed(_visit_chunks, pure=False), _shared(function)

        def batch_of(index: tuple[int, int]) -> tuple[int, int]:
            return index[0] // side, index[1] // side

        def results() -> Iterator[Result]:
            for _, batch in groupby(sorted(calls, key=batch_of), batch_of):
                tasks = [task(shared, self.dtype, *calls[index]) for index in batch]
                with _allowing_large_graphs() if small else nullcontext():
                    computed = dask.compute(*tasks)
                yield from computed

        self.workers.report(label, 0, len(calls))
        return self.workers.track(results(), len(calls), label)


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
