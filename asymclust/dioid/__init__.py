"""The (min, max) algebra, in which every method is a short formula.

A chain of links costs its worst link, and the best chain is the cheapest. So the product is
``(A ⊗ B)[i, j] = min over k of max(A[i, k], B[k, j])``.
"""

from asymclust.dioid._algebra import close_network, closure, is_ultrametric, power, product
from asymclust.dioid._mixture import Mix, close_mixture, links_that_matter, weighted_mean
from asymclust.dioid._reach import reach_between_clusters
from asymclust.dioid._solver import Solver

__all__ = ["closure", "is_ultrametric", "power", "product"]
