"""Methods that take one tree below a resolution, and another above it."""

from math import inf
from numbers import Real
from typing import ClassVar

import numpy as np

from asymclust._network import as_level
from asymclust._runtime import Interval, Links, StrOptions
from asymclust._solvers import Solver
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._declaration import estimator
from asymclust.hierarchy import Ultrametric


@estimator
class GraftingClustering(BaseClustering):
    r"""Switch between the reciprocal and nonreciprocal trees at the resolution beta.

    .. math::

        u^{R/NR} = \begin{cases} u^{NR} & u^R \le \beta \\ u^R & u^R > \beta \end{cases}
        \qquad
        u^{R/R_{max}} = \begin{cases} u^R & u^R \le \beta \\
            \max(\beta, u^{NR}) & u^R > \beta \end{cases}

    R/NR lets cycles form tight clusters, and asks for mutual links between them; R/Rmax does the
    reverse. Both depend on the scale of the dissimilarities, and R/NR can jump when they change
    slightly. The cost is that of the two trees.

    Parameters
    ----------
    beta : float, default=1.0
        The resolution of the graft, in the units of X. Positive.
        :func:`~asymclust.model_selection.beta_grid` gives the values worth trying.
    variant : {"R/NR", "R/Rmax"}, default="R/NR"
        Which formula to use. The other graftings, R/R, NR/R and NR/NR, are not ultrametrics.
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    Examples
    --------
    >>> from asymclust import GraftingClustering
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]  # a cycle that is cheap one way round
    >>> GraftingClustering(beta=4).fit(X).distances_
    array([5., 5.])
    >>> GraftingClustering(beta=4, variant="R/Rmax").fit(X).distances_
    array([4., 4.])
    """

    beta: float = 1.0
    variant: str = "R/NR"

    _bytes_per_node = 440
    _parameter_constraints: ClassVar[dict[str, list]] = {
        **BaseClustering._parameter_constraints,
        "beta": [Interval(Real, 0, inf, closed="right")],
        "variant": [StrOptions({"R/NR", "R/Rmax"})],
    }

    def _check_method(self) -> None:
        if isinstance(self.variant, str) and self.variant in ("R/R", "NR/R", "NR/NR"):
            raise ValueError(
                f"The grafting {self.variant} is not an ultrametric, so it gives no dendrogram. "
                "Use variant='R/NR' or 'R/Rmax'."
            )
        super()._check_method()

    def _ultrametric(self, solve: Solver) -> Ultrametric:
        upper, lower = solve(1, 1), solve(inf, inf)
        beta = as_level(self.beta, upper.gaps.dtype)
        if self.variant == "R/NR":
            return _lower_within_clusters(upper, lower, beta)
        below = upper.links().select(upper.gaps <= beta)
        above = lower.links()._replace(value=np.maximum(beta, lower.gaps))
        return Ultrametric.from_links(len(upper.order), Links.join(below, above))


def _lower_within_clusters(
    upper: Ultrametric, lower: Ultrametric, beta: np.floating
) -> Ultrametric:
    """Keep each cluster of `upper` at beta where it stands, and line it up as `lower` does."""
    n, between = len(upper.order), upper.gaps > beta
    cluster = np.r_[0, np.cumsum(between)]
    order = lower.order[np.sort(cluster * n + lower.positions[upper.order]) % n]
    return Ultrametric(order, np.where(between, upper.gaps, lower.between(order[:-1], order[1:])))
