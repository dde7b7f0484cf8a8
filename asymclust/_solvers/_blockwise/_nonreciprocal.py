"""The nonreciprocal tree, by sieving out the links that cannot change it.

The tree of the links gathered so far is an upper bound U. A link from a to b is *open* if it costs
less than U(a, b); any other can be replaced by a chain of gathered links. Once few links are open,
one pass gathers them all, and the tree is exact. Until then, each pass gathers each node's
cheapest open links, which lowers U.

Where cheap links close no cycle, they stay open however low U gets. Then the nodes are split into
groups that no cycle under U leaves, as in `_solvers._pivots`, and only links within a
group are open.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from asymclust._network import Block, BlockNetwork, Nearest, NearestLists, nearest_in_block
from asymclust._runtime import LIMITS, Array, Links, read_only
from asymclust._solvers._blockwise import _gathered
from asymclust._solvers._blockwise._gathered import close_links, links_in
from asymclust._solvers._blockwise._groups import split_groups
from asymclust.hierarchy import Ultrametric

#: A pass that leaves more than this fraction of the open links open has stalled.
_STALL = 0.9


class _OpenLinks(NamedTuple):
    """The open links of a stripe."""

    place: tuple[slice, slice]
    #: How many leave each row, and how many reach each column.
    counts: tuple[Array, Array]
    cheapest: tuple[Nearest, Nearest]
    #: All of them, if they are few.
    links: Links | None


def close_nonreciprocal(network: BlockNetwork) -> tuple[Ultrametric, Links]:
    """The tree, and links of the network that helped to find it."""
    return network.remember("sieve", partial(_sieve, network))


def _sieve(network: BlockNetwork) -> tuple[Ultrametric, Links]:
    n, budget = network.n_nodes, _gathered.budget(network)
    nearest = network.nearest(LIMITS.first_gathered)
    # No cycle through a node is cheaper than its cheapest link out, or its cheapest link in.
    floors = np.maximum(nearest[0].values[:, 0], nearest[1].values[:, 0])
    links = useful = links_in(nearest)
    groups, before = np.zeros(n, np.int32), np.inf
    while True:
        upper = close_links(network, links)
        links = _compress(links, upper, groups)
        counts, cheapest, found = _count_open_links(network, upper, (floors, groups))
        n_open = counts[0].sum()
        if found is None and n_open <= budget:
            lines = floors, groups
            found = Links.join(*network.map(partial(_gather, upper), "Open links", lines, lines))
        if found is not None:
            tree = close_links(network, Links.join(links, found))
            return tree, Links.join(useful, found.select(_on_a_new_cycle(found, tree, upper)))
        links = Links.join(links, cheapest)
        if len(useful.value) < budget:
            useful = Links.join(useful, cheapest)
        if n_open > _STALL * before:
            groups, witnesses = split_groups(network, links, groups, counts.min(axis=0))
            links, n_open = Links.join(links, witnesses), 0
        before = n_open


def _compress(links: Links, upper: Ultrametric, groups: Array) -> Links:
    """The links still open, and the tree itself, both ways, in place of the rest."""
    source, target, value = links
    still_open = (value < upper.between(source, target)) & (groups[source] == groups[target])
    a, b, level = upper.links()
    kept = Links.join(links.select(still_open), Links(a, b, level), Links(b, a, level))
    return _gathered.distinct(len(groups), kept)


def _on_a_new_cycle(links: Links, tree: Ultrametric, upper: Ultrametric) -> Array:
    return tree.between(links.source, links.target) < upper.between(links.source, links.target)


def _count_open_links(
    network: BlockNetwork, upper: Ultrametric, lines: tuple[Array, Array]
) -> tuple[Array, Links, Links | None]:
    """Each node's count of open links on each side, the cheapest of them, and maybe them all."""
    n, budget = network.n_nodes, _gathered.budget(network)
    counts, cheapest = (
        np.zeros((2, n), np.int64),
        NearestLists(n, LIMITS.later_gathered, network.dtype),
    )
    found: list[Links] | None = []
    count = partial(_count_in_block, upper, 4 * budget / n**2)
    for stripes in network.map(count, "Open links", lines, lines):
        for stripe in stripes:
            for side in range(2):
                counts[side, stripe.place[side]] += stripe.counts[side]
            cheapest.add(stripe.place, stripe.cheapest)
            if found is None or stripe.links is None or counts[0].sum() > budget:
                found = None
            else:
                found.append(stripe.links)
    return counts, links_in(cheapest.sides), None if found is None else Links.join(*found)


def _count_in_block(
    upper: Ultrametric, share: float, block: Block, *lines: Array
) -> list[_OpenLinks]:
    stripes = []
    for stripe, is_open in _open_links(upper, block, *lines):
        counts = is_open.sum(axis=1, dtype=np.int32), is_open.sum(axis=0, dtype=np.int32)
        masked = read_only(np.ascontiguousarray(np.where(is_open, stripe.values, np.inf)))
        cheapest = nearest_in_block(
            masked, stripe.rows.start, stripe.columns.start, LIMITS.later_gathered
        )
        few = counts[0].sum() <= share * is_open.size
        links = stripe.links(is_open) if few else None
        stripes.append(_OpenLinks((stripe.rows, stripe.columns), counts, cheapest, links))
    return stripes


def _gather(upper: Ultrametric, block: Block, *lines: Array) -> Links:
    return Links.join(*(Block.links(*found) for found in _open_links(upper, block, *lines)))


def _open_links(
    upper: Ultrametric,
    block: Block,
    row_floors: Array,
    row_groups: Array,
    column_floors: Array,
    column_groups: Array,
) -> Iterator[tuple[Block, Array]]:
    for stripe, rows in block.stripes(LIMITS.stripe):
        bound = upper.block(stripe.rows, stripe.columns)
        is_open = stripe.values < bound
        is_open &= row_floors[rows, None] < bound
        is_open &= column_floors < bound
        is_open &= row_groups[rows, None] == column_groups
        yield stripe, is_open
