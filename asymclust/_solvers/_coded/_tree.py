"""From the tree of the codes to the exact tree."""

import numpy as np

from asymclust._network import DenseNetwork, Network
from asymclust._runtime import LIMITS, Array, Links, Workers, fits_in_memory, spans
from asymclust._solvers._coded._codes import padded_width
from asymclust._solvers._coded._levels import Levels
from asymclust._solvers._coded._powers import Powers, lengths_needed
from asymclust._solvers._prim import grow_tree
from asymclust._solvers._product import similar_columns
from asymclust.hierarchy import Ultrametric

#: How often the levels may be placed anew, because too many pairs share a code.
_REFINEMENTS = 2
#: Rows and columns by which nodes are judged alike.
_SAMPLED_LINES = 24


def codes_fit(network: Network, hops: tuple[int, int]) -> bool:
    """Whether there is room for every power both ways, and for the pairs of a wide tie."""
    copy = 0 if isinstance(network, DenseNetwork) else network.dtype.itemsize
    n_bytes = copy + 2 * len(lengths_needed(hops)) + 8
    return fits_in_memory(n_bytes * network.n_nodes * padded_width(network.n_nodes))


def close_by_codes(network: Network, hops: tuple[int, int], lower: Ultrametric) -> Ultrametric:
    """The closure of ``max(A^t, Aᵀ^t')``. `lower` is the nonreciprocal ultrametric."""
    matrix = network.lines if isinstance(network, DenseNetwork) else network.to_array()
    n, workers = network.n_nodes, network.workers
    levels = Levels.between(matrix, lower.gaps, grow_tree(matrix, True, workers)[1])
    order = _similar_nodes_together(matrix, levels.sample)
    powers, coarse, pairs, levels = _coarse_tree(matrix, order, levels, hops, workers)
    # Each merge is no higher than its code's level, and for an exact code that is its height.
    links = coarse.links()._replace(value=levels.values[coarse.gaps])
    if len(pairs.value) > LIMITS.few_pairs * n:
        # So many pairs are a wide tie, as a rule at a nonreciprocal merge. One pair may prove it.
        firsts = np.r_[True, pairs.source[1:] != pairs.source[:-1]]
        links = Links.join(links, _with_exact_costs(pairs.select(firsts), powers, hops))
        upper = Ultrametric.from_links(n, links).between(pairs.source, pairs.target)
        pairs = pairs.select(lower.between(order[pairs.source], order[pairs.target]) < upper)
    source, target, value = Links.join(links, _with_exact_costs(pairs, powers, hops))
    return Ultrametric.from_links(
        n, Links(order[source], order[target], value.astype(matrix.dtype))
    )


def _coarse_tree(
    matrix: Array, order: Array, levels: Levels, hops: tuple[int, int], workers: Workers
) -> tuple[Powers, Ultrametric, Links, Levels]:
    """The tree of the codes and the pairs to look into, under levels that leave few enough."""
    n, refinements = len(matrix), 0
    cost_of_products = (len(lengths_needed(hops)) - 1) * n * n * (4 + n / 500)
    while True:
        powers = Powers(matrix, order, levels.values, hops, workers)
        cycles = np.maximum(powers.codes(hops[0], False), powers.codes(hops[1], True))
        coarse_order, gaps = grow_tree(cycles, False, workers)
        coarse = Ultrametric(coarse_order, gaps.astype(np.uint8))
        pairs = _candidates(cycles, coarse, levels)
        work = _work_left(pairs, levels, n)
        if refinements == _REFINEMENTS or work.sum() < cost_of_products:
            return powers, coarse, pairs, levels
        merges = np.bincount(coarse.gaps, minlength=len(work))
        levels = levels.refined(merges / merges.sum() + work / work.sum())
        refinements += 1
        del powers, cycles, pairs


def _similar_nodes_together(matrix: Array, sample: Array) -> Array:
    """An order in which neighbours have like links, so that one bound suits a whole run."""
    lines = slice(None, None, max(1, len(matrix) // _SAMPLED_LINES))
    values = np.vstack([matrix[lines], matrix[:, lines].T])
    ranks = np.searchsorted(sample[:: max(1, len(sample) // 256)], values)
    return np.concatenate(similar_columns(ranks, 64))


def _candidates(cycles: Array, coarse: Ultrametric, levels: Levels) -> Links:
    """The pairs that may decide a merge whose code is not exact, with their codes.

    Every cluster that takes part in a merge has a chain of such pairs to the largest one that does,
    so the pairs that start in the largest are not needed.
    """
    found = [Links(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.uint8))]
    for code in np.unique(coarse.gaps[~levels.is_exact[coarse.gaps]]):
        before, after = (
            np.r_[0, np.cumsum(gap)] for gap in (coarse.gaps >= code, coarse.gaps > code)
        )
        size_then_name = np.bincount(before)[before] * len(before) + before
        largest = np.maximum.reduceat(size_then_name, np.flatnonzero(np.diff(after, prepend=-1)))
        sources = coarse.order[size_then_name < largest[after]].astype(np.int32)
        cluster = before[coarse.positions].astype(np.min_scalar_type(len(before)))
        for part in spans(len(sources), (1 << 18) // len(cycles)):
            rows = sources[part]
            wanted = (cycles[rows] == code) & (cluster[rows, None] != cluster)
            i, j = np.divmod(np.flatnonzero(wanted), len(cycles))
            found.append(Links(rows[i], j.astype(np.int32), np.full(len(i), code)))
    return Links.join(*found)


def _work_left(pairs: Links, levels: Levels, n: int) -> Array:
    """By code, the cost of making its pairs exact, counted in values read from the matrix.

    A search for many targets may read every link of its code, and one for a few reads a small part.
    """
    n_pairs = np.bincount(pairs.value, minlength=len(levels.values))
    return 30 * n_pairs + n * n * levels.shares() * np.minimum(n_pairs / 256, n)


def _with_exact_costs(pairs: Links, powers: Powers, hops: tuple[int, int]) -> Links:
    """The dearer of the chains there and back. One with a lower code than its pair's is not it."""
    costs = np.zeros(len(pairs.value))
    for length, backward in zip(hops, (False, True), strict=True):
        counts = powers.codes(length, backward)[pairs.source, pairs.target] == pairs.value
        costs[counts] = np.maximum(
            costs[counts], powers.costs(pairs.select(counts), length, backward)
        )
    return pairs._replace(value=costs)
