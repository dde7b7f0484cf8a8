"""Methods that allow cycles of a limited length."""

from numbers import Integral
from typing import ClassVar

from asymclust._runtime import Interval
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._declaration import estimator


@estimator
class SemiReciprocalClustering(BaseClustering):
    r"""Merge nodes that reach each other by chains of at most t nodes, and what those merges join.

    .. math:: u^{SR(t)} = \max(A^{t-1}, (A^T)^{t-1})^*

    This is reciprocal clustering at t = 2, and nonreciprocal clustering from t = n on. It takes
    about O(n²) time on most dense networks, and up to 2 log2(t) matrix products where cheap links
    close only long cycles. Memory does not grow with t.

    Parameters
    ----------
    t : int, default=3
        The most **nodes** in a chain, both ends included. At least 2.
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    See Also
    --------
    IntermediateClustering : A different limit in each direction.

    Examples
    --------
    >>> from asymclust import SemiReciprocalClustering
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]  # a cycle that is cheap one way round
    >>> SemiReciprocalClustering(t=2).fit(X).distances_
    array([5., 5.])
    >>> SemiReciprocalClustering(t=3).fit(X).distances_
    array([3., 3.])
    """

    t: int = 3

    _bytes_per_node = 440
    _parameter_constraints: ClassVar[dict[str, list]] = {
        **BaseClustering._parameter_constraints,
        "t": [Interval(Integral, 2, None, closed="left")],
    }

    def _limits(self) -> tuple[float, float]:
        return self.t - 1, self.t - 1


@estimator
class IntermediateClustering(BaseClustering):
    r"""Merge nodes that are t cheap links apart one way and t' the other, and what those join.

    .. math:: u^{t, t'} = \max(A^t, (A^T)^{t'})^*

    The inner matrix is asymmetric, but its closure is not. With t = t' this is semi-reciprocal
    clustering with t + 1 nodes, and it costs about the same.

    Parameters
    ----------
    t : int, default=1
        The most **links** on the way there. At least 1.
    t_prime : int, default=2
        The most links on the way back. At least 1.
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    See Also
    --------
    SemiReciprocalClustering : The same limit in both directions, counted in nodes.

    Examples
    --------
    >>> from asymclust import IntermediateClustering
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]  # a cycle that is cheap one way round
    >>> IntermediateClustering(t=1, t_prime=2).fit(X).distances_
    array([3., 3.])
    """

    t: int = 1
    t_prime: int = 2

    _bytes_per_node = 440
    _parameter_constraints: ClassVar[dict[str, list]] = {
        **BaseClustering._parameter_constraints,
        "t": [Interval(Integral, 1, None, closed="left")],
        "t_prime": [Interval(Integral, 1, None, closed="left")],
    }

    def _limits(self) -> tuple[float, float]:
        return self.t, self.t_prime
