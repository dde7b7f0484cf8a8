"""Any model as something to fit again and again, and what its X means."""

from contextlib import suppress
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from joblib import wrap_non_picklable_objects
from numpy.random import Generator
from scipy import sparse
from scipy.stats import rankdata
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator

from asymclust._input import as_container, read_table
from asymclust._network import Network
from asymclust._runtime import Array, MatrixLike, Workers, is_dask_array
from asymclust.cluster import (
    ModelView,
    TreeEstimator,
    last_estimator,
    refit_transform,
    takes_flows,
    unwrap,
)
from asymclust.uncertainty._copies import Draw
from asymclust.uncertainty._input import Data, Meaning, entries_at, named, read_data

#: How many links show whether a transformer reverses their order.
_COMPARED = 100_000


class Reference(NamedTuple):
    """A model, and its fit to X itself."""

    #: Unfitted, and ready for copies: it shows no progress, and takes none of them for flows.
    model: Any
    view: ModelView
    #: With the names that the given model was fitted with, if it had none.
    X: MatrixLike
    #: What the results call the nodes.
    names: Array | None
    meaning: Meaning

    def data(self) -> Data:
        return read_data(self.X, self.meaning)

    def drawn_by(self, function: Any, X: MatrixLike, called: str) -> Draw:
        """Copies from a user's ``function(X, rng)``. A bare array is in the order of X."""
        names = None if self.meaning == "features" else read_table(self.X).names
        picklable = wrap_non_picklable_objects(function, keep_wrapper=False)
        return partial(_call_on_copy, picklable, X, names, called)


def _call_on_copy(
    function: Any, X: MatrixLike, names: Array | None, called: str, rng: Generator
) -> MatrixLike:
    is_matrix = isinstance(X, pd.DataFrame) or sparse.issparse(X)
    result = function(X.copy() if is_matrix else deepcopy(X), rng)
    if result is None:
        raise TypeError(f"{called}(X, rng) returned None. It must return the new matrix.")
    return named(result, names)


def fit_reference(model: Any, X: MatrixLike) -> Reference:
    """Fit a clone of `model`, which may be fitted or not."""
    _check_model(model)
    names = None
    with suppress(ValueError):  # unless it was fitted to this X, perhaps with names=
        names = ModelView(model, X).network.names
    if isinstance(model, TreeEstimator) and model.__sklearn_tags__().input_tags.pairwise:
        X = named(X, names)
    try:
        view = ModelView(_with_every(model, verbose=False).fit(X))
    except (TypeError, ValueError) as error:
        if getattr(unwrap(model)[1], "scoring", None) is not None:
            error.add_note(
                "A search is run again on each copy of X, without y. If its scoring needs known "
                "groups, fit it and pass its best_estimator_."
            )
        raise
    if names is None or (view.names is not None and set(names) == set(view.names)):
        names = view.names
    for_copies = _with_every(model, verbose=False, assume_dissimilarities=True)
    return Reference(for_copies, view, X, names, _meaning(X, view))


def _check_model(model: Any) -> None:
    last = unwrap(model)[1]
    if not isinstance(last, TreeEstimator) and not hasattr(last, "refit"):
        raise TypeError(
            "model must be one of asymclust's estimators, or a pipeline or search that ends in "
            f"one; got {last!r:.80}."
        )
    for part in [model, *model.get_params().values()]:
        if isinstance(part, FrozenEstimator) and isinstance(unwrap(part)[1], TreeEstimator):
            raise ValueError(
                "The clustering is frozen, so it would give every copy of X the same clusters. "
                "Pass the FrozenEstimator's .estimator in its place: only clones of it are fitted."
            )


def _with_every(model: Any, **values: Any) -> Any:
    """A clone with these values, in whichever of its parts have such parameters."""
    names = {key: key.rpartition("__")[2] for key in model.get_params()}
    return clone(model).set_params(
        **{k: values[name] for k, name in names.items() if name in values}
    )


def read_through(model: Any, X: MatrixLike) -> tuple[TreeEstimator, Network]:
    """The estimator that ends an unfitted `model`, and the network that it would be given."""
    if not isinstance(unwrap(model)[1], TreeEstimator):  # a search must first choose
        model = clone(model).fit(X)
    clustering = last_estimator(model)
    X = _transformed(unwrap(model)[0], X)
    return clustering, clustering._read(
        X, None, workers=Workers(clustering.n_jobs), assume_dissimilarities=True
    )


def _transformed(transformers: list[Any], X: MatrixLike) -> MatrixLike:
    for step in transformers:
        X = refit_transform(step, X)
    return X


def _meaning(X: MatrixLike, view: ModelView) -> Meaning:
    """What the model takes X for."""
    transformers, clustering = view.transformers, view.clustering
    has_flows = any(map(takes_flows, [*transformers, clustering]))
    if not has_flows and clustering.metric != "precomputed":
        return "features"
    shape = as_container(X).shape
    if shape[:1] != shape[1:]:
        return "features"
    if has_flows or (transformers and _reverses_order(X, _transformed(transformers, X))):
        return "flows"
    return "dissimilarities"


def _reverses_order(before: MatrixLike, after: MatrixLike) -> bool:
    """Whether a user's own transformer gives the larger entries the smaller dissimilarities."""
    given, made = read_table(before).values, read_table(after).values
    if given.shape != made.shape or is_dask_array(given):
        return False
    rows, columns = (ends[:_COMPARED] for ends in made.nonzero())
    rows, columns = rows[rows != columns], columns[rows != columns]
    x, y = (rankdata(entries_at(m, rows, columns, 0)) - (len(rows) + 1) / 2 for m in (given, made))
    return bool(x @ y < 0)
