"""The intermediate methods, by computing only the rows of ``max(A^t, Aᵀ^t')`` that can matter.

The tree of gathered links is an upper bound U, and the nonreciprocal tree is a lower bound. If U
is not exact, some closed walk of t + t' steps leaves a cluster of U, by a link that is *open*: both
its cost and the lower bound are under U. Every two nodes t steps apart on it are joined.
Turning such a pair round the walk, one step at a time, reaches one that lies in two clusters and
has the start of an open link at one end. So only the *sources* of open links need their cycles.

A node that is still alone in U is on no such walk once its own cycles are known. So it stands in
for the sources of all the open links that reach it.
"""

from functools import partial
from itertools import chain

import numpy as np

from asymclust._network import Block, BlockNetwork
from asymclust._runtime import LIMITS, Array, Links
from asymclust._solvers._blockwise import _gathered
from asymclust._solvers._blockwise._gathered import close_links
from asymclust._solvers._blockwise._panels import cycles_of
from asymclust.hierarchy import Ultrametric

#: About this many sampled entries lie under the level up to which all links are gathered.
_SAMPLED = 256


def close_intermediate(
    network: BlockNetwork, hops: tuple[int, int], lower: Ultrametric, links: Links
) -> Ultrametric:
    """`links` are some of the network's, and `lower` is its nonreciprocal tree."""
    n = network.n_nodes
    exact_below = _affordable_level(network)
    popular = tuple(_most_frequent(end, n) for end in links[:2])
    gather = partial(_cheap_links, exact_below)
    more = network.map(gather, "Cheap links", popular[:1], popular[1:])
    upper = close_links(network, Links.join(links, *more), hops)
    lower = Ultrametric(lower.order, np.maximum(lower.gaps, exact_below))
    known_below = np.zeros(n, network.dtype)
    while not _coincide(lower, upper):
        limits = _limits_of_sources(network, lower, upper)
        sources = np.flatnonzero(limits > known_below)
        if not len(sources):
            break
        known_below[sources] = limits[sources]
        cycles = cycles_of(network, hops, sources, limits)
        upper = Ultrametric.from_batches(n, chain([upper.links()], cycles))
    return upper


def _coincide(lower: Ultrametric, upper: Ultrametric) -> bool:
    source, target, level = lower.links()
    return bool((upper.between(source, target) <= level).all())


def _affordable_level(network: BlockNetwork) -> np.floating:
    """A level with about half a budget of links under it, judged from a random sample."""
    rate = 2 * _SAMPLED / _gathered.budget(network)
    lowest = np.full(_SAMPLED, np.inf, network.dtype)
    for sample in network.map(partial(_sample, rate), "Sampling"):
        lowest = np.sort(np.r_[lowest, sample])[:_SAMPLED]
    return lowest[-1]


def _sample(rate: float, block: Block) -> Array:
    rng = np.random.default_rng([block.rows.start, block.columns.start])
    size = rng.poisson(rate * block.values.size)
    i, j = (rng.integers(side, size=size) for side in block.values.shape)
    return block.values[i, j][i + block.rows.start != j + block.columns.start]


def _most_frequent(nodes: Array, n: int) -> Array:
    chosen = np.zeros(n, bool)
    chosen[np.argsort(np.bincount(nodes, minlength=n))[n - min(n, LIMITS.landmarks) :]] = True
    return chosen


def _cheap_links(
    level: np.floating, block: Block, whole_rows: Array, whole_columns: Array
) -> Links:
    wanted = block.values < level
    wanted[whole_rows] = wanted[:, whole_columns] = True
    return block.links(wanted)


def _limits_of_sources(network: BlockNetwork, lower: Ultrametric, upper: Ultrametric) -> Array:
    """For each node, the level below which its cycles can matter; zero if none can."""
    first_merge = np.minimum(np.r_[np.inf, upper.gaps], np.r_[upper.gaps, np.inf])[upper.positions]
    limits = np.zeros(network.n_nodes, network.dtype)
    find = partial(_limits_in_block, lower, upper)
    for found in network.map(find, "Open links", (), (first_merge.astype(network.dtype),)):
        for span, values in found:
            np.maximum(limits[span], values, out=limits[span])
    return limits


def _limits_in_block(
    lower: Ultrametric, upper: Ultrametric, block: Block, first_merge: Array
) -> list[tuple[slice, Array]]:
    found, reached = [], np.zeros(len(first_merge), bool)
    for stripe, _ in block.stripes(LIMITS.stripe):
        bound = upper.block(stripe.rows, stripe.columns)
        is_open = (stripe.values < bound) & (lower.block(stripe.rows, stripe.columns) < bound)
        to_lone_node = bound == first_merge
        reached |= (is_open & to_lone_node).any(axis=0)
        found.append((stripe.rows, np.where(is_open & ~to_lone_node, bound, 0).max(axis=1)))
    return [*found, (block.columns, np.where(reached, first_merge, 0))]
