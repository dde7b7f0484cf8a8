"""The two methods between which all admissible ones lie."""

from math import inf

from asymclust.cluster._base import BaseClustering
from asymclust.cluster._declaration import estimator


@estimator
class ReciprocalClustering(BaseClustering):
    r"""Merge nodes that are joined by a chain whose every link is cheap both ways.

    .. math:: u^R = \max(A, A^T)^*

    This is single linkage on the larger of each pair's two dissimilarities. No admissible method
    merges later. It takes O(n²) time and O(n) memory, or O(m log m) time for m sparse links.

    Parameters
    ----------
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    See Also
    --------
    NonreciprocalClustering : The admissible method that merges earliest.

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
    >>> clustering = ReciprocalClustering(resolution=2).fit(X)
    >>> clustering.labels_
    array([0, 0, 1])
    >>> clustering.distances_
    array([2., 4.])
    """

    def _limits(self) -> tuple[float, float]:
        return 1, 1


@estimator
class NonreciprocalClustering(BaseClustering):
    r"""Merge nodes that reach each other by chains of cheap links, by any routes.

    .. math:: u^{NR} = \max(A^*, (A^*)^T)

    The clusters are the strongly connected components at each resolution. No admissible method
    merges earlier. It takes O(n² log n) expected time at worst and O(n) memory, or O(m log m) time
    for m sparse links.

    Parameters
    ----------
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    See Also
    --------
    ReciprocalClustering : The admissible method that merges latest.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]  # a cycle that is cheap one way round
    >>> NonreciprocalClustering().fit(X).distances_
    array([3., 3.])
    """

    def _limits(self) -> tuple[float, float]:
        return inf, inf
