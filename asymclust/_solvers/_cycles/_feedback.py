"""An order of the nodes in which few have a link from a later one.

Every cycle has such a link, into its first node. So those nodes are a feedback vertex set: all
cycles pass through them. Hubs come first. Then comes always a node with the fewest links from those
that remain, in the manner of Eades, Lin and Smyth (1993).
"""

from typing import NamedTuple

import numpy as np

from asymclust._runtime import LIMITS, Array, kernel

#: The peeling is given up once this many more links run backwards than their share allows.
_HEAD_START = 4096


class FeedbackOrder(NamedTuple):
    #: Each node's place in the order.
    place: Array
    #: The set, in that order. If it is not small, only the nodes that lead it: the giant hubs.
    origins: Array
    is_complete: bool


def feedback_order(starts: Array, nodes: Array) -> FeedbackOrder:
    """Order the nodes of a network.

    ``nodes[starts[side, i] : starts[side, i + 1]]`` are i's successors, then its predecessors.
    """
    n_out, n_in = np.diff(starts)
    n, traffic = len(n_in), n_out * n_in
    is_hub = traffic > LIMITS.hub * min(max(n_in.mean(), 1) ** 2, n_out.sum())
    queue, n_hubs = np.argsort(np.where(is_hub, -traffic, n_in)), int(is_hub.sum())
    place, in_set = np.empty(n, np.intp), np.zeros(n, bool)
    place[queue] = np.arange(n)
    first_with = n_hubs + np.r_[0, np.bincount(n_in[~is_hub]).cumsum()]
    if (
        _peel(
            starts[0], nodes, n_hubs, n_in, queue, place, first_with, in_set, LIMITS.backward_share
        )
        <= 0
    ):
        return FeedbackOrder(place, queue[in_set], True)
    return FeedbackOrder(
        place, queue[: np.count_nonzero(traffic > LIMITS.hub * n_out.sum())], False
    )


@kernel
def _peel(
    starts: Array,
    successors: Array,
    n_hubs: int,
    n_in: Array,
    queue: Array,
    place: Array,
    first_with: Array,
    in_set: Array,
    share: float,
) -> float:
    """Return how many more links run backwards than `share` allows.

    The rest of `queue` stays sorted by `n_in`, as in Batagelj and Zaveršnik's algorithm for cores.
    """
    excess = 0.0
    for position in range(len(queue)):
        node = queue[position]
        in_set[position] = n_in[node] > 0
        if position >= n_hubs:
            excess += n_in[node] - share * (starts[node + 1] - starts[node])
        if excess > _HEAD_START:
            break
        for other in successors[starts[node] : starts[node + 1]]:
            if place[other] > position and place[other] >= n_hubs:
                # Swap it to the front of those with its count, and move that border past it.
                front = max(first_with[n_in[other]], position + 1)
                displaced, vacated = queue[front], place[other]
                queue[vacated], place[displaced] = displaced, vacated
                queue[front], place[other] = other, front
                first_with[n_in[other]] = front + 1
            n_in[other] -= 1
    return excess
