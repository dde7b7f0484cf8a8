"""Random networks with given degrees, by swapping the ends of links.

The chain is that of Milo and others, "Network Motifs: Simple Building Blocks of Complex Networks":
mutual links swap only with each other, and so do one-way links.
"""

import numpy as np

from asymclust._runtime import Array, kernel

#: Swaps that are tried, for each link. Each involves two links.
_ROUNDS = 8


def rewire(n_nodes: int, ends: Array, n_mutual: int, rng: np.random.Generator) -> Array:
    """Other `ends`, of shape (2, m), at which each node has as many links of each kind.

    The first `n_mutual` links are mutual, and the rest lead from ``ends[0]`` to ``ends[1]``. No
    pair of nodes has two, before or after. A swap is as likely to be tried as its reverse, and one
    that is refused counts as a step. So the chain is reversible, and favours no network.
    """
    ends, m = np.array(ends, np.intp, order="C"), ends.shape[1]
    n_buckets = 2 << m.bit_length()
    codes = np.random.default_rng(0).integers(n_buckets, size=n_nodes)
    for _ in range(_ROUNDS):
        swap_ends(ends, n_mutual, rng.random((m, 2)), codes, np.full(m + n_buckets, -1))
    return ends


@kernel
def swap_ends(ends: Array, n_mutual: int, chances: Array, codes: Array, chains: Array) -> None:
    """Turn a-b and c-d into a-d and c-b, in constant expected time whatever their degrees.

    `chains` is a hash table of the m links. The first link of the bucket of a-b is at
    ``m + (codes[a] ^ codes[b])``, and the one after link k is at k. Each chain ends in -1.
    """
    m = ends.shape[1]
    for link in range(m):
        chains[_place(ends, codes, chains, ends[0, link], ends[1, link])] = link
    for step in range(len(chances)):
        one, side = int(chances[step, 0] * m), 0
        if one < n_mutual:  # either end of the other link may play the part of c
            other, side = divmod(int(chances[step, 1] * 2 * n_mutual), 2)
        else:
            other = n_mutual + int(chances[step, 1] * (m - n_mutual))
        a, b, c, d = ends[0, one], ends[1, one], ends[side, other], ends[1 - side, other]
        if a == d or chains[_place(ends, codes, chains, a, d)] >= 0:
            continue
        if c == b or chains[_place(ends, codes, chains, c, b)] >= 0:
            continue
        for link, end, kept, old, new in ((one, 1, a, b, d), (other, 1 - side, c, d, b)):
            chains[_place(ends, codes, chains, kept, old)] = chains[link]
            chains[_place(ends, codes, chains, kept, new)] = link
            chains[link], ends[end, link] = -1, new


def _place(ends: Array, codes: Array, chains: Array, a: int, b: int) -> int:
    """The place in `chains` that holds the link between a and b, or else ends their bucket."""
    at = ends.shape[1] + (codes[a] ^ codes[b])
    while chains[at] >= 0:
        x, y = ends[0, chains[at]], ends[1, chains[at]]
        if (x == a and y == b) or (x == b and y == a):
            break
        at = chains[at]
    return at
