"""Each node's cheapest few links, from batches of links in any order."""

import numpy as np

from asymclust._runtime import Array, Links, kernel


class CheapestLinks:
    """The k cheapest links out of each node, and into it.

    A hash decides among equals. Their order would turn the first nodes into false hubs.
    """

    def __init__(self, n: int, k: int) -> None:
        self._values = np.full((2, n, k), np.inf)
        self._others = np.full((2, n, k), -1, np.int32)

    def add(self, links: Links) -> None:
        source, target = links.source.astype(np.int32), links.target.astype(np.int32)
        value = links.value.astype(np.float64)
        insert = _insert.for_size(self._values.shape[1])
        insert(source, target, value, self._values[0], self._others[0])
        insert(target, source, value, self._values[1], self._others[1])

    def result(self) -> Links:
        """The links. One that is listed at both its ends comes twice."""
        out, into = (
            Links(np.nonzero(others >= 0)[0], others[others >= 0], values[others >= 0])
            for values, others in zip(self._values, self._others, strict=True)
        )
        return Links.join(out, into.reversed())


@kernel
def _insert(own: Array, other: Array, value: Array, values: Array, others: Array) -> None:
    """Insertion sort: row i of `values` rises, and holds the cheapest links of node i so far."""
    last = values.shape[1] - 1
    for link in range(len(value)):
        node, end, cost, slot = own[link], other[link], value[link], last
        if _precedes(node, cost, end, values[node, last], others[node, last]):
            while slot and _precedes(
                node, cost, end, values[node, slot - 1], others[node, slot - 1]
            ):
                values[node, slot] = values[node, slot - 1]
                others[node, slot] = others[node, slot - 1]
                slot -= 1
            values[node, slot], others[node, slot] = cost, end


def _precedes(node: int, cost: float, end: int, rival_cost: float, rival_end: int) -> bool:
    if cost != rival_cost:
        return cost < rival_cost
    return _hash(node, end) < _hash(node, rival_end)


def _hash(node: int, end: int) -> int:
    """A multiplicative hash, which spreads the ends evenly, in another way for each node."""
    return ((int(node) * 7919 + int(end)) % 2**31 * 2654435761) % 2**32
