"""The flows behind a fit, where it was made from flows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from asymclust._network import (
    Network,
    as_container,
    checked_flows,
    positions,
    read_network,
    read_table,
)
from asymclust._runtime import Array, Links, MatrixLike
from asymclust.cluster import FlowClustering, TreeEstimator, fitted_clustering, unwrap
from asymclust.preprocessing import FlowTransformer


class Flows(NamedTuple):
    """Flows between the fitted nodes, in their fitted order."""

    #: Holds the flows off the diagonal as its values.
    network: Network
    #: Each node's flow to itself. A blank counts as none.
    diagonal: Array

    def between_nodes(self) -> Iterator[Links]:
        """Batches of the positive flows off the diagonal."""
        return self.network.map_links(_positive)

    def with_diagonal(self) -> Iterator[Links]:
        yield from self.between_nodes()
        nodes = np.arange(len(self.diagonal), dtype=np.int32)
        yield _positive(Links(nodes, nodes, self.diagonal))


def takes_flows(clustering: TreeEstimator) -> bool:
    """Whether the network of this estimator holds flows, and not dissimilarities."""
    return isinstance(clustering, FlowClustering)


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
    """What the first step of `model` that takes flows was given; None if it has no such step.

    X must have passed `read_fitted`.
    """
    transformers, clustering = unwrap(model)
    for step in transformers:
        if isinstance(step, FlowTransformer):
            return _as_flows(X, step._names)
        X = step.transform(X)
    return _as_flows(X, None) if takes_flows(clustering) else None


def _as_flows(X: MatrixLike, fitted_names: Array | None) -> Flows:
    table = read_table(as_container(X, parallel=np.add))
    matrix = checked_flows(table, blank_diagonal=True)
    if (order := positions(fitted_names, table.names, "Pass what fit was given.")) is not None:
        matrix = matrix[order][:, order]
    diagonal = matrix.diagonal() if sparse.issparse(matrix) else np.asarray(np.diagonal(matrix))
    return Flows(read_network(matrix, warns=False), np.nan_to_num(diagonal))


def _positive(links: Links) -> Links:
    return links.select(links.value > 0)
