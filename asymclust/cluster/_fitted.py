"""The clustering inside a pipeline or a search, and the network that it was fitted to."""

from typing import Any

from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from asymclust._network import Network
from asymclust._runtime import MatrixLike
from asymclust.cluster._estimator import OtherNetworkError, TreeEstimator


def unwrap(estimator: Any) -> tuple[list[Any], Any]:
    """The transformers of any pipelines and fitted searches, and the estimator at their end."""
    transformers = []
    while isinstance(estimator, Pipeline) or hasattr(estimator, "best_estimator_"):
        if isinstance(estimator, Pipeline):
            *before, estimator = (step for _, step in estimator.steps)
            transformers += [step for step in before if step not in (None, "passthrough")]
        else:
            estimator = estimator.best_estimator_
    return transformers, estimator


def last_estimator(model: Any) -> Any:
    """The estimator at the end of `model`, which must not be a search that has none to give."""
    _, estimator = unwrap(model)
    if hasattr(estimator, "refit"):
        check_is_fitted(estimator)
        raise ValueError("This search kept no best estimator. Fit it with refit=True.")
    return estimator


def fitted_clustering(model: Any) -> TreeEstimator:
    clustering = last_estimator(model)
    if not isinstance(clustering, TreeEstimator):
        raise TypeError(
            "Expected one of asymclust's fitted estimators, or a pipeline or search that ends in "
            f"one; got {type(clustering).__name__}."
        )
    check_is_fitted(clustering)
    return clustering


def read_fitted(model: Any, X: MatrixLike) -> tuple[TreeEstimator, Network]:
    """The clustering at the end of `model`, and the network that it was fitted to."""
    clustering, (transformers, _) = fitted_clustering(model), unwrap(model)
    try:
        return clustering, clustering._fitted_network(_transform(transformers, X, refit=False))
    except OtherNetworkError:
        if not transformers:
            raise
    # A pipeline is fitted with fit_transform, which may round otherwise than transform does.
    return clustering, clustering._fitted_network(_transform(transformers, X, refit=True))


def _transform(transformers: list[Any], X: MatrixLike, refit: bool) -> MatrixLike:
    for step in transformers:
        X = clone(step).fit_transform(X) if refit else step.transform(X)
    return X
