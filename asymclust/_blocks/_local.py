"""Passes over an array or a memory map."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from asymclust._blocks._base import Block, Blocks, Place, Result, make_block
from asymclust._runtime import Array, Workers, spans

#: The side of the square blocks in which a memory map is read.
BLOCK_SIDE = 2048


class LocalBlocks(Blocks):
    """An array or a memory map, read by this process's threads."""

    def __init__(
        self, array: Array, dtype: np.dtype, workers: Workers, n_rows: int | None = None
    ) -> None:
        """Read square blocks, or runs of `n_rows` whole rows, which need no copy."""
        super().__init__(array, dtype, workers)
        n, self._n_rows = len(array), n_rows
        self._sides = spans(n, BLOCK_SIDE)
        shape = (self._sides, self._sides) if n_rows is None else (spans(n, n_rows), spans(n, n))
        self._places = list(product(*shape))

    def in_small_pieces(self) -> Blocks:
        if self._n_rows is None:
            return self
        return LocalBlocks(self.array, self.dtype, self.workers, (1 << 17) // self.shape[0])

    def _read(self, rows: slice, columns: slice) -> Block:
        return make_block(self.array[rows, columns], (rows, columns), self.dtype)

    def _map(
        self, label: str, by_row: tuple, by_column: tuple, function: Callable[..., Result]
    ) -> Iterator[Result]:
        def visit(place: Place) -> Result:
            parts = [a[place[0]] for a in by_row] + [a[place[1]] for a in by_column]
            return function(self._read(*place), *parts)

        return self.workers.map(visit, self._places, label)

    def _map_pairs(self, label: str, function: Callable[..., Result]) -> Iterator[Result]:
        def visit(place: Place) -> Result:
            return function(self._read(*place), self._read(*place[::-1]))

        pairs = [(a, b) for a, b in product(self._sides, repeat=2) if a.start <= b.start]
        return self.workers.map(visit, pairs, label)
