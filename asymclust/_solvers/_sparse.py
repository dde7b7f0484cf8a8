"""Every method on a sparse matrix, which is never made dense."""

from math import inf

import numpy as np

from asymclust._network import SparseNetwork
from asymclust._runtime import Links
from asymclust._solvers._cycles._hubs_first import join_by_short_cycles
from asymclust._solvers._cycles._lists import sparse_neighbours
from asymclust._solvers._cycles._search import Neighbours
from asymclust._solvers._mutual import mutual_links
from asymclust._solvers._strong_components import merge_strong_components
from asymclust.hierarchy import Ultrametric


def close_sparse(
    network: SparseNetwork, hops: tuple[int, int], budget: float = inf
) -> Ultrametric | None:
    """The closure of ``max(A^t, Aᵀ^t')``, or None if the search would overrun its `budget`."""
    n = network.n_nodes
    if hops == (1, 1):
        return Ultrametric.from_links(n, mutual_links(network.matrix, network.transposed))
    lower = nonreciprocal_of_sparse(network)
    if hops[1] == n - 1:
        return lower
    # With the nodes numbered in the order of `lower`, a search stays in one part of memory.
    lists = network.remember("lists", lambda: _lists_by_position(network, lower))
    links = join_by_short_cycles(
        lists, hops, Ultrametric(np.arange(n), lower.gaps), budget, network.workers
    )
    if links is None:
        return None
    source, target = lower.order[links.source], lower.order[links.target]
    return Ultrametric.from_links(n, Links(source, target, links.value.astype(network.dtype)))


def nonreciprocal_of_sparse(network: SparseNetwork) -> Ultrametric:
    def build() -> Ultrametric:
        n = network.n_nodes
        return Ultrametric.from_links(n, merge_strong_components(n, network.links, network.workers))

    return network.remember("lower", build)


def _lists_by_position(network: SparseNetwork, lower: Ultrametric) -> Neighbours:
    """A link is on no cycle before `lower` merges its ends. So it is raised to that level, which
    changes no cycle's cost and spares the search dead ends.
    """
    source, target, value = network.links
    raised = np.maximum(value, lower.between(source, target))
    links = Links(lower.positions.take(source), lower.positions.take(target), raised)
    return sparse_neighbours(network.n_nodes, links, network.workers)
