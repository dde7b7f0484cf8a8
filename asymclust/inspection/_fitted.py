"""The clustering inside a pipeline or a search, and the network that it was fitted to."""

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from asymclust._network import read_network
from asymclust._runtime import MatrixLike, Workers
from asymclust.cluster._base import BaseClustering
from asymclust.cluster._folds import has_links
from asymclust.cluster._solver import Solver
from asymclust.hierarchy._tree import Tree


class OtherNetworkError(ValueError):
    """X is not the network that was fitted."""


def unwrap(estimator: Any) -> tuple[list[Any], Any]:
    """The transformers of any pipelines and fitted searches, and the estimator at their end."""
    transformers = []
    while isinstance(estimator, Pipeline) or hasattr(estimator, "best_estimator_"):
        if isinstance(estimator, Pipeline):
            *before, estimator = (step for _, step in estimator.steps)
            transformers += [step for step in before if step not in (None, "passthrough")]
        else:
            estimator = estimator.best_estimator_
    if hasattr(estimator, "refit"):
        check_is_fitted(estimator)
        raise ValueError("This search kept no best estimator. Fit it with refit=True.")
    return transformers, estimator


def fitted_clustering(estimator: Any) -> BaseClustering:
    _, clustering = unwrap(estimator)
    if not isinstance(clustering, BaseClustering):
        raise TypeError(
            "Expected one of asymclust's fitted estimators, or a pipeline or search that ends in "
            f"one; got {type(clustering).__name__}."
        )
    check_is_fitted(clustering)
    return clustering


def read_fitted(estimator: Any, X: MatrixLike) -> tuple[BaseClustering, Solver]:
    """The clustering, and its network: X, once it has been shown to give the fitted tree."""
    clustering, (transformers, _) = fitted_clustering(estimator), unwrap(estimator)
    try:
        return clustering, _read(clustering, _transform(transformers, X, refit=False))
    except OtherNetworkError:
        if not transformers:
            raise
    # A pipeline is fitted with fit_transform, which may round otherwise than transform does.
    return clustering, _read(clustering, _transform(transformers, X, refit=True))


def _transform(transformers: list[Any], X: MatrixLike, refit: bool) -> MatrixLike:
    for step in transformers:
        X = clone(step).fit_transform(X) if refit else step.transform(X)
    return X


def _read(clustering: BaseClustering, X: MatrixLike) -> Solver:
    clustering._check_method()
    workers = Workers(clustering.n_jobs)
    network = read_network(X, metric=clustering.metric, workers=workers, warn_of_mistakes=False)
    if (n := network.matrix.shape[0]) != clustering.n_leaves_:
        _refuse(f"it has {n:,} nodes, not {clustering.n_leaves_:,}")
    if not has_links(X, clustering._sampled_links):
        _refuse("its dissimilarities differ")
    dendrogram = clustering.dendrogram_
    solve = Solver(replace(network, names=dendrogram.names), clustering.algorithm, workers)
    tree, fitted = Tree.of(clustering._ultrametric(solve)), dendrogram._tree
    if not (np.array_equal(tree.order, fitted.order) and np.array_equal(tree.gaps, fitted.gaps)):
        _refuse("with the estimator's present parameters it gives another tree")
    return solve


def _refuse(cause: str) -> NoReturn:
    raise OtherNetworkError(
        f"X is not the network that was fitted: {cause}. Pass what fit was given, in the same "
        "order and floating-point type (for a pipeline, the input of its first step), or fit again."
    )
