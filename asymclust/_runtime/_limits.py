"""The sizes and budgets that decide which way the work goes. None of them changes a result."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf


@dataclass(slots=True)
class Limits:
    """Tests lower these, so that a small network takes the paths of a huge one."""

    #: The most bytes that any step may ask for, whatever the machine has.
    memory: float = inf

    #: A memory map is read in blocks unless this many copies of it would fit in memory.
    copies_of_map: float = 4
    #: The side of the blocks in which a memory map or a Dask array with thin chunks is read.
    block_side: int = 2048
    #: The entries of a block that are worked on at a time, and the side of its tiles.
    stripe: int = 1 << 22
    tile: int = 768
    #: One pass over the blocks may bring back this many links for each node.
    links_per_node: int = 96
    #: The nearest links of each node, out and in, that the first pass gathers; and each later one.
    first_gathered: int = 16
    later_gathered: int = 4
    #: The much-linked nodes whose whole row or column is gathered, as short cycles pass them.
    landmarks: int = 8
    #: The nodes whose chains are found together. Six arrays hold that many entries for each node.
    panel: int = 256

    #: The share of a matrix that may be read down its columns before it is transposed.
    column_share: float = 1 / 32
    #: A factor on the reads that the search for short cycles may make before it is given up.
    search_budget: float = 1
    #: The levels to which the formula rounds the links, if it is.
    n_levels: int = 255
    #: Up to this many undecided pairs for each node are all given their exact costs.
    few_pairs: int = 32

    #: A hub has this many times more chains of two links through it than a node of the mean degree.
    #: A giant one has this many times more than the network has links.
    hub: float = 64
    #: A network is nearly acyclic if at most this share of the links between other nodes than hubs
    #: run backwards.
    backward_share: float = 0.1
    #: How often the first turn of listing cycles may read all the links.
    first_turn: float = 48
    #: Longer cycles are not listed: those through one node then span most of the network.
    longest_listed: int = 12

    @contextmanager
    def set(self, **changes: float) -> Iterator[None]:
        before = {name: getattr(self, name) for name in changes}
        try:
            for name, value in changes.items():
                setattr(self, name, value)
            yield
        finally:
            for name, value in before.items():
                setattr(self, name, value)


LIMITS = Limits()
