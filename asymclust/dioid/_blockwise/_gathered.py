"""The links that have been gathered from the blocks, and their trees."""

import numpy as np
from scipy import sparse

from asymclust._blocks import Block, Blocks
from asymclust._kernels.nearest import Nearest
from asymclust._nearest import listed_links
from asymclust._runtime import Array, Links
from asymclust._ultrametric import Ultrametric
from asymclust.dioid._sparse import close_sparse

#: One pass may bring back this many links for each node.
LINKS_PER_NODE = 96
#: Blocks are worked on in stripes of this many entries.
STRIPE = 1 << 22


def budget(blocks: Blocks) -> int:
    return LINKS_PER_NODE * blocks.shape[0]


def links_where(block: Block, wanted: Array) -> Links:
    """The `wanted` entries of a block, off the diagonal."""
    i, j = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
    source, target = (
        (i + block.rows.start).astype(np.int32),
        (j + block.columns.start).astype(np.int32),
    )
    return Links(source, target, block.values[i, j]).select(source != target)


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


def close_links(blocks: Blocks, links: Links, hops: tuple[int, int] | None = None) -> Ultrametric:
    """The tree of these links alone, by default the nonreciprocal one: an upper bound."""
    n = blocks.shape[0]
    source, target, value = distinct(n, links)
    indptr = np.r_[0, np.bincount(source, minlength=n).cumsum()]
    matrix = sparse.csr_array((value, target, indptr), shape=(n, n))
    tree = close_sparse(matrix, hops or (n - 1, n - 1), blocks.workers)
    assert tree is not None  # only a budget stops the search
    return tree
