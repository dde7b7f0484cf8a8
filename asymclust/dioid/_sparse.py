"""Every method on a sparse matrix, which is never made dense."""

from math import inf

from asymclust._kernels import merge_strong_components, mutual_links
from asymclust._network import SparseNetwork
from asymclust.dioid._boruvka import search_short_cycles
from asymclust.hierarchy import Ultrametric


def close_sparse(
    network: SparseNetwork, hops: tuple[int, int], budget: float = inf
) -> Ultrametric | None:
    """The closure of ``max(A^t, Aᵀ^t')``, or None if the search would overrun its `budget`."""
    n = network.n_nodes
    if hops == (1, 1):
        return Ultrametric.from_links(n, mutual_links(network.matrix))
    lower = nonreciprocal_of_sparse(network)
    return lower if hops[1] == n - 1 else search_short_cycles(network, hops, lower, budget)


def nonreciprocal_of_sparse(network: SparseNetwork) -> Ultrametric:
    def build() -> Ultrametric:
        n = network.n_nodes
        return Ultrametric.from_links(n, merge_strong_components(n, network.links, network.workers))

    return network.remember("lower", build)
