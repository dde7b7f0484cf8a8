"""The one function from which every estimator gets its merges, and its choice of algorithm."""

from math import inf

import numpy as np

from asymclust._blocks import Blocks, LocalBlocks
from asymclust._kernels import SMALL
from asymclust._kernels.pivots import split_around_pivots
from asymclust._kernels.prim import grow_tree
from asymclust._nearest import in_stripes
from asymclust._network import Network
from asymclust._runtime import Sparse, Workers
from asymclust._ultrametric import Ultrametric
from asymclust.dioid import _formula, _sparse
from asymclust.dioid._blockwise import close_blocks
from asymclust.dioid._boruvka import search_ties


def merges(
    network: Network, t: float, t_prime: float, algorithm: str, workers: Workers
) -> Ultrametric:
    """The closure of ``max(A^t, Aᵀ^t')``, where t and t' count links and may be infinite.

    Transposing A leaves it unchanged, and so does swapping t and t'. No chain needs over n - 1
    links; and if either limit allows that many, every cycle counts, whatever the other limit.
    """
    matrix = network.matrix
    n = matrix.shape[0]
    longest = max(n - 1, 1)
    hops = int(min(t, t_prime, longest)), int(min(max(t, t_prime), longest))
    if algorithm == "power" or n == 1:
        return _formula.evaluate(matrix, hops, workers)
    if isinstance(matrix, Blocks):
        return close_blocks(matrix, hops)
    if algorithm == "auto" and n <= SMALL:
        return _formula.evaluate(matrix, hops, workers)
    if isinstance(matrix, np.ndarray):
        return _close_dense(in_stripes(network, workers), hops)
    return _close_sparse(matrix, hops, algorithm == "auto", workers)


def _close_dense(stripes: Blocks, hops: tuple[int, int]) -> Ultrametric:
    matrix, workers = stripes.array, stripes.workers
    if hops == (1, 1):
        return Ultrametric(*grow_tree(matrix, True, workers))
    lower = Ultrametric(*split_around_pivots(matrix, workers))
    if hops[1] == len(matrix) - 1:
        return lower
    if found := search_ties(stripes, hops, lower, _search_budget(len(matrix), hops), workers):
        return found
    if _formula.fits(matrix):
        return _formula.evaluate_pruned(matrix, hops, workers)
    return close_blocks(LocalBlocks(matrix, matrix.dtype, workers), hops)


def _close_sparse(
    matrix: Sparse, hops: tuple[int, int], may_densify: bool, workers: Workers
) -> Ultrametric:
    may_densify = may_densify and _formula.fits(matrix)
    budget = 4 * _search_budget(matrix.shape[0], hops) if may_densify else inf
    found = _sparse.close_sparse(matrix, hops, workers, budget)
    return found or _formula.evaluate_pruned(matrix, hops, workers)


def _search_budget(n: int, hops: tuple[int, int]) -> float:
    """How many entries the search may read in the time that the matrix formula would take.

    The search is far faster, except with *drift*: where cheap links abound, but close only long
    cycles.
    """
    n_products = sum(count.bit_length() + count.bit_count() - 2 for count in set(hops))
    return n_products * n * n * (32 + n / 128) + 1e7
