"""Scorers of a fitted clustering, bare or at the end of a pipeline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sklearn import metrics
from sklearn.utils.validation import check_is_fitted

from asymclust._input import check_order
from asymclust._runtime import MatrixLike, calling_search, validate_params
from asymclust.cluster import TreeEstimator, unwrap

#: The names that scikit-learn accepts as `scoring` for comparing two partitions.
_PARTITION_SCORES = (
    "adjusted_mutual_info_score",
    "adjusted_rand_score",
    "completeness_score",
    "fowlkes_mallows_score",
    "homogeneity_score",
    "mutual_info_score",
    "normalized_mutual_info_score",
    "rand_score",
    "v_measure_score",
)


@validate_params({"score_func": [callable]}, prefer_skip_nested_validation=True)
def labels_scorer(score_func: Callable[[Any, Any], float]) -> Callable[..., float]:
    """Make a scorer that compares ``labels_`` with known groups.

    scikit-learn's own scorers call ``predict``, which reads X again, and which an estimator with
    a `metric` does not have.

    Parameters
    ----------
    score_func : callable
        ``score_func(y, labels)``, where higher is better, such as
        :func:`~sklearn.metrics.adjusted_rand_score`. It gets ``labels_`` as it is, so most
        functions take the nodes labelled -1 for one more cluster.

    Returns
    -------
    scorer : callable
        ``scorer(estimator, X, y)``, for the `scoring` of a search on the whole network. The
        estimator may be a pipeline, and y follows the rows of X.

    Examples
    --------
    >>> from sklearn.metrics import adjusted_rand_score
    >>> from asymclust import SemiReciprocalClustering
    >>> from asymclust.datasets import make_cyclic_groups
    >>> from asymclust.model_selection import NetworkSearchCV, labels_scorer
    >>> X, y = make_cyclic_groups(t=3, random_state=0)
    >>> search = NetworkSearchCV(
    ...     SemiReciprocalClustering(resolution=0.4),
    ...     {"t": [2, 3, 100]},
    ...     scoring=labels_scorer(adjusted_rand_score),
    ... )
    >>> search.fit(X, y).cv_results_["mean_test_score"]
    array([0., 1., 0.])
    """
    return _LabelsScorer(score_func)


# Pickled searches refer to this class by its path and its field.
@dataclass(frozen=True, repr=False)
class _LabelsScorer:
    score_func: Callable[[Any, Any], float]

    def __call__(self, estimator: Any, X: MatrixLike, y: Any = None) -> float:
        if y is None:
            raise ValueError("labels_scorer needs the known groups. Pass them: search.fit(X, y).")
        clusterer = unwrap(estimator)[1]
        check_is_fitted(clusterer)
        if len(y) != len(clusterer.labels_):
            raise ValueError(
                f"y has {len(y)} labels, but {len(clusterer.labels_)} nodes were clustered. Give "
                "one for each. Nodes that are held out get no cluster, so in a search use "
                "cv=asymclust.model_selection.WholeNetwork()."
            )
        if isinstance(clusterer, TreeEstimator):
            check_order(y, clusterer.dendrogram_.names, "y")
        if calling_search().holds_out:  # two halves of a network are equally long
            raise ValueError(
                "labels_scorer rates the nodes that were clustered, and this search holds others "
                "out. Use cv=asymclust.model_selection.WholeNetwork()."
            )
        return float(self.score_func(y, clusterer.labels_))

    def __repr__(self) -> str:
        return f"labels_scorer({getattr(self.score_func, '__name__', self.score_func)})"


def on_labels(scoring: Any) -> Any:
    """A search's `scoring`, with scikit-learn's names turned into scorers of ``labels_``."""
    if isinstance(scoring, dict):
        return {name: on_labels(scorer) for name, scorer in scoring.items()}
    if isinstance(scoring, list | tuple | set) and all(isinstance(name, str) for name in scoring):
        return {name: on_labels(name) for name in scoring}
    if isinstance(scoring, str) and scoring in _PARTITION_SCORES:
        return labels_scorer(getattr(metrics, scoring))
    is_metric = scoring is getattr(metrics, getattr(scoring, "__name__", ""), object())
    if is_metric or isinstance(scoring, str) or repr(scoring).startswith("make_scorer("):
        raise ValueError(
            f"scoring={getattr(scoring, '__name__', scoring)!r} cannot score a clustering of a "
            "network, which is judged by its labels_, with no predict on held-out nodes. "
            "Use None, which needs no known groups, "
            f"labels_scorer(score_func), or one of {', '.join(map(repr, _PARTITION_SCORES))}."
        )
    return scoring


def own_score(estimator: Any, X: MatrixLike, y: Any = None) -> float:
    """``estimator.score`` of the fitted X, which a pipeline would transform again for nothing."""
    clusterer = unwrap(estimator)[1]
    return clusterer.score() if isinstance(clusterer, TreeEstimator) else estimator.score(X, y)
