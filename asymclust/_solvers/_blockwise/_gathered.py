"""The links that have been gathered from the blocks, and their trees."""

import numpy as np
from scipy import sparse

from asymclust._network import BlockNetwork, Nearest, SparseNetwork, listed_links
from asymclust._runtime import LIMITS, Links
from asymclust._solvers._sparse import close_sparse
from asymclust.hierarchy import Ultrametric


def budget(network: BlockNetwork) -> int:
    return LIMITS.links_per_node * network.n_nodes


def links_in(lists: tuple[Nearest, Nearest]) -> Links:
    """The links in each node's nearest lists."""
    return Links.join(
        *(
            listed_links(side, side.values, side.nodes >= 0, bool(incoming))
            for incoming, side in enumerate(lists)
        )
    )


def distinct(n: int, links: Links) -> Links:
    """The cheapest finite link of each ordered pair, by source and then by target."""
    links = links.select(np.isfinite(links.value) & (links.source != links.target))
    if not len(links.value):
        return links
    keys = links.source.astype(np.int64) * n + links.target
    rising = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[rising], prepend=-1))
    value = np.minimum.reduceat(links.value[rising], firsts)
    source, target = (end[rising[firsts]].astype(np.int32) for end in links[:2])
    return Links(source, target, value)


def close_links(
    network: BlockNetwork, links: Links, hops: tuple[int, int] | None = None
) -> Ultrametric:
    """The tree of these links alone, by default the nonreciprocal one: an upper bound."""
    n = network.n_nodes
    source, target, value = distinct(n, links)
    indptr = np.r_[0, np.bincount(source, minlength=n).cumsum()]
    matrix = sparse.csr_array((value, target, indptr), shape=(n, n))
    tree = close_sparse(SparseNetwork(matrix, None, network.workers), hops or (n - 1, n - 1))
    assert tree is not None  # only a budget stops the search
    return tree
