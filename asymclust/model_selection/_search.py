"""A grid search on the whole network."""

import copy
import time
from collections.abc import Callable
from typing import Any, ClassVar, Self

import pandas as pd
from scipy import sparse
from sklearn import get_config
from sklearn.base import clone
from sklearn.metrics import check_scoring
from sklearn.model_selection import GridSearchCV, ParameterGrid
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import process_routing

from asymclust._network import read_table
from asymclust._runtime import Array, MatrixLike, warn
from asymclust.cluster import BaseClustering, unwrap
from asymclust.model_selection._scoring import own_score, without_predict
from asymclust.model_selection._split import WholeNetwork


class NetworkSearchCV(GridSearchCV):
    """Search a grid of parameters, fitting and scoring each candidate on the whole network.

    This is :class:`~sklearn.model_selection.GridSearchCV` with :class:`WholeNetwork` as its
    splitter. It takes every form of X that ``fit`` takes, keeps the names of the nodes, and never
    slices X, so it costs one fit for each candidate and one more for the best.

    Parameters
    ----------
    estimator : estimator
        A clustering estimator, or a pipeline that ends in one.
    param_grid : dict or list of dict
        The values to try for each parameter. Among equal scores, the first candidate wins.
    scoring : str, callable, list or dict, default=None
        None uses the estimator's ``score``, the rank modularity, which needs no labels. It compares
        clusterings of one dissimilarity only: to search over preprocessing or `metric`, score
        against known groups, with a name such as ``"adjusted_rand_score"`` or with
        :func:`labels_scorer`. A list of names or a dict gives several scores.
    n_jobs : int, default=None
        How many candidates are fitted at once.
    refit : bool, str or callable, default=True
        Whether to fit the best candidate again and keep it. With several scores, the name of the
        one that decides. A callable gets `cv_results_`, and returns the best index.
    verbose : int, default=0
        The higher, the more messages.
    pre_dispatch : int or str, default="2*n_jobs"
        How many candidates are dispatched ahead.
    error_score : "raise" or float, default="raise"
        The score of a candidate that fails. By default its error is raised.
    return_train_score : bool, default=False
        Whether `cv_results_` repeats the scores as training scores.

    Attributes
    ----------
    best_estimator_ : estimator
        The best candidate, fitted.
    best_params_ : dict
        Its parameters.
    best_score_ : float
        Its score, unless `refit` is a callable.
    best_index_ : int
        Its position in `cv_results_`.
    cv_results_ : dict of ndarray
        The parameters, score (``"mean_test_score"``) and times of every candidate.

    Notes
    -----
    The other attributes of ``GridSearchCV`` are set too.

    Examples
    --------
    >>> from asymclust import SemiReciprocalClustering
    >>> from asymclust.datasets import make_cyclic_groups
    >>> from asymclust.model_selection import NetworkSearchCV
    >>> X, _ = make_cyclic_groups(t=4, random_state=0)
    >>> search = NetworkSearchCV(SemiReciprocalClustering(), {"t": [2, 3, 4, 100]}).fit(X)
    >>> search.best_params_, search.best_estimator_.n_clusters_
    ({'t': 4}, 4)
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        name: rule for name, rule in GridSearchCV._parameter_constraints.items() if name != "cv"
    }

    def __init__(
        self,
        estimator: Any,
        param_grid: dict[str, Any] | list[dict[str, Any]],
        *,
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: bool | str | Callable[[dict[str, Any]], int] = True,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        error_score: str | float = "raise",
        return_train_score: bool = False,
    ) -> None:
        super().__init__(
            estimator,
            param_grid,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=WholeNetwork(),
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            error_score=error_score,
            return_train_score=return_train_score,
        )

    def fit(self, X: MatrixLike, y: Any = None, **params: Any) -> Self:
        """Fit and score every candidate, and keep the best.

        Parameters
        ----------
        X : array-like, DataFrame, sparse or Dask array
            The network, as the estimator's ``fit`` takes it.
        y : array-like of shape (n_nodes,), default=None
            Known groups in the order of the rows of X, if `scoring` needs them.
        **params : dict
            Passed to the estimator's ``fit``, such as `names`, or ``step__names`` in a pipeline.

        Returns
        -------
        self : object
            The fitted search.
        """
        self._validate_params()
        candidates = [self._candidate(chosen) for chosen in ParameterGrid(self.param_grid)]
        if all(get_tags(candidate).input_tags.pairwise for candidate in candidates):
            X = _read_once(X)
        if self.scoring is None:
            _warn_if_incomparable(candidates)
        fitted = self._score_candidates(X, y, params)
        if self.refit:
            fitted |= self._choose(fitted["cv_results_"], fitted["multimetric_"])
            fitted |= self._fit_best(fitted["best_params_"], X, y, params)
        self.__dict__ = fitted | _unfitted(self)
        return self

    def fit_predict(self, X: MatrixLike, y: Any = None, **params: Any) -> Array:
        """Run the search, and return the clusters of the best candidate.

        Parameters
        ----------
        X, y, **params
            As for :meth:`fit`.

        Returns
        -------
        labels : ndarray of shape (n_nodes,)
            The cluster of each node.
        """
        return self.fit(X, y, **params).labels_

    @property
    def labels_(self) -> Array:
        """The clusters of the best candidate, or of its last step if it is a pipeline."""
        if not hasattr(self, "best_estimator_"):
            raise AttributeError("labels_ exists only after a fit with refit=True.")
        return unwrap(self)[1].labels_

    def _candidate(self, chosen: dict[str, Any]) -> Any:
        return clone(self.estimator).set_params(**clone(chosen, safe=False))

    def _score_candidates(self, X: MatrixLike, y: Any, params: dict[str, Any]) -> dict[str, Any]:
        """The state of a ``GridSearchCV`` without the refit, which would get the stand-in for X."""
        trial = copy.copy(self)
        trial.__dict__ = _unfitted(self) | {"refit": False}
        if self.scoring is None:
            scorer, trial.scoring = check_scoring(self.estimator), own_score
        elif not hasattr(self.estimator, "predict"):
            trial.scoring = without_predict(self.scoring)
        GridSearchCV.fit(trial, _Unsliced(X), y, **params)
        if self.scoring is None:
            trial.scorer_ = scorer
        # A callable `refit` may pick another candidate than the one with this score.
        return {k: v for k, v in vars(trial).items() if k != "best_score_" or not self.refit}

    def _choose(self, results: dict[str, Any], multimetric: bool) -> dict[str, Any]:
        if callable(self.refit):
            best = self.refit(results)
            return {"best_index_": best, "best_params_": results["params"][best]}
        key = f"test_{self.refit if multimetric else 'score'}"
        if f"rank_{key}" not in results:
            raise ValueError(
                "With several scores, refit must name the one that decides, or be a callable or "
                f"False; got {self.refit!r}."
            )
        best = results[f"rank_{key}"].argmin()
        score, chosen = results[f"mean_{key}"][best], results["params"][best]
        return {"best_index_": best, "best_params_": chosen, "best_score_": score}

    def _fit_best(
        self, chosen: dict[str, Any], X: MatrixLike, y: Any, params: dict[str, Any]
    ) -> dict[str, Any]:
        if get_config()["enable_metadata_routing"]:
            params = process_routing(self, "fit", **params).estimator.fit
        start, best = time.perf_counter(), self._candidate(chosen)
        best.fit(X, y, **{key: value for key, value in params.items() if key != "groups"})
        fitted = {"best_estimator_": best, "refit_time_": time.perf_counter() - start}
        if hasattr(best, "feature_names_in_"):
            fitted["feature_names_in_"] = best.feature_names_in_
        return fitted


class _Unsliced:
    """A stand-in for X whose every slice is X itself, which is true under `WholeNetwork`.

    scikit-learn takes ``X[np.ix_(train, train)]`` twice for each candidate. On an array each copy
    costs as much as a fit, and a DataFrame or a Dask array cannot be indexed so.
    """

    def __init__(self, X: MatrixLike) -> None:
        self._X = X
        n_nodes = X.shape[0] if hasattr(X, "shape") else len(X)
        self.shape = (n_nodes, n_nodes)  # whether X must be square is for the estimator to say

    def __getitem__(self, key: object) -> MatrixLike:
        return self._X


def _read_once(X: MatrixLike) -> MatrixLike:
    """X aligned and as floats, so that no candidate has to convert it again."""
    values, names, *_ = read_table(X)
    if names is None:
        return values
    if sparse.issparse(values):  # a sparse frame
        return X
    axis = pd.Index(list(names))
    return pd.DataFrame(values, axis, axis, copy=False)


def _unfitted(estimator: Any) -> dict[str, Any]:
    return {key: value for key, value in vars(estimator).items() if not key.endswith("_")}


def _warn_if_incomparable(candidates: list[Any]) -> None:
    """Warn if the candidates would be scored on different dissimilarities."""
    sources = set()
    for candidate in candidates:
        if isinstance(clusterer := unwrap(candidate)[1], BaseClustering):
            steps = candidate.steps[:-1] if isinstance(candidate, Pipeline) else []
            sources.add((*(repr(step) for _, step in steps), repr(clusterer.metric)))
    if len(sources) > 1:
        warn(
            "The grid changes the dissimilarities themselves, through preprocessing or metric, but "
            "rank modularity compares only clusterings of one dissimilarity. Score against known "
            "groups, with scoring=labels_scorer(...)."
        )
