"""The values of a parameter that are worth trying."""

from collections.abc import Callable
from numbers import Integral

import numpy as np

from asymclust._runtime import Array, Interval, MatrixLike, validate_params
from asymclust.cluster import ReciprocalClustering


@validate_params(
    {"num": [Interval(Integral, 1, None, closed="left")], "metric": [str, callable]},
    prefer_skip_nested_validation=True,
)
def beta_grid(
    X: MatrixLike,
    num: int = 10,
    *,
    metric: str | Callable[..., float] = "precomputed",
    assume_dissimilarities: bool = False,
) -> Array:
    """Return values of `beta` for a search over :class:`~asymclust.GraftingClustering`.

    R/NR grafting asks only whether R ≤ β, so its result changes only where β passes a level of
    the reciprocal ultrametric R. An even grid from 0 to 1 would mostly repeat the same fit. The
    cost is that of one reciprocal fit.

    Parameters
    ----------
    X : array-like, DataFrame, sparse or Dask array of shape (n_nodes, n_nodes)
        The dissimilarities that the estimator will see: in a pipeline, those *after* the
        transformer.
    num : int, default=10
        The most values to return.
    metric : str or callable, default="precomputed"
        As for the estimator.
    assume_dissimilarities : bool, default=False
        Whether to take X as it is even if it looks like flows, as for the estimators.

    Returns
    -------
    ndarray of shape (n_values,)
        Distinct, positive and finite levels of R in rising order, evenly spread by rank from the
        lowest to the highest. With ``num=1`` it is the middle one. It is empty if R has no such
        level, as when no link is returned.

    Examples
    --------
    >>> from asymclust.model_selection import beta_grid
    >>> beta_grid([[0, 1, 7], [2, 0, 3], [6, 4, 0]])
    array([2., 4.])
    """
    method = ReciprocalClustering(
        resolution=0, metric=metric, assume_dissimilarities=assume_dissimilarities
    )
    merges = method.fit(X).distances_
    levels = np.unique(merges[(merges > 0) & np.isfinite(merges)]).astype(np.float64)
    if len(levels) <= num:
        return levels
    fractions = np.linspace(0, 1, num) if num > 1 else np.array([0.5])
    return levels[np.rint(fractions * (len(levels) - 1)).astype(np.intp)]
