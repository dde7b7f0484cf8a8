"""Fitting the candidates of a search, so that they share their networks and trees."""

import copy
from threading import Lock
from typing import Any, Self

from sklearn.base import BaseEstimator
from sklearn.pipeline import Pipeline

from asymclust._runtime import MatrixLike, fits_in_memory, settings
from asymclust.cluster import Prepared, TreeEstimator

#: What the trees and lists of one network may come to, for each of its nodes.
_BYTES_PER_NODE = 2000


class SharedFits:
    """The data of one search, and what has been prepared from it.

    It also stands in for X inside ``GridSearchCV``, which would otherwise copy X twice for each
    candidate. Its every slice is itself, which is true under `WholeNetwork`.
    """

    shape = (1, 1)

    def __init__(self, X: MatrixLike, y: Any, params: dict[str, Any]) -> None:
        self.X, self.y, self.params = X, y, params
        self._prepared: dict[Any, tuple[Any, Prepared]] = {}
        self._lock = Lock()

    def __getitem__(self, key: object) -> "SharedFits":
        return self

    def __reduce__(self) -> tuple:
        """Another process prepares for itself."""
        return SharedFits, (self.X, self.y, self.params)

    def fitted(self, candidate: Any) -> Any:
        """The candidate, fitted as by its own ``fit``."""
        last = last_step(candidate)
        if not can_share(last):
            candidate.fit(self.X, self.y, **self.params)
            return candidate
        last._check_parameters()
        # The steps before the last, and how the last reads their result.
        key = settings(_ending_in(candidate, last._reading_parameters()))
        with self._lock:
            self._make_room()
            if key not in self._prepared:
                preparer = _Preparer(last)
                steps = _ending_in(candidate, preparer).fit(self.X, self.y, **self.params)
                self._prepared[key] = _ending_in(steps, None), preparer.prepared_
            steps, prepared = self._prepared[key]
        return _ending_in(steps, last._fit_prepared(prepared))

    def _make_room(self) -> None:
        """Forget everything, rather than fill the memory that separate fits would leave free."""
        networks = [prepared.network for _, prepared in self._prepared.values()]
        needs = (2 * network.nbytes + _BYTES_PER_NODE * network.n_nodes for network in networks)
        if not fits_in_memory(max(needs, default=0)):
            self._prepared.clear()


class Trial(BaseEstimator):
    """What ``GridSearchCV`` fits in place of a candidate."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    def set_params(self, **params: Any) -> Self:
        self.estimator.set_params(**params)
        return self

    def fit(self, fits: SharedFits, y: None = None) -> Self:
        self.fitted_ = fits.fitted(self.estimator)
        return self


class _Preparer(BaseEstimator):
    """Ends a pipeline in place of a clustering, and runs only its first stage."""

    def __init__(self, clustering: TreeEstimator) -> None:
        self.clustering = clustering

    def fit(self, X: MatrixLike, y: object = None, **params: Any) -> Self:
        self.prepared_ = self.clustering._prepare(X, **params)
        return self

    def get_metadata_routing(self) -> Any:
        return self.clustering.get_metadata_routing()


def can_share(estimator: Any) -> bool:
    """Whether its ``fit`` is the three stages and nothing else."""
    return getattr(type(estimator), "fit", None) is TreeEstimator.fit


def last_step(estimator: Any) -> Any:
    """The end of any plain pipelines. A subclass may fit its steps in another way."""
    return last_step(estimator.steps[-1][1]) if type(estimator) is Pipeline else estimator


def _ending_in(estimator: Any, last: Any) -> Any:
    """The same steps, with another at the end."""
    if type(estimator) is not Pipeline:
        return last
    pipeline = copy.copy(estimator)
    *before, (name, step) = estimator.steps
    pipeline.steps = [*before, (name, _ending_in(step, last))]
    return pipeline
