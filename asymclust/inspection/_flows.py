"""The flows behind a fit, where it was made from flows."""

from typing import Any

from asymclust._runtime import MatrixLike
from asymclust.cluster import Flows, ModelView, TreeEstimator, fitted_clustering


def takes_flows(clustering: TreeEstimator) -> bool:
    """Whether the network of this estimator holds flows, and not dissimilarities."""
    return clustering._takes == "flows"


def fitted_to_dissimilarities(model: Any, otherwise: str) -> TreeEstimator:
    """The clustering at the end of `model`, which is refused, for this reason, if it took flows."""
    clustering = fitted_clustering(model)
    if takes_flows(clustering):
        raise TypeError(
            f"{type(clustering).__name__} is not admissible: it merges by the average flow between "
            f"clusters, so {otherwise}. inspection.summarize(model, X) shows the flows that hold "
            "each cluster together."
        )
    return clustering


def read_flows(model: Any, X: MatrixLike) -> Flows | None:
    return ModelView(model, X).flows
