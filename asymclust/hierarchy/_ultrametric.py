"""An ultrametric in O(n) memory: what a solver returns, and what a tree is built from."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from asymclust._runtime import BATCH, Array, Links, spans
from asymclust.hierarchy._kruskal import line_up


class RangeMax:
    """The largest of any run of values that are not negative, in constant time."""

    def __init__(self, values: Array) -> None:
        # Row k + 1 holds the maxima of runs of 2**k values. Row 0 answers for empty runs.
        self._width = len(values) + 1
        self.table = np.zeros((len(values).bit_length() + 1, self._width), values.dtype)
        self.table[1:2, :-1] = values
        for k in range(2, len(self.table)):
            half, shorter = 1 << (k - 2), self.table[k - 1]
            np.maximum(shorter[:-half], shorter[half:], out=self.table[k, :-half])

    def __call__(self, p: Array, q: Array) -> Array:
        """The largest value from ``min(p, q)`` up to, but without, ``max(p, q)``."""
        start, stop = np.minimum(p, q), np.maximum(p, q)
        k = np.frexp(stop - start)[1].astype(np.intp)
        row, flat = k * self._width, self.table.reshape(-1)
        return np.maximum(flat.take(row + start), flat.take(row + stop - ((1 << k) >> 1)))


class Ultrametric:
    """Nodes in a row, with ``u(order[p], order[q]) = max(gaps[p:q])``. Gaps may be infinite."""

    def __init__(self, order: Array, gaps: Array) -> None:
        self.order = order
        self.gaps = gaps

    def __reduce__(self) -> tuple:
        return Ultrametric, (self.order, self.gaps)

    @classmethod
    def from_links(cls, n: int, links: Links) -> "Ultrametric":
        """The closure of undirected links: their single linkage."""
        return cls(*line_up(n, links))

    @classmethod
    def from_batches(cls, n: int, batches: Iterable[Links]) -> "Ultrametric":
        """The same for links that come in batches, holding O(n) of them beside the batch."""
        held: list[Links] = []
        count = 0
        for batch in batches:
            if count > 8 * n:
                held, count = [cls.from_links(n, Links.join(*held)).links()], n
            held.append(batch)
            count += len(batch.value)
        return cls.from_links(n, Links.join(*held))

    @classmethod
    def from_rows(cls, n: int, row: Callable[[int], Array]) -> "Ultrametric":
        """The closure of a matrix, where that closure is symmetric, by Prim's algorithm.

        The walk exhausts each cluster before it leaves, so its order and keys are the result.
        """
        order, key = np.zeros(n, np.intp), np.array(row(0))
        gaps, left = np.empty(n - 1, key.dtype), np.arange(1, n)
        key = key[1:]
        for step in range(n - 1):
            best = key.argmin()
            order[step + 1], gaps[step] = left[best], key[best]
            left[best], key[best] = left[-1], key[-1]
            left = left[:-1]
            key = np.minimum(key[:-1], row(order[step + 1]).take(left))
        return cls(order, gaps)

    @cached_property
    def positions(self) -> Array:
        """Where each node stands in `order`."""
        positions = np.empty(len(self.order), np.int32)
        positions[self.order] = np.arange(len(self.order))
        return positions

    @cached_property
    def _range_max(self) -> RangeMax:
        return RangeMax(self.gaps)

    def links(self) -> Links:
        """n - 1 links whose closure is this ultrametric."""
        return Links(self.order[:-1], self.order[1:], self.gaps)

    def components(self) -> Array:
        """A label for each node, shared by those at a finite distance."""
        return np.r_[0, np.cumsum(np.isinf(self.gaps))].astype(np.int32)[self.positions]

    def between(self, a: Array, b: Array) -> Array:
        """u for each pair of nodes."""
        out = np.empty(len(a), self.gaps.dtype)
        for batch in spans(len(a), BATCH):
            out[batch] = self._range_max(
                self.positions.take(a[batch]), self.positions.take(b[batch])
            )
        return out

    def row(self, node: int) -> Array:
        """u between one node and all."""
        p = self.positions[node]
        along = np.zeros(len(self.order), self.gaps.dtype)
        np.maximum.accumulate(self.gaps[p:], out=along[p + 1 :])
        np.maximum.accumulate(self.gaps[:p][::-1], out=along[:p][::-1])
        return along.take(self.positions)

    def block(self, rows: slice, columns: slice) -> Array:
        """A block of the n-by-n matrix, in time linear in its size and in n."""
        at_rows, at_columns = self.positions[rows], self.positions[columns]
        out = np.full((len(at_rows), len(at_columns)), np.inf, self.gaps.dtype)
        last = len(self.gaps)
        _sweep(self.gaps, at_rows, at_columns, out)
        _sweep(self.gaps[::-1], last - at_rows, last - at_columns, out)
        return out

    def matrix(self) -> Array:
        return self.block(slice(None), slice(None))


def _sweep(gaps: Array, at_rows: Array, at_columns: Array, out: Array) -> None:
    """Lower `out` to u wherever the column's position is not after the row's.

    Going from row to row in order of position, u to every column already passed can only rise
    to the largest gap crossed.
    """
    rows, columns = np.argsort(at_rows), np.argsort(at_columns)
    stops = at_rows[rows]
    passed = np.r_[0, np.searchsorted(at_columns[columns], stops, side="right")]
    columns = columns[: passed[-1]]
    largest = RangeMax(gaps[: stops[-1]])
    crossed = largest(np.r_[stops[0], stops[:-1]], stops)
    to_next_row = largest(at_columns[columns], np.repeat(stops, np.diff(passed)))
    current = np.full(len(at_columns), np.inf, gaps.dtype)
    for row, gap, first, last in zip(rows, crossed, passed[:-1], passed[1:], strict=True):
        np.maximum(current, gap, out=current)
        current[columns[first:last]] = to_next_row[first:last]
        np.minimum(out[row], current, out=out[row])
