"""A grid search on the whole network."""

import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any, ClassVar, Self

from joblib import parallel_config
from sklearn import get_config
from sklearn.base import clone
from sklearn.metrics import check_scoring
from sklearn.model_selection import GridSearchCV, ParameterGrid
from sklearn.utils.metadata_routing import get_routing_for_object, process_routing

from asymclust._runtime import Array, MatrixLike
from asymclust.cluster import TreeEstimator, refuse_incomparable, unwrap
from asymclust.model_selection._scoring import on_labels, own_score
from asymclust.model_selection._sharing import SharedFits, Trial, can_share, last_step
from asymclust.model_selection._split import WholeNetwork


class NetworkSearchCV(GridSearchCV):
    """Search a grid of parameters, fitting and scoring each candidate on the whole network.

    This is :class:`~sklearn.model_selection.GridSearchCV` with :class:`WholeNetwork` as its
    splitter. It takes every form of X that ``fit`` takes, keeps the names of the nodes, and never
    slices X. Candidates share their work: the network is prepared once, also behind pipeline steps
    that the grid does not change, and each distinct tree is built once. The scores are those of
    separate fits.

    Parameters
    ----------
    estimator : estimator
        A clustering estimator, or a pipeline that ends in one.
    param_grid : dict or list of dict
        The values to try for each parameter. Among equal scores, the first candidate wins.
    scoring : str, callable, list or dict, default=None
        None uses the estimator's ``score``, a modularity, which needs no labels. It cannot compare
        transformers, or values of `metric` or `n_neighbors`, so such a grid is refused: score it
        against known groups, with a name such as ``"adjusted_rand_score"`` or with
        :func:`labels_scorer`. A list of names or a dict gives several scores.
    n_jobs : int, default=None
        How many candidates are fitted at once. asymclust's run on threads, which share their work.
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
        X : array-like, DataFrame, sparse or Dask array, or graph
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
        if self.scoring is None:
            refuse_incomparable(self.estimator, ParameterGrid(self.param_grid))
        fit_params, score_params = self._route(params)
        fits = SharedFits(X, y, fit_params)
        on_threads = all(can_share(last_step(candidate)) for candidate in candidates)
        with parallel_config(prefer="threads") if on_threads else nullcontext():
            fitted = self._score_candidates(fits, score_params)
        if self.refit or not fitted["multimetric_"]:
            fitted |= self._choose(fitted["cv_results_"], fitted["multimetric_"])
        if self.refit:
            fitted |= self._fit_best(fitted["best_params_"], fits)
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

    def _route(self, params: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """What the estimator's ``fit`` gets, and what the scorers get."""
        fit_params, score_params = params, {}
        if get_config()["enable_metadata_routing"]:
            routed = process_routing(self, "fit", **params)
            fit_params, score_params = routed.estimator.fit, routed.scorer.score
        # An iterator of names could be read only once.
        return {
            key: list(value) if isinstance(value, Iterator) else value
            for key, value in fit_params.items()
            if key != "groups"
        }, score_params

    def _scorers(self) -> Any:
        """One scorer, or a dict of them."""
        scoring = self.scoring
        is_ours = isinstance(unwrap(self.estimator)[1], TreeEstimator | NetworkSearchCV)
        if scoring is not None and (is_ours or not hasattr(self.estimator, "predict")):
            scoring = on_labels(scoring)
        if isinstance(scoring, list | tuple | set):
            scoring = {name: name for name in scoring}
        if isinstance(scoring, dict):
            return {name: check_scoring(self.estimator, one) for name, one in scoring.items()}
        return check_scoring(self.estimator, scoring)

    def _score_candidates(self, fits: SharedFits, params: dict[str, Any]) -> dict[str, Any]:
        """Run scikit-learn's own search on stand-ins, for its timing, messages and errors."""
        scorers = self._scorers()
        if isinstance(scorers, dict):
            scoring: Any = {
                name: partial(_score_trial, scorer, _requested(scorer, params))
                for name, scorer in scorers.items()
            }
        else:
            scoring = partial(_score_trial, scorers if self.scoring else own_score, params)
        options = self.get_params(deep=False) | {"estimator": Trial(self.estimator)}
        options |= {"scoring": scoring, "refit": False, "cv": self.cv}
        search = GridSearchCV(**options).fit(fits)
        kept = {
            name: getattr(search, name) for name in ("cv_results_", "multimetric_", "n_splits_")
        }
        return kept | {"scorer_": scorers}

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

    def _fit_best(self, chosen: dict[str, Any], fits: SharedFits) -> dict[str, Any]:
        start, best = time.perf_counter(), fits.fitted(self._candidate(chosen))
        fitted = {"best_estimator_": best, "refit_time_": time.perf_counter() - start}
        if hasattr(best, "feature_names_in_"):
            fitted["feature_names_in_"] = best.feature_names_in_
        return fitted


def _score_trial(
    scorer: Callable[..., Any], params: dict[str, Any], trial: Trial, fits: SharedFits
) -> Any:
    known = () if fits.y is None else (fits.y,)
    return scorer(trial.fitted_, fits.X, *known, **params)


def _requested(scorer: Any, params: dict[str, Any]) -> dict[str, Any]:
    wanted = get_routing_for_object(scorer).consumes("score", params) if params else ()
    return {name: params[name] for name in wanted}


def _unfitted(estimator: Any) -> dict[str, Any]:
    return {key: value for key, value in vars(estimator).items() if not key.endswith("_")}
