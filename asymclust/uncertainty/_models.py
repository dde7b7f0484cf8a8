"""Any model as something to fit again and again, and what its X means."""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.stats import rankdata
from sklearn.base import clone

from asymclust._input import as_container, read_table
from asymclust._network import Network
from asymclust._runtime import Array, Links, MatrixLike, Workers
from asymclust.cluster import (
    ModelView,
    TreeEstimator,
    last_estimator,
    refit_transform,
    takes_flows,
    unwrap,
)

Meaning: TypeAlias = Literal["flows", "dissimilarities", "features"]


class Reference(NamedTuple):
    """A model, and its fit to X itself."""

    #: Unfitted, and with no progress bars of its own.
    model: Any
    view: ModelView
    names: Array | None


def fit_reference(model: Any, X: MatrixLike) -> Reference:
    """Fit a clone of `model`, which may be fitted or not."""
    given = unwrap(model)[1]
    if not isinstance(given, TreeEstimator) and not hasattr(given, "refit"):
        raise TypeError(
            "model must be one of asymclust's estimators, or a pipeline or search that ends in "
            f"one; got {given!r:.80}."
        )
    quiet = clone(model)
    switches = [key for key in quiet.get_params() if key.rpartition("__")[2] == "verbose"]
    quiet.set_params(**dict.fromkeys(switches, False))
    view = ModelView(_fit_without_labels(quiet, X))
    return Reference(quiet, view, _names(view.clustering, given))


def _names(clustering: TreeEstimator, given: Any) -> Array | None:
    """The names in X, unless the `given` estimator was fitted to that network with ``names=``."""
    is_same = hasattr(given, "dendrogram_") and given._checksum == clustering._checksum
    names = given.dendrogram_.names if is_same else None
    return clustering.dendrogram_.names if names is None else names


def _fit_without_labels(model: Any, X: MatrixLike) -> Any:
    try:
        return clone(model).fit(X)
    except (TypeError, ValueError) as error:
        if getattr(unwrap(model)[1], "scoring", None) is not None:
            error.add_note(
                "A search is run again on each copy of X, without y. If its scoring needs known "
                "groups, fit it and pass its best_estimator_."
            )
        raise


def read_through(model: Any, X: MatrixLike) -> tuple[TreeEstimator, Network]:
    """The estimator that ends an unfitted `model`, and the network that it would be given."""
    if not isinstance(unwrap(model)[1], TreeEstimator):  # a search must first choose
        model = clone(model).fit(X)
    clustering = last_estimator(model)
    X = _transformed(unwrap(model)[0], X)
    return clustering, clustering._read(X, None, workers=Workers(clustering.n_jobs), warns=False)


def _transformed(transformers: list[Any], X: MatrixLike) -> MatrixLike:
    for step in transformers:
        X = refit_transform(step, X)
    return X


def meaning_of(X: MatrixLike, reference: Reference) -> Meaning:
    """What the model takes X for."""
    transformers, clustering = reference.view.transformers, reference.view.clustering
    shape = as_container(X).shape
    if shape[0] != shape[1]:
        return "features"
    if any(map(takes_flows, [*transformers, clustering])):
        return "flows"
    if clustering.metric != "precomputed":
        return "features"
    reverses = transformers and _reverses_order(X, _transformed(transformers, X))
    return "flows" if reverses else "dissimilarities"


def _reverses_order(before: MatrixLike, after: MatrixLike) -> bool:
    """Whether a user's own transformer gives the larger entries the smaller dissimilarities."""
    given, made = read_table(before).values, read_table(after).values
    if given.shape != made.shape:
        return False
    n = given.shape[0]
    stored = [matrix for matrix in (made, given) if sparse.issparse(matrix)]
    if stored:
        rows, columns, _ = Links.of(stored[0])
    else:
        rows, columns = np.indices((min(n, 300),) * 2).reshape(2, -1)
    rows, columns = rows[rows != columns], columns[rows != columns]
    if not len(rows):
        return False
    x, y = (rankdata(matrix[rows, columns]) - (len(rows) + 1) / 2 for matrix in (given, made))
    return bool(x @ y < 0)
