"""Methods in which a link in one direction is enough."""

from asymclust._input import describe_cell
from asymclust._solvers import Solver
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._declaration import estimator
from asymclust.hierarchy import Ultrametric


@estimator
class SingleLinkageClustering(BaseClustering):
    r"""Single linkage of a symmetric network, on which all admissible methods agree.

    .. math:: u^{SL} = A^*

    Input that is asymmetric beyond rounding is refused; within rounding, the larger of the two
    values counts. It takes O(n²) time and O(n) memory, or O(m log m) time for m sparse links.

    Parameters
    ----------
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    See Also
    --------
    ReciprocalClustering : Single linkage on the larger of each pair's two dissimilarities.
    UnilateralClustering : Single linkage on the smaller.

    Examples
    --------
    >>> from asymclust import SingleLinkageClustering
    >>> SingleLinkageClustering().fit([[0, 1, 7], [1, 0, 3], [7, 3, 0]]).distances_
    array([1., 3.])
    """

    def _ultrametric(self, solve: Solver) -> Ultrametric:
        if found := solve.network.find_asymmetry():
            i, j, there, back = found
            cell = describe_cell(i, j, solve.network.names)
            raise ValueError(
                f"Single linkage needs a symmetric network, but {cell} is "
                f"{there} and its mirror image is {back}. Use ReciprocalClustering, "
                "NonreciprocalClustering or SemiReciprocalClustering, which keep the direction."
            )
        return solve(1, 1)


@estimator
class UnilateralClustering(BaseClustering):
    r"""Merge nodes that are joined by a chain whose every link is cheap in either direction.

    .. math:: u^U = \min(A, A^T)^*

    This method comes from another paper of the same authors. It is **not admissible**: two nodes
    merge at the smaller of their dissimilarities, which breaks the axiom of value.
    It takes O(n²) time and O(n) memory, or O(m log m) time for m sparse links.

    Parameters
    ----------
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    Examples
    --------
    >>> from asymclust import UnilateralClustering
    >>> UnilateralClustering().fit([[0, 1, 7], [2, 0, 3], [6, 4, 0]]).distances_
    array([1., 3.])
    """

    def _ultrametric(self, solve: Solver) -> Ultrametric:
        return solve.either_way()
