"""One cluster of a fit: its nodes, its resolution and its links."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from asymclust._network import Network, links_frame
from asymclust._runtime import Array, Links, MatrixLike
from asymclust.cluster import ModelView, TreeEstimator, read_fitted
from asymclust.inspection._flows import takes_flows


def cluster_links(estimator: Any, X: MatrixLike, label: int) -> pd.DataFrame:
    """List the links between the nodes of a cluster that are within its resolution.

    The resolution is that of the cut. With ``selection="branches"`` it is where the cluster formed,
    before `assign_noise` added any node. The chains that join a cluster may pass through nodes
    outside it, as in semi-reciprocal clustering: :func:`explain_merge` shows those too. Of a
    :class:`~asymclust.FlowClustering`, all the flows between the cluster's nodes are listed.

    Parameters
    ----------
    estimator : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array
        What `estimator` was fitted to.
    label : int
        A value of ``labels_``, other than -1.

    Returns
    -------
    links : DataFrame
        The columns ``source``, ``target`` and ``dissimilarity``, with the strongest link first.
        Nodes go by name if they have names. ``links.attrs["resolution"]`` is the resolution.
        For flows the last column is ``flow``, and the resolution is None.

    Examples
    --------
    >>> from asymclust import NonreciprocalClustering
    >>> from asymclust.inspection import cluster_links
    >>> X = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    >>> clustering = NonreciprocalClustering(resolution=3).fit(X, names=["a", "b", "c"])
    >>> cluster_links(clustering, X, 0)
      source target  dissimilarity
    0      a      b            1.0
    1      b      c            2.0
    2      c      a            3.0
    """
    clustering, network = read_fitted(estimator, X)
    resolution, links = links_of_cluster(clustering, network, label)
    frame = links_frame(links, network.names, "flow" if resolution is None else "dissimilarity")
    frame.attrs["resolution"] = resolution
    return frame


def links_of_cluster(
    clustering: TreeEstimator, network: Network, label: int
) -> tuple[float | None, Links]:
    """The resolution of a cluster, which flows lack, and its links with the strongest first."""
    _check_label(label, clustering)
    resolution, members = clustering.resolution_, clustering.labels_ == label
    if takes_flows(clustering):
        links = network.links_within(np.inf, members)
        return None, links.select(np.lexsort((links.target, links.source, -links.value)))
    if resolution is None:
        heights = clustering.dendrogram_._tree.heights
        resolution = float(heights[branch_of_each_cluster(clustering)[label]])
    links = network.links_within(resolution, members)
    return resolution, links.select(np.lexsort((links.target, links.source, links.value)))


def branch_of_each_cluster(clustering: TreeEstimator) -> Array:
    return ModelView(clustering).branches


def labels_of_cut(clustering: TreeEstimator) -> Array:
    """``labels_`` with -1 for the nodes that were assigned or moved after the cut."""
    return np.where(clustering.core_mask_, clustering.labels_, -1)


def check_has_clusters(clustering: TreeEstimator, problem: str) -> None:
    if not clustering.n_clusters_:
        remedy = (
            "X has no flow between two nodes"
            if takes_flows(clustering)
            else "Lower min_cluster_size"
        )
        raise ValueError(f"{problem}, and this fit found none. {remedy}.")


def _check_label(label: Any, clustering: TreeEstimator) -> None:
    n_clusters = clustering.n_clusters_
    whole = isinstance(label, Integral) and not isinstance(label, bool)
    if whole and 0 <= label < n_clusters:
        return
    cause = f"There is no cluster {label if whole else repr(label)}"
    if whole and label == -1:
        cause = "The label -1 marks the nodes that are in no cluster"
    check_has_clusters(clustering, cause)
    raise ValueError(f"{cause}. Give a value of labels_, from 0 to {n_clusters - 1}.")
