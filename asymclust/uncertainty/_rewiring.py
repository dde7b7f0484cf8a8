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
    m = ends.shape[1]
    # Each end of a link takes one slot of its node. The slots of a node lie side by side.
    by_node = np.argsort(ends.ravel(), kind="stable")
    owners, partners = ends.ravel()[by_node], ends[::-1].ravel()[by_node]
    firsts = np.searchsorted(owners, np.arange(n_nodes + 1))
    slots = np.empty(2 * m, np.intp)
    slots[by_node] = np.arange(2 * m)
    slots = slots.reshape(2, m)
    for _ in range(_ROUNDS):
        _swap(firsts, owners, partners, slots, n_mutual, rng.random((m, 2)))
    return owners[slots]


@kernel
def _swap(
    firsts: Array, owners: Array, partners: Array, slots: Array, n_mutual: int, chances: Array
) -> None:
    """Turn a-b and c-d into a-d and c-b. `partners` stays the node at each slot's other end."""
    m = slots.shape[1]
    for step in range(len(chances)):
        one, side = int(chances[step, 0] * m), 0
        if one < n_mutual:  # either end of the other link may play the part of c
            other, side = divmod(int(chances[step, 1] * 2 * n_mutual), 2)
        else:
            other = n_mutual + int(chances[step, 1] * (m - n_mutual))
        at_a, at_b = slots[0, one], slots[1, one]
        at_c, at_d = slots[side, other], slots[1 - side, other]
        a, b, c, d = owners[at_a], owners[at_b], owners[at_c], owners[at_d]
        if _is_free(firsts, partners, a, d) and _is_free(firsts, partners, c, b):
            slots[1, one], slots[1 - side, other] = at_d, at_b
            partners[at_a], partners[at_d], partners[at_c], partners[at_b] = d, a, b, c


def _is_free(firsts: Array, partners: Array, a: int, b: int) -> bool:
    """Whether two nodes differ and have no link. It reads the shorter of their lists."""
    if firsts[a + 1] - firsts[a] > firsts[b + 1] - firsts[b]:
        a, b = b, a
    for slot in range(firsts[a], firsts[a + 1]):
        if partners[slot] == b:
            return False
    return a != b
