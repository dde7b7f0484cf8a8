"""The one view of a fitted model, from which every tool takes its tree, its cut and its data."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.utils.validation import check_is_fitted

from asymclust._input import as_container, checked_flows, positions, read_network, read_table
from asymclust._network import FlowNetwork, Network, Weights
from asymclust._runtime import Array, Links, MatrixLike, setting_text
from asymclust.cluster._estimator import OtherNetworkError, TreeEstimator
from asymclust.cluster._unwrap import last_estimator, refit_transform, takes_flows, unwrap
from asymclust.hierarchy import Dendrogram, Tree, smallest_branches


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


class ModelView:
    """A fitted estimator, or a pipeline or search that ends in one, and the X of its fit.

    X is needed only for `network`, `weights` and `flows`. It is read on first use, once, and
    refused unless it is what was fitted. A view lives for one call, as X may change after that.
    """

    def __init__(self, model: Any, X: MatrixLike = None) -> None:
        clustering = last_estimator(model)
        if not isinstance(clustering, TreeEstimator):
            raise TypeError(
                "Expected one of asymclust's fitted estimators, or a pipeline or search that ends "
                f"in one; got {type(clustering).__name__}."
            )
        check_is_fitted(clustering)
        self.clustering: TreeEstimator = clustering
        self.transformers: list[Any] = unwrap(model)[0]
        self.dendrogram: Dendrogram = clustering.dendrogram_
        self.tree: Tree = self.dendrogram._tree
        self.names: Array | None = self.dendrogram.names
        self.labels: Array = clustering.labels_
        self.n_clusters: int = clustering.n_clusters_
        self.resolution: float | None = clustering.resolution_
        self.min_cluster_size = int(getattr(clustering, "min_cluster_size", 1))
        #: Whether the estimator itself takes flows, so that no chain of links causes a merge.
        self.clusters_flows = takes_flows(clustering)
        #: What a merge's resolution measures, such as "likeness"; None for a dissimilarity.
        self.merges_by = clustering._merges_by
        #: How much flow each node gets, where the fit knows.
        self.importance: Array | None = getattr(clustering, "_received", None)
        self._X = X

    @property
    def title(self) -> str:
        """The method, with the numbers and words among the parameters that shape its tree."""
        settings = ", ".join(
            f"{name}={setting_text(value)}"
            for name, value in self.clustering._shaping_parameters().items()
            if value is not None and name not in ("estimators", "connectivity")
        )
        return type(self.clustering).__name__ + (f"({settings})" if settings else "")

    @cached_property
    def core_labels(self) -> Array:
        """`labels` with -1 for the nodes that were assigned or moved after the cut."""
        return np.where(self.clustering.core_mask_, self.labels, -1)

    @cached_property
    def branches(self) -> Array:
        """For each label, the smallest cluster of the tree with all its core nodes, or -1."""
        return smallest_branches(self.tree, self.core_labels, self.n_clusters)

    @cached_property
    def subtree_labels(self) -> Array:
        """The labels before any node was assigned or moved, so that each cluster is a subtree."""
        tree, labels = self.tree, np.flatnonzero(self.branches >= 0)
        starts, steps = tree.starts[self.branches[labels]], np.zeros(len(tree.order) + 1, np.intp)
        steps[starts] += labels + 1
        steps[starts + tree.sizes[self.branches[labels]]] -= labels + 1
        return steps.cumsum()[tree.starts[: len(tree.order)]] - 1

    @property
    def network(self) -> Network:
        """The network that the tree was built from."""
        return self._data[0]

    @property
    def weights(self) -> Weights:
        """The graph on which cuts are chosen and scored."""
        return self.clustering._weights(self.network)

    @cached_property
    def flows(self) -> Flows | None:
        """What the first step that takes flows was given; None if there is no such step."""
        network, inputs = self._data
        for step, X in zip(self.transformers, inputs, strict=False):
            if takes_flows(step):
                return _read_flows(X, step._names)
        if isinstance(network, FlowNetwork):
            return Flows(network, np.nan_to_num(network.diagonal))
        return None

    @cached_property
    def _data(self) -> tuple[Network, list[MatrixLike]]:
        try:
            return self._read(refit=False)
        except OtherNetworkError:
            if not self.transformers:
                raise
        # A pipeline is fitted with fit_transform, which may round otherwise than transform does.
        return self._read(refit=True)

    def _read(self, refit: bool) -> tuple[Network, list[MatrixLike]]:
        """The fitted network, and what each transformer was given on the way to it."""
        X, inputs = self._X, []
        for step in self.transformers:
            inputs.append(as_container(X, parallel=np.add) if takes_flows(step) else X)
            X = refit_transform(step, inputs[-1]) if refit else step.transform(inputs[-1])
        return self.clustering._fitted_network(X), inputs


def _read_flows(X: MatrixLike, fitted_names: Array | None) -> Flows:
    table = read_table(X)
    matrix = checked_flows(table, blank_diagonal=True)
    if (order := positions(fitted_names, table.names, "Pass what fit was given.")) is not None:
        matrix = matrix[order][:, order]
    diagonal = matrix.diagonal() if sparse.issparse(matrix) else np.asarray(np.diagonal(matrix))
    return Flows(read_network(matrix, assume_dissimilarities=True), np.nan_to_num(diagonal))


def _positive(links: Links) -> Links:
    return links.select(links.value > 0)
