"""The flows behind a fit, where it was made from flows."""

from typing import Any

from asymclust._runtime import Array, MatrixLike
from asymclust.cluster import Flows, ModelView, TreeEstimator


def takes_flows(clustering: TreeEstimator) -> bool:
    """Whether the network of this estimator holds flows, and not dissimilarities."""
    return clustering._takes == "flows"


def branch_of_each_cluster(clustering: TreeEstimator) -> Array:
    return ModelView(clustering).branches


def read_flows(model: Any, X: MatrixLike) -> Flows | None:
    return ModelView(model, X).flows
