"""A bounded number of links that stand for a network of any size."""

import numpy as np

from asymclust._runtime import Array, Links
from asymclust.inspection._cheapest import CheapestLinks


class ThinnedLinks:
    """All the links that are added or, if they number over `limit`, each node's cheapest."""

    def __init__(self, n_nodes: int, limit: int) -> None:
        self._n_nodes, self._limit = n_nodes, limit
        self._batches = [Links(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
        self._cheapest: CheapestLinks | None = None
        self.n_added = 0

    def add(self, links: Links) -> None:
        self.n_added += len(links.value)
        self._batches.append(links)
        if self.n_added > self._limit:
            k = max(self._limit // (2 * self._n_nodes), 1)
            self._cheapest = self._cheapest or CheapestLinks(self._n_nodes, k)
            while self._batches:
                self._cheapest.add(self._batches.pop(0))

    def result(self) -> Links:
        """At most `limit` links, the cheapest first."""
        links = self._cheapest.result() if self._cheapest else Links.join(*self._batches)
        links = distinct_links(links, self._n_nodes)
        return links.select(np.argsort(links.value, kind="stable")[: self._limit])


def distinct_links(links: Links, n_nodes: int) -> Links:
    """Each link once, in the order of the rows and then of the columns."""
    return links.select(np.unique(link_keys(links, n_nodes), return_index=True)[1])


def link_keys(links: Links, n_nodes: int) -> Array:
    """The place of each link in the flattened matrix."""
    return links.source.astype(np.int64) * n_nodes + links.target
