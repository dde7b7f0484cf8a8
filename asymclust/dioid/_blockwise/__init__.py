"""Every method on a matrix that is never held whole, by passes over its blocks.

The process that calls ``fit`` holds a few hundred links for each node, whatever the network.
Hard networks cost more passes, never more memory.
"""

import numpy as np

from asymclust._blocks import Blocks
from asymclust._ultrametric import Ultrametric
from asymclust.dioid._blockwise._intermediate import close_intermediate
from asymclust.dioid._blockwise._nonreciprocal import close_nonreciprocal
from asymclust.dioid._blockwise._pairs import close_pairs

__all__ = ["close_blocks", "close_pairs"]


def close_blocks(blocks: Blocks, hops: tuple[int, int]) -> Ultrametric:
    """The closure of ``max(A^t, Aᵀ^t')``, for t <= t' <= n - 1."""
    if hops == (1, 1):
        return close_pairs(blocks, np.maximum)
    lower, links = close_nonreciprocal(blocks)
    if hops[1] == blocks.shape[0] - 1:
        return lower
    return close_intermediate(blocks, hops, lower, links)
