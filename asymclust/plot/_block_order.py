"""An order for the blocks of an alluvial diagram, in which few ribbons cross."""

import numpy as np
from scipy.stats import rankdata

from asymclust._runtime import Array

_STARTS, _SWEEPS = 30, 3


def rank_blocks(blocks: Array) -> Array:
    """For each column and node, the place of its block from the top. Negative blocks come last.

    In turn, each column sorts its blocks by where their nodes are in the columns beside it. That
    can get stuck, so of several fixed starts, the one with the most level ribbons is kept.
    """
    routes, route_of, sizes = np.unique(blocks, axis=1, return_inverse=True, return_counts=True)
    rng, first = np.random.default_rng(0), np.unique(routes[0], return_inverse=True)[1]
    starts = [-np.bincount(first, sizes), *rng.random((_STARTS, first.max() + 1))]
    tried = (_sorted_in_turn(routes, sizes, start) for start in starts)
    middles = min(tried, key=lambda middles: (np.diff(middles, axis=0) ** 2 @ sizes).sum())
    return rankdata(middles, "dense", axis=1).astype(int)[:, route_of.ravel()] - 1


def _sorted_in_turn(routes: Array, sizes: Array, start: Array) -> Array:
    """The middle of each route's block in each column, given wishes for the first column."""
    columns, middles = list(range(len(routes))), np.zeros((len(routes) + 1, len(sizes)))
    found = [np.unique(own, return_inverse=True) for own in routes]
    for step, k in enumerate(columns + (columns[::-1] + columns) * _SWEEPS):
        blocks, block_of = found[k]
        heights = np.bincount(block_of, sizes)
        pulls = np.bincount(block_of, sizes * (middles[k - 1] + middles[k + 1])) / heights
        order = np.lexsort((-heights, pulls if step else start, -blocks.clip(max=0)))
        middles[k] = (heights[order].cumsum() - heights[order] / 2)[np.argsort(order)][block_of]
    return middles[:-1]  # the spare row of zeros is the neighbour of the outer columns
