"""The intermediate methods on lists of links, by whichever of two ways proves quicker.

The search from every node reads a hub's whole list again and again, and in a nearly acyclic network
it mostly finds nothing. Both have a few nodes that the troublesome cycles pass through, and those
can each be dealt with once and removed. But that may be far slower too, so the two ways take turns.
"""

import numpy as np

from asymclust._runtime import LIMITS, Array, Links, Workers
from asymclust._solvers._cycles._boruvka import search_short_cycles
from asymclust._solvers._cycles._feedback import feedback_order
from asymclust._solvers._cycles._lists import sparse_neighbours
from asymclust._solvers._cycles._search import Neighbours
from asymclust._solvers._cycles._through_hubs import CyclesThrough
from asymclust.hierarchy import Ultrametric


def join_by_short_cycles(
    lists: Neighbours, hops: tuple[int, int], lower: Ultrametric, budget: float, workers: Workers
) -> Links | None:
    """What `search_short_cycles` returns, for complete lists."""
    if sum(hops) > LIMITS.longest_listed:
        return search_short_cycles(lists, hops, lower, budget, workers)
    place, origins, is_complete = feedback_order(lists.starts, lists.nodes)
    if not len(origins):
        return search_short_cycles(lists, hops, lower, budget, workers)
    n, turn = len(place), LIMITS.first_turn * float(len(lists.nodes))
    cycles = CyclesThrough(lists[:3], place, origins, hops)
    # Hubs cause ever more pairs as cycles get longer, while the search gets easier.
    search_is_next = not is_complete or (sum(hops) > 4 and len(origins) < n / 50)
    while len(cycles.origins):
        if search_is_next:  # with more credit, as it gives up early where it is far too slow
            credit = min(4 * turn * LIMITS.search_budget, budget)
            links = search_short_cycles(lists, hops, lower, credit, workers)
            if links is not None or 4 * turn >= budget:
                return links
        cycles.advance(turn, workers)
        search_is_next, turn = True, 4 * turn
    if is_complete:
        return cycles.tree.links()
    rest = _without(lists, place < len(origins), workers)
    links = search_short_cycles(rest, hops, lower, budget, workers)
    return None if links is None else Links.join(links, cycles.tree.links())


def _without(lists: Neighbours, removed: Array, workers: Workers) -> Neighbours:
    n = len(removed)
    source = np.repeat(np.arange(n, dtype=np.int32), np.diff(lists.starts[0]))
    links = Links(source, lists.nodes[: len(source)], lists.costs[: len(source)])
    kept = links.select(~removed[links.source] & ~removed[links.target])
    return sparse_neighbours(n, kept, workers)
