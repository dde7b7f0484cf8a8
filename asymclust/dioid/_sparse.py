"""Every method on a sparse matrix, which is never made dense."""

from math import inf

from asymclust._kernels.mutual import mutual_links
from asymclust._kernels.strong_components import merge_strong_components
from asymclust._runtime import Links, Sparse, Workers
from asymclust._ultrametric import Ultrametric
from asymclust.dioid._boruvka import search_ties


def close_sparse(
    matrix: Sparse, hops: tuple[int, int], workers: Workers, budget: float = inf
) -> Ultrametric | None:
    """The closure of ``max(A^t, Aᵀ^t')``, or None if the search would overrun its `budget`."""
    n = matrix.shape[0]
    if hops == (1, 1):
        return Ultrametric.from_links(n, mutual_links(matrix))
    lower = Ultrametric.from_links(n, merge_strong_components(n, Links.of(matrix), workers))
    return lower if hops[1] == n - 1 else search_ties(matrix, hops, lower, budget, workers)
