"""Every method on a sparse matrix, which is never made dense."""

from math import inf

import numpy as np

from asymclust._network import SparseNetwork
from asymclust._runtime import Array, Links
from asymclust._solvers._cycles._hubs_first import join_by_short_cycles
from asymclust._solvers._cycles._lists import sparse_neighbours
from asymclust._solvers._cycles._locality import local_order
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
    order, lists, renumbered = network.remember("lists", lambda: _local_lists(network, lower))
    links = join_by_short_cycles(lists, hops, renumbered, budget, network.workers)
    if links is None:
        return None
    source, target = order[links.source], order[links.target]
    return Ultrametric.from_links(n, Links(source, target, links.value.astype(network.dtype)))


def nonreciprocal_of_sparse(network: SparseNetwork) -> Ultrametric:
    def build() -> Ultrametric:
        n = network.n_nodes
        return Ultrametric.from_links(n, merge_strong_components(n, network.links, network.workers))

    return network.remember("lower", build)


def _local_lists(
    network: SparseNetwork, lower: Ultrametric
) -> tuple[Array, Neighbours, Ultrametric]:
    """A local order of the nodes, and their lists of links and `lower` by the places in it.

    A link is on no cycle before `lower` merges its ends. So it is raised to that level, which
    changes no cycle's cost and spares the search dead ends.
    """
    order = local_order(network.matrix, network.transposed)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    lower = Ultrametric(place[lower.order], lower.gaps)
    source, target, value = Links.of(network.matrix[order])
    target = place.take(target)
    links = Links(source, target, np.maximum(value, lower.between(source, target)))
    return order, sparse_neighbours(network.n_nodes, links, network.workers), lower
