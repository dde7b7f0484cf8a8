"""The merges caused by all the short cycles through a few nodes.

The nodes are in an order, and each cycle is found from its first node, the *origin*, through later
nodes alone, as in Chiba and Nishizeki's listing of short cycles (1985). The best chains of every
length, from the origin and back to it, grow until their lengths add up to t + t'. From there on
they enter only nodes from which the other side can close the cycle.

A cycle of t + t' steps, some of which may stay put, joins its nodes that are g steps apart, where g
is the greatest common divisor of t and t'. The cycles are too many to list, so each step u → v, at
each place k in a cycle, stands for the best cycle that takes it there. That cycle and the one that
takes the best chain to v agree from v on, so their last g - 1 nodes before v are joined in pairs.
And v is joined to the node g steps before it. Along any cycle, such pairs lead from each node to
the one g steps on.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from asymclust._runtime import Array, Links, Progress, Workers, kernel, require_memory
from asymclust.hierarchy import Ultrametric

#: Sorting a pair into the tree takes about as long as reading this many links.
_READS_PER_PAIR = 8
_REMEDY = "Use a smaller t, or keep only each node's strongest links."


class _Chains(NamedTuple):
    """By side: from the origin, then back to it. Between origins, `cost` is inf."""

    #: By side, node and k, the best chain of at most k links.
    cost: Array
    #: By node and k, the node at place k - 1 of that chain from the origin.
    previous: Array
    #: By side, the nodes with a finite cost, and those whose cost fell in the last step.
    reached: Array
    frontier: Array
    #: The frontier before this step.
    layer: Array
    #: By side, the number of links so far, and the lengths of the two lists.
    depth: Array
    n_reached: Array
    n_frontier: Array
    #: Each node's place in the order.
    place: Array
    #: By node, a level at which it is known to merge with one node of the largest cluster. A pair
    #: that is no cheaper than both of its levels adds nothing.
    settled: Array


class CyclesThrough:
    """The work on one network, which may be done in instalments."""

    def __init__(
        self, lists: tuple[Array, Array, Array], place: Array, origins: Array, hops: tuple[int, int]
    ) -> None:
        """`lists` are the starts, nodes and costs of each node's links out, and then in."""
        n, width = len(place), sum(hops) + 1
        require_memory(20 * n * width, f"The short cycles of {n:,} nodes", _REMEDY)
        #: The origins that are still to do.
        self.origins = origins
        #: The merges that the others cause.
        self.tree = Ultrametric(np.arange(n), np.full(n - 1, np.inf))
        self._lists, self._period, self._room = lists, gcd(*hops), 8 * n
        reached, frontier = np.empty((2, 2, n), np.int32)
        depth, n_reached, n_frontier = np.zeros((3, 2), np.int64)
        self._chains = _Chains(
            cost=np.full((2, n, width), np.inf),
            previous=np.empty((n, width), np.int32),
            reached=reached,
            frontier=frontier,
            layer=np.empty(n, np.int32),
            depth=depth,
            n_reached=n_reached,
            n_frontier=n_frontier,
            place=place,
            settled=np.full(n, np.inf),
        )

    def advance(self, budget: float, workers: Workers) -> None:
        """Add the cycles of further origins to `tree`, for about `budget` reads."""
        while len(self.origins) and budget >= 0:
            require_memory(64 * self._room, f"Listing {self._room:,} merges", _REMEDY)
            ends = np.empty((2, self._room), np.int32)
            found = Links(ends[0], ends[1], np.empty(self._room))
            arguments = *self._lists, self.origins, self._period, budget, self._chains, found
            done, count, budget = workers.watch(
                _advance, *arguments, total=len(self.origins), label="Cycles through hubs"
            )
            self.origins = self.origins[done:]
            self._room *= 1 if done else 4
            known = Links.join(self.tree.links(), found.select(slice(count)))
            self.tree = Ultrametric.from_links(len(self.tree.order), known)
            # Each part of the order starts in the cluster that was the larger one in every merge.
            part = self.tree.components()[self.tree.order]
            core = self.tree.order[np.searchsorted(part, np.bincount(part).argmax())]
            self._chains.settled[:] = self.tree.row(core)


@kernel
def _advance(
    starts: Array,
    nodes: Array,
    costs: Array,
    origins: Array,
    period: int,
    budget: float,
    chains: _Chains,
    found: Links,
    progress: Progress,
) -> tuple[int, int, float]:
    """Return the origins done, the pairs found and the budget left. Stop if `found` fills up."""
    length, depth, count = chains.cost.shape[2] - 1, chains.depth, 0
    for done in range(len(origins)):
        if budget < 0 or progress.stop[0]:
            return done, count, budget
        origin, progress.done[0] = origins[done], done
        for side in range(2):
            for k in range(length + 1):
                chains.cost[side, origin, k], chains.previous[origin, k] = 0, origin
            chains.reached[side, 0] = chains.frontier[side, 0] = origin
            depth[side], chains.n_reached[side], chains.n_frontier[side] = 0, 1, 1
        while depth[0] < length or depth[1] < length:
            side = int(_n_links(1, starts, chains) < _n_links(0, starts, chains))
            side = side if depth[side] < length else 1 - side
            budget -= _extend(side, starts, nodes, costs, chains)
        new_count, n_read = _join_along_steps(starts, nodes, costs, period, chains, found, count)
        for side in range(2):
            for node in chains.reached[side, : chains.n_reached[side]]:
                for k in range(length + 1):
                    chains.cost[side, node, k] = np.inf
        if new_count > len(found.value):
            return done, count, budget
        budget -= n_read + _READS_PER_PAIR * (new_count - count)
        count = new_count
    return len(origins), count, budget


def _n_links(side: int, starts: Array, chains: _Chains) -> int:
    total = 0
    for node in chains.frontier[side, : chains.n_frontier[side]]:
        total += starts[side, node + 1] - starts[side, node]
    return total


def _extend(side: int, starts: Array, nodes: Array, costs: Array, chains: _Chains) -> int:
    """Add a link to the chains that end on the frontier. Return the number of links read."""
    mine, other, length = chains.cost[side], chains.cost[1 - side], chains.cost.shape[2] - 1
    k, size, n_read = chains.depth[side] + 1, chains.n_frontier[side], 0
    chains.depth[side], chains.n_frontier[side] = k, 0
    left, known, first = length - k, chains.depth[1 - side], chains.place[chains.reached[0, 0]]
    for p in range(size):
        chains.layer[p] = chains.frontier[side, p]
    for node in chains.layer[: size if left else 0]:
        if left < known and other[node, left + 1] == np.inf:
            continue
        n_read += starts[side, node + 1] - starts[side, node]
        for link in range(starts[side, node], starts[side, node + 1]):
            end, cost = nodes[link], max(mine[node, k - 1], costs[link])
            if chains.place[end] <= first or (left <= known and other[end, left] == np.inf):
                continue
            if cost < mine[end, k]:
                if mine[end, k] == np.inf:
                    chains.reached[side, chains.n_reached[side]] = end
                    chains.n_reached[side] += 1
                if mine[end, k] == mine[end, k - 1]:
                    chains.frontier[side, chains.n_frontier[side]] = end
                    chains.n_frontier[side] += 1
                for longer in range(k, length + 1):
                    mine[end, longer] = cost
                    if side == 0:
                        chains.previous[end, longer] = node if longer == k else end
    return n_read


def _join_along_steps(
    starts: Array,
    nodes: Array,
    costs: Array,
    period: int,
    chains: _Chains,
    found: Links,
    count: int,
) -> tuple[int, int]:
    """Add the pairs for every step of every cycle. Return their new count, and the links read."""
    there, back, length = chains.cost[0], chains.cost[1], chains.cost.shape[2] - 1
    n_read = 0
    for node in chains.reached[0, : chains.n_reached[0]]:
        first, last = starts[0, node], starts[0, node + 1]
        for k in range(length if back[node, length] < np.inf else 0):
            if max(there[node, k], back[node, length - k]) == np.inf:
                continue
            n_read += last - first
            for link in range(first, last + 1):  # the one past the end stays put
                end, cost = (nodes[link], costs[link]) if link < last else (node, 0.0)
                cost = max(there[node, k], cost, back[end, length - k - 1])
                if cost < np.inf:
                    count = _join(node, end, k, cost, period, chains, found, count)
    return count, n_read


def _join(
    node: int, end: int, k: int, cost: float, period: int, chains: _Chains, found: Links, count: int
) -> int:
    """Add the pairs for the step from `node`, at place k of its cycle, to `end`."""
    previous, settled = chains.previous, chains.settled
    mine, best = node, previous[end, k + 1]
    for place in range(k, max(k - period, -1), -1):
        partner = end if place == k + 1 - period else best
        is_news = mine != partner and cost < max(settled[mine], settled[partner])
        if is_news and place + period < previous.shape[1]:
            if count < len(found.value):
                found.source[count], found.target[count], found.value[count] = mine, partner, cost
            count += 1
        mine, best = previous[mine, place], previous[best, place]
    return count
