"""Weighted means of other methods."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from asymclust._runtime import BaseComposition, Interval
from asymclust._solvers import Solver, close_mixture
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._declaration import estimator
from asymclust.cluster._extremes import NonreciprocalClustering, ReciprocalClustering
from asymclust.hierarchy import Ultrametric


@estimator
class ConvexCombinationClustering(BaseClustering, BaseComposition):
    r"""Average the merge resolutions of other methods, then restore the tree by single linkage.

    .. math:: u = (\theta u_1 + (1 - \theta) u_2)^*

    A combination of admissible methods is admissible. A zero weight times ``inf`` is zero, and
    rounding never moves a merge on which the parts agree. Beyond the parts, it takes
    O(n log² n) time for two of them, and O(n²) time and O(n) memory for more.

    Parameters
    ----------
    estimators : list of (str, estimator) pairs, default=None
        The parts, which may be combinations themselves. By default they are ``"reciprocal"`` and
        ``"nonreciprocal"``. Their parameters are set as ``<name>__t``; their cuts, and how
        they would read X, are ignored.
    theta : float or sequence of floats, default=0.5
        The weight of the first of two parts, or one weight for each part, summing to 1.
    <shared parameters>

    Attributes
    ----------
    <shared attributes>

    Examples
    --------
    >>> from asymclust import ConvexCombinationClustering
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]  # a cycle that is cheap one way round
    >>> ConvexCombinationClustering(theta=0.25).fit(X).distances_  # 0.25 * 5 + 0.75 * 3
    array([3.5, 3.5])
    """

    estimators: Sequence[tuple[str, BaseClustering]] | None = None
    theta: float | Sequence[float] = 0.5

    _bytes_per_node = 600
    _parameter_constraints: ClassVar[dict[str, list]] = {
        **BaseClustering._parameter_constraints,
        "estimators": [list, tuple, None],
        "theta": [Interval(Real, 0, 1, closed="both"), "array-like"],
    }

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the parameters, with those of the parts if `deep`."""
        params = self._get_params("estimators", deep=deep)
        if deep and self.estimators is None:
            params = type(self)(estimators=self._parts()).get_params() | params
        return params

    def set_params(self, **params: Any) -> Self:
        """Set the parameters: ``<name>`` replaces a part, and ``<name>__t`` changes one."""
        if "estimators" in params:
            self.estimators = params.pop("estimators")
        if {key.partition("__")[0] for key in params} - self.get_params(deep=False).keys():
            self.estimators = self._parts()
        return self._set_params("estimators", **params)

    def _parts(self) -> list[tuple[str, BaseClustering]]:
        if self.estimators is None:
            return [
                ("reciprocal", ReciprocalClustering()),
                ("nonreciprocal", NonreciprocalClustering()),
            ]
        return list(self.estimators)

    def _part_weights(self) -> list[float]:
        n_parts = len(self._parts())
        try:
            weights = np.asarray(self.theta, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"theta must hold numbers; got {self.theta!r}.") from None
        if weights.ndim == 0 and n_parts == 2:
            return [float(weights), 1 - float(weights)]
        if weights.shape != (n_parts,):
            raise ValueError(
                f"theta={self.theta!r} does not fit {n_parts} estimator(s). "
                "Give a list with one weight for each."
            )
        slack = 1e-6 if getattr(self.theta, "dtype", None) == np.float32 else 1e-9
        if not ((weights >= 0).all() and abs(weights.sum() - 1) <= slack):
            raise ValueError(
                f"The weights in theta must be zero or more and sum to 1; got {weights.tolist()}."
            )
        return weights.tolist()

    def _check_method(self) -> None:
        super()._check_method()
        parts = self._parts()
        if not parts or not all(map(_is_named_method, parts)):
            raise ValueError(
                "estimators must be a list of (name, estimator) pairs of asymclust's methods, such "
                f"as [('semi', SemiReciprocalClustering()), ...]; got {self.estimators!r}."
            )
        self._validate_names([name for name, _ in parts])
        for _, part in parts:
            part._check_method()
        self._part_weights()

    def _ultrametric(self, solve: Solver) -> Ultrametric:
        weights, ultrametrics = [], []
        for weight, (_, part) in zip(self._part_weights(), self._parts(), strict=True):
            if weight > 0:
                algorithm = part.algorithm if solve.algorithm == "auto" else solve.algorithm
                weights.append(weight)
                ultrametrics.append(part._ultrametric(replace(solve, algorithm=algorithm)))
        return close_mixture(ultrametrics, weights, solve.network.workers)


def _is_named_method(part: object) -> bool:
    return (
        isinstance(part, tuple | list)
        and len(part) == 2
        and isinstance(part[0], str)
        and isinstance(part[1], BaseClustering)
    )
