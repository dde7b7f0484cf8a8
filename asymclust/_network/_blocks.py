"""A network that is read one block at a time, wherever its matrix lies."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, Protocol

import numpy as np

from asymclust._network._floats import as_floats
from asymclust._network._links import Block
from asymclust._network._nearest import NearestLists, nearest_of_block
from asymclust._network._nearest_in_block import Nearest
from asymclust._network._network import Asymmetry, Network, Result, differ
from asymclust._network._ranks import find_ties, ranked_entries
from asymclust._network._scan import scan_block
from asymclust._network._ties import Ties
from asymclust._network._weights import Weights
from asymclust._runtime import Array, Links, Workers, read_only

Place = tuple[slice, slice]
#: A block's checksum, the report of its check, and its group minima by its corner.
_Scanned = tuple[int, Any, dict]

#: Ties of up to this many links for each node are listed once and kept.
_KEPT_TIES = 64


class Check(Protocol):
    """What the first pass asks of the values. Either method may raise."""

    def block(self, block: Block, n_zeros: int, n_bad: int) -> Any:
        """A report on a block with so many zeros, and so many negative or NaN entries."""

    def whole(self, network: "BlockNetwork", reports: list[Any]) -> None: ...


class BlockNetwork(Network):
    """A square matrix, whose diagonal may hold anything. A call of `map` is one pass over it.

    Its values are checked, and its checksum is taken, during the first pass.
    """

    #: Whether blocks are so few that what the first pass learns of their small entries is kept.
    _keeps_minima = False

    def __init__(
        self,
        array: Any,
        dtype: np.dtype,
        names: Array | None,
        workers: Workers,
        check: Check | None = None,
    ) -> None:
        super().__init__(array.shape[0], dtype, names, workers)
        self.array = array
        self._check = check
        self._checksum: int | None = None
        self._minima: dict[tuple[int, int], Any] = {}

    def map(
        self,
        function: Callable[..., Result],
        label: str,
        by_row: tuple[Array, ...] = (),
        by_column: tuple[Array, ...] = (),
        small: bool = False,
    ) -> Iterator[Result]:
        """Yield ``function(block, *parts)`` for every block.

        The parts are each array of `by_row` at the block's rows, then each of `by_column` at its
        columns. Ask for `small` pieces of work where results are as large as their block.
        """
        return self._checked(function, partial(self._map, label, by_row, by_column, small), 1)

    def map_pairs(self, function: Callable[[Block, Block], Result], label: str) -> Iterator[Result]:
        """Yield ``function(block, mirror)`` for each square block on or above the diagonal."""
        return self._checked(function, partial(self._map_pairs, label), 2)

    @abstractmethod
    def _map(
        self, label: str, by_row: tuple, by_column: tuple, small: bool, function: Callable
    ) -> Iterator[Any]: ...

    @abstractmethod
    def _map_pairs(self, label: str, function: Callable) -> Iterator[Any]: ...

    def _checked(
        self, function: Callable[..., Result], run: Callable[..., Iterator[Any]], n_blocks: int
    ) -> Iterator[Result]:
        scan = None
        if self._checksum is None:
            scan = partial(_scan, self._check, self.n_nodes, self._keeps_minima)
        scans = []
        for found, result in run(partial(_call, function, scan, n_blocks)):
            scans += found
            yield result
        if scan:
            if self._check:
                self._check.whole(self, [report for _, report, _ in scans])
            self._minima = {corner: own for *_, found in scans for corner, own in found.items()}
            self._checksum = sum(checksum for checksum, *_ in scans) % 2**64

    def check(self) -> None:
        """Make the first pass, unless it has been made."""
        if self._checksum is None:
            list(self.map(len, "Checking"))

    @property
    def checksum(self) -> int:
        self.check()
        assert self._checksum is not None
        return self._checksum

    @property
    def nbytes(self) -> int:
        return 0

    def nearest(self, k: int) -> tuple[Nearest, Nearest]:
        """The k nearest links out of each node, and into it. Asking again for fewer is free."""
        k = max(1, min(k, self.n_nodes - 1))
        known: list[NearestLists] = self.remember("nearest", list)
        if not known or known[-1].k < k:
            lists = NearestLists(self.n_nodes, k, self.dtype)
            find = partial(_nearest, self.n_nodes, k, self._minima)
            for place, parts in self.map(find, "Nearest links"):
                lists.add(place, parts)
            known.append(lists)
        return max(known, key=lambda lists: lists.k).shortened(k)

    def to_array(self) -> Array:
        dense = np.empty((self.n_nodes, self.n_nodes), self.dtype)
        for values, rows, columns in self.map(Block._make, "Reading"):
            dense[rows, columns] = values
        np.fill_diagonal(dense, 0)
        return dense

    def find_asymmetry(self) -> Asymmetry | None:
        return min(filter(None, self.map_pairs(_compare, "Checking symmetry")), default=None)

    def _map_links(self, function: Callable[[Links], Result], level: float) -> Iterator[Result]:
        return self.map(partial(_on_links, function, level), "Reading links", small=True)

    def _rank_graph(self, k: int) -> Weights:
        listed, ties, n_tied = ranked_entries(self.nearest(k), k)
        if n_tied > _KEPT_TIES * self.n_nodes:
            return self._with_wide_ties(listed, ties)
        links = Links.join(*listed, *(self._tied_links(ties) if n_tied else ()))
        return Weights(self.n_nodes, partial(iter, [links]))

    def _with_wide_ties(self, listed: list[Links], ties: tuple[Ties, Ties]) -> Weights:
        """Ties too many to keep are found again whenever they are needed."""
        return Weights(self.n_nodes, lambda: chain(listed, self._tied_links(ties)))

    def _tied_links(self, ties: tuple[Ties, Ties]) -> Iterator[Links]:
        return self.map(find_ties, "Tied links", *ties, small=True)


def _call(
    function: Callable[..., Result], scan: Callable | None, n_blocks: int, *args: Any
) -> tuple[list[Any], Result]:
    distinct = {block.rows.start: block for block in args[:n_blocks]}.values()
    return [scan(block) for block in distinct] if scan else [], function(*args)


def _scan(check: Check | None, n_nodes: int, keeps_minima: bool, block: Block) -> _Scanned:
    checksum, n_zeros, n_bad, minima = scan_block(block, n_nodes)
    report = check and check.block(block, n_zeros, n_bad)
    return checksum, report, {_corner(block): minima} if keeps_minima else {}


def _corner(block: Block) -> tuple[int, int]:
    return block.rows.start, block.columns.start


def _nearest(n: int, k: int, minima: dict, block: Block) -> tuple[Place, tuple[Nearest, Nearest]]:
    return (block.rows, block.columns), nearest_of_block(block, k, n, minima.get(_corner(block)))


def _on_links(function: Callable[[Links], Result], level: float, block: Block) -> Result:
    return function(block.links(block.values <= level))


def _compare(block: Block, mirror: Block) -> Asymmetry | None:
    source, target, there = block.links(np.ascontiguousarray(block.values != mirror.values.T))
    back = mirror.values[target - mirror.rows.start, source - mirror.columns.start]
    for k in np.flatnonzero(differ(there, back))[:1]:
        return Asymmetry(source[k], target[k], there[k], back[k])
    return None


def make_block(values: Any, place: Place, dtype: np.dtype) -> Block:
    """A block of floats that is read-only, and in C or Fortran order."""
    values = as_floats(values, dtype)
    return Block(read_only(values if values.flags.forc else values.copy(order="K")), *place)
