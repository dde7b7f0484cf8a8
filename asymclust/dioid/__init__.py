"""The (min, max) algebra, in which every method is a short formula.

A chain of links costs its worst link, and the best chain is the cheapest. So the product is
``(A ⊗ B)[i, j] = min over k of max(A[i, k], B[k, j])``.
"""

from asymclust.dioid._algebra import closure, is_ultrametric, power, product

__all__ = ["closure", "is_ultrametric", "power", "product"]
