"""Every method on a matrix that is never held whole, by passes over its blocks.

The process that calls ``fit`` holds a few hundred links for each node, whatever the network.
Hard networks cost more passes, never more memory.

The tree of the links gathered so far is an upper bound, and a link matters only if it is cheaper
than the merge of its ends there. For example, let a ⇄ b and c ⇄ d cost 1, b → c cost 2, d → a
cost 3, and all other links 9. With one nearest link for each node, the first pass gathers the two
pairs, which never merge. The second pass finds that only the links between the pairs are under that
bound, and gathers the cheapest: b → c and d → a. Now the pairs merge at 3, and a third pass shows
that no link left is cheaper. So that is the nonreciprocal tree.
"""

import numpy as np

from asymclust._network import BlockNetwork
from asymclust._solvers._blockwise._intermediate import close_intermediate
from asymclust._solvers._blockwise._nonreciprocal import close_nonreciprocal
from asymclust._solvers._blockwise._pairs import close_pairs
from asymclust.hierarchy import Ultrametric


def close_blocks(network: BlockNetwork, hops: tuple[int, int]) -> Ultrametric:
    """The closure of ``max(A^t, Aᵀ^t')``, for t <= t' <= n - 1."""
    if hops == (1, 1):
        return close_pairs(network, np.maximum)
    lower, links = close_nonreciprocal(network)
    if hops[1] == network.n_nodes - 1:
        return lower
    return close_intermediate(network, hops, lower, links)
