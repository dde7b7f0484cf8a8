"""The steps of a model: the estimator inside its pipelines and searches, and what comes before."""

from typing import Any

from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from asymclust._runtime import MatrixLike


def unwrap(model: Any) -> tuple[list[Any], Any]:
    """The transformers of a model, in the order in which X passes them, and its last estimator."""
    *transformers, last = _steps(model) or [None]
    return transformers, last.estimator if isinstance(last, FrozenEstimator) else last


def _steps(model: Any) -> list[Any]:
    if isinstance(model, FrozenEstimator):
        steps = _steps(model.estimator)
        return [s if isinstance(s, FrozenEstimator) else FrozenEstimator(s) for s in steps]
    if isinstance(model, Pipeline):
        return [step for _, part in model.steps for step in _steps(part)]
    if hasattr(model, "best_estimator_"):
        return _steps(model.best_estimator_)
    return [] if model is None or isinstance(model, str) else [model]


def last_estimator(model: Any) -> Any:
    """The estimator at the end of `model`, which must not be a search that has none to give."""
    _, estimator = unwrap(model)
    if hasattr(estimator, "refit"):
        check_is_fitted(estimator)
        raise ValueError("This search kept no best estimator. Fit it with refit=True.")
    return estimator


def takes_flows(step: Any) -> bool:
    """Whether this estimator or transformer is one of ours that is given flows."""
    return getattr(step, "_takes", None) == "flows"


def refit_transform(step: Any, X: MatrixLike) -> MatrixLike:
    """What a transformer hands on while a pipeline is fitted. `step` is left as it is."""
    step = clone(step)
    if hasattr(step, "fit_transform"):
        return step.fit_transform(X)
    return step.fit(X, None).transform(X)
