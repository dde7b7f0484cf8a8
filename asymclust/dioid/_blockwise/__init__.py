"""Every method on a matrix that is never held whole, by passes over its blocks.

The process that calls ``fit`` holds a few hundred links for each node, whatever the network.
Hard networks cost more passes, never more memory.
"""

import numpy as np

from asymclust._network import BlockNetwork
from asymclust.dioid._blockwise._intermediate import close_intermediate
from asymclust.dioid._blockwise._nonreciprocal import close_nonreciprocal
from asymclust.dioid._blockwise._pairs import close_pairs
from asymclust.hierarchy import Ultrametric


def close_blocks(network: BlockNetwork, hops: tuple[int, int]) -> Ultrametric:
    """The closure of ``max(A^t, Aᵀ^t')``, for t <= t' <= n - 1."""
    if hops == (1, 1):
        return close_pairs(network, np.maximum)
    lower, links = close_nonreciprocal(network)
    if hops[1] == network.n_nodes - 1:
        return lower
    return close_intermediate(network, hops, lower, links)
