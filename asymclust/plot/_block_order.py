"""An order for the blocks of an alluvial diagram, in which few ribbons cross."""

from itertools import pairwise

import numpy as np

from asymclust._runtime import Array

_STARTS, _SWEEPS = 30, 3


def rank_blocks(blocks: Array) -> Array:
    """For each column and node, the place of its block from the top. Negative blocks come last.

    In turn, each column sorts its blocks by where their nodes are in the columns beside it. That
    can get stuck, so the best of several starts is kept. The starts are the same in every call.
    """
    found, members, sizes = zip(
        *(np.unique(own, return_inverse=True, return_counts=True) for own in blocks), strict=True
    )
    overlaps = []
    for left, right in pairwise(members):
        overlaps.append(np.zeros((left.max() + 1, right.max() + 1)))
        np.add.at(overlaps[-1], (left, right), 1)
    pools, rng = [-own.clip(max=0) for own in found], np.random.default_rng(0)
    starts = [-sizes[0], *rng.random((_STARTS, len(sizes[0])))]
    tried = (_sorted_in_turn(start, pools, sizes, overlaps) for start in starts)
    orders = min(tried, key=lambda orders: _count_crossings(orders, overlaps))
    return np.array([np.argsort(order)[own] for order, own in zip(orders, members, strict=True)])


def _sorted_in_turn(
    start: Array, pools: list[Array], sizes: tuple[Array, ...], overlaps: list[Array]
) -> list[Array]:
    """The blocks of each column from the top, given wishes for those of the first."""
    columns = list(range(len(sizes)))
    orders, middles = dict[int, Array](), dict[int, Array]()
    for k in columns + (columns[::-1] + columns) * _SWEEPS:
        pulls = [middles[k - 1] @ overlaps[k - 1]] if k - 1 in middles else []
        pulls += [overlaps[k] @ middles[k + 1]] if k + 1 in middles else []
        wishes = sum(pulls) / sizes[k] if pulls else start
        orders[k] = order = np.lexsort((-sizes[k], wishes, pools[k]))
        middles[k] = (sizes[k][order].cumsum() - sizes[k][order] / 2)[np.argsort(order)]
    return list(orders.values())


def _count_crossings(orders: list[Array], overlaps: list[Array]) -> float:
    """The number of pairs of nodes whose blocks change places from one column to the next."""
    total = 0.0
    for (left, right), overlap in zip(pairwise(orders), overlaps, strict=True):
        ribbons = overlap[np.ix_(left, right[::-1])]
        total += (ribbons[1:, 1:] * ribbons.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]).sum()
    return total
