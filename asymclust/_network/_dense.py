"""Networks in an array or a memory map, read by this process's threads."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

from asymclust._network._blocks import BlockNetwork, Check, Place, make_block
from asymclust._network._links import Block
from asymclust._network._ranks import CountedTies
from asymclust._network._ties import Ties
from asymclust._network._weights import Weights
from asymclust._runtime import (
    LIMITS,
    Array,
    Links,
    Workers,
    plain_or_compiled,
    read_only,
    spans,
)


class MappedNetwork(BlockNetwork):
    """A matrix that is read in square blocks, as a memory map too large to copy must be."""

    def _places(self, small: bool) -> list[Place]:
        sides = spans(self.n_nodes, LIMITS.block_side)
        return list(product(sides, sides))

    def _read(self, rows: slice, columns: slice) -> Block:
        return make_block(self.array[rows, columns], (rows, columns), self.dtype)

    def _map(
        self, label: str, by_row: tuple, by_column: tuple, small: bool, function: Callable
    ) -> Iterator[Any]:
        def visit(place: Place) -> Any:
            parts = [a[place[0]] for a in by_row] + [a[place[1]] for a in by_column]
            return function(self._read(*place), *parts)

        return self.workers.map(visit, self._places(small), label)

    def _map_pairs(self, label: str, function: Callable) -> Iterator[Any]:
        def visit(place: Place) -> Any:
            return function(self._read(*place), self._read(*place[::-1]))

        sides = spans(self.n_nodes, LIMITS.block_side)
        pairs = [(a, b) for a, b in product(sides, sides) if a.start <= b.start]
        return self.workers.map(visit, pairs, label)


class DenseNetwork(MappedNetwork):
    """A read-only array in memory, in C or Fortran order."""

    _keeps_minima = True

    def __init__(
        self, array: Array, names: Array | None, workers: Workers, check: Check | None = None
    ) -> None:
        array = array if array.flags.forc and array.flags.aligned else array.copy()
        super().__init__(read_only(array), array.dtype, names, workers, check)

    @property
    def is_transposed(self) -> bool:
        """Whether `lines` is the transpose. Most DataFrames are stored so."""
        return not self.array.flags.c_contiguous

    @property
    def lines(self) -> Array:
        """The array or its transpose, whichever is in C order. The two have the same trees."""
        return self.array.T if self.is_transposed else self.array

    def _places(self, small: bool) -> list[Place]:
        """Runs of whole lines, which need no copy: one for each thread, if each is soon read."""
        n = self.n_nodes
        run = max(512, min(-(-n // self.workers.n_threads), (1 << 26) // n))
        places = [(span, slice(0, n)) for span in spans(n, (1 << 19) // n if small else run)]
        return [(b, a) for a, b in places] if self.is_transposed else places

    def _with_wide_ties(self, listed: list[Links], ties: tuple[Ties, Ties]) -> Weights:
        listing = super()._with_wide_ties
        return plain_or_compiled(listing, self._with_counted_ties, self.n_nodes)(listed, ties)

    def _with_counted_ties(self, listed: list[Links], ties: tuple[Ties, Ties]) -> Weights:
        counted = CountedTies(self.array, ties, partial(self._tied_links, ties), self.workers)
        return Weights(self.n_nodes, partial(iter, listed), counted)

    @property
    def nbytes(self) -> int:
        return self.array.nbytes

    def in_square_blocks(self) -> MappedNetwork:
        return MappedNetwork(self.array, self.dtype, self.names, self.workers)
