"""A bounded number of links that stand for a network of any size."""

import numpy as np

from asymclust._runtime import Array, Links, kernel


class ThinnedLinks:
    """All the links that are added or, if they number over `limit`, each node's cheapest.

    A hash decides among equals. Their order would turn the first nodes into false hubs.
    """

    def __init__(self, n_nodes: int, limit: int) -> None:
        self._n_nodes, self._limit, self.n_added = n_nodes, limit, 0
        self._batches = [Links(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
        # The cheapest links out of each node, and into it.
        shape = 2, n_nodes, max(limit // (2 * n_nodes), 1)
        self._values, self._others = np.full(shape, np.inf), np.full(shape, -1, np.int32)

    def add(self, links: Links) -> None:
        self.n_added += len(links.value)
        self._batches.append(links)
        while self.n_added > self._limit and self._batches:
            batch, insert = self._batches.pop(0), _insert.for_size(self._n_nodes)
            source, target = batch.source.astype(np.int32), batch.target.astype(np.int32)
            value = batch.value.astype(np.float64)
            insert(source, target, value, self._values[0], self._others[0])
            insert(target, source, value, self._values[1], self._others[1])

    def result(self) -> Links:
        """At most `limit` links, the cheapest first."""
        out, into = (
            Links(np.nonzero(others >= 0)[0], others[others >= 0], values[others >= 0])
            for values, others in zip(self._values, self._others, strict=True)
        )
        links = Links.join(*self._batches or (out, into.reversed()))
        links = distinct_links(links, self._n_nodes)
        return links.select(np.argsort(links.value, kind="stable")[: self._limit])


def distinct_links(links: Links, n_nodes: int) -> Links:
    """Each link once, in the order of the rows and then of the columns."""
    return links.select(np.unique(link_keys(links, n_nodes), return_index=True)[1])


def link_keys(links: Links, n_nodes: int) -> Array:
    """The place of each link in the flattened matrix."""
    return links.source.astype(np.int64) * n_nodes + links.target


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
