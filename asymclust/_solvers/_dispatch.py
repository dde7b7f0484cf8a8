"""The choice of algorithm for each kind of network."""

from functools import partial
from math import inf

import numpy as np

from asymclust._network import N_NEIGHBORS, BlockNetwork, DenseNetwork, Network, SparseNetwork
from asymclust._runtime import LIMITS, Array, fits_in_memory, plain_or_compiled, read_only
from asymclust._solvers import _formula
from asymclust._solvers._blockwise import close_blocks
from asymclust._solvers._blockwise._pairs import close_pairs
from asymclust._solvers._coded._powers import lengths_needed
from asymclust._solvers._coded._tree import close_by_codes, codes_fit
from asymclust._solvers._cycles._boruvka import search_short_cycles
from asymclust._solvers._cycles._lists import dense_neighbours, nearest_lists
from asymclust._solvers._pivots import split_around_pivots
from asymclust._solvers._prim import grow_tree
from asymclust._solvers._sparse import close_sparse, nonreciprocal_of_sparse
from asymclust._solvers._transpose import transpose
from asymclust._solvers._uncompiled import close_without_compiler
from asymclust.hierarchy import Ultrametric


def close_cycles(network: Network, hops: tuple[int, int], algorithm: str) -> Ultrametric:
    """The closure of ``max(A^t, Aᵀ^t')``, for t <= t' <= n - 1."""
    if algorithm == "power" or network.n_nodes == 1:
        return _formula.evaluate(network, hops)
    if algorithm == "auto" and (found := close_without_compiler(network, hops)):
        return found
    if isinstance(network, DenseNetwork):
        return _close_dense(network, hops)
    if isinstance(network, BlockNetwork):
        return close_blocks(network, hops)
    assert isinstance(network, SparseNetwork)
    return _close_sparse(network, hops, may_densify=algorithm == "auto")


def close_either_way(network: Network, algorithm: str) -> Ultrametric:
    """The closure of ``min(A, Aᵀ)``."""
    if isinstance(network, SparseNetwork) and algorithm != "power":
        return Ultrametric.from_links(network.n_nodes, network.links)
    if algorithm == "power" or network.n_nodes == 1:
        return _formula.evaluate_either_way(network)
    close = partial(close_pairs, combine=np.minimum)
    if algorithm == "auto" and isinstance(network, DenseNetwork):
        return plain_or_compiled(_formula.evaluate_either_way, close, network.n_nodes)(network)
    assert isinstance(network, BlockNetwork)
    return close(network)


def _close_dense(network: DenseNetwork, hops: tuple[int, int]) -> Ultrametric:
    matrix, workers, n = network.lines, network.workers, network.n_nodes
    if hops == (1, 1):
        workers.get_ahead(network.rank_graph)
        return Ultrametric(*grow_tree(matrix, True, workers))
    # The cut needs N_NEIGHBORS links for each node in any case. Short cycles do better with more.
    nearest = nearest_lists(network, N_NEIGHBORS if hops[1] == n - 1 else 2 * N_NEIGHBORS)
    workers.get_ahead(network.rank_graph)
    lower, transposed = network.remember(
        "lower", partial(_nonreciprocal_of_dense, network, nearest)
    )
    if hops[1] == n - 1:
        return lower
    links = search_short_cycles(
        dense_neighbours(matrix, transposed, *nearest),
        hops,
        lower,
        _search_budget(n, hops),
        workers,
    )
    if links is not None:
        return Ultrametric.from_links(n, links._replace(value=links.value.astype(network.dtype)))
    if codes_fit(network, hops):
        return close_by_codes(network, hops, lower)
    return close_blocks(network.in_square_blocks(), hops)


def _nonreciprocal_of_dense(
    network: DenseNetwork, nearest: tuple[Array, Array]
) -> tuple[Ultrametric, Array]:
    """The tree, and a transposed copy of the matrix if so many columns are read that one pays."""
    matrix, workers = network.lines, network.workers
    transposed = np.empty((0, 0), matrix.dtype)
    credit = LIMITS.column_share * matrix.size if fits_in_memory(4 * matrix.nbytes) else inf
    while not (found := split_around_pivots(matrix, transposed, nearest, credit, workers)):
        transposed = transpose(matrix, np.empty_like(matrix), workers)
    return Ultrametric(*found), read_only(transposed)


def _close_sparse(network: SparseNetwork, hops: tuple[int, int], may_densify: bool) -> Ultrametric:
    n = network.n_nodes
    network.workers.get_ahead(network.rank_graph)
    budget = 4 * _search_budget(n, hops) if may_densify and codes_fit(network, hops) else inf
    found = close_sparse(network, hops, budget)
    return found or close_by_codes(network, hops, nonreciprocal_of_sparse(network))


def _search_budget(n: int, hops: tuple[int, int]) -> float:
    """How many entries the search may read in the time that the formula on codes would take.

    The search is far faster, except with *drift*: where cheap links abound, but close only long
    cycles.
    """
    n_products = len(lengths_needed(hops)) - 1
    return LIMITS.search_budget * (n * n * (8 + n_products * (8 + n / 400)) + 1e7)
