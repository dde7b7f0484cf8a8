"""One cluster of a fit: its nodes, its resolution and its links."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from asymclust._network import links_frame
from asymclust._runtime import Links, MatrixLike
from asymclust.cluster import ModelView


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
    view = ModelView(estimator, X)
    resolution, links = links_of_cluster(view, label)
    frame = links_frame(links, view.names, "flow" if resolution is None else "dissimilarity")
    frame.attrs["resolution"] = resolution
    return frame


def links_of_cluster(view: ModelView, label: int) -> tuple[float | None, Links]:
    """The resolution of a cluster, which flows lack, and its links with the strongest first."""
    _check_label(view, label)
    resolution, members = view.resolution, view.labels == label
    if view.clusters_flows:
        links = view.network.links_within(np.inf, members)
        return None, links.select(np.lexsort((links.target, links.source, -links.value)))
    if resolution is None:
        resolution = float(view.tree.heights[view.branches[label]])
    links = view.network.links_within(resolution, members)
    return resolution, links.select(np.lexsort((links.target, links.source, links.value)))


def check_has_clusters(view: ModelView, problem: str) -> None:
    if not view.n_clusters:
        remedy = (
            "X has no flow between two nodes" if view.clusters_flows else "Lower min_cluster_size"
        )
        raise ValueError(f"{problem}, and this fit found none. {remedy}.")


def not_admissible(view: ModelView, consequence: str) -> str:
    """Why an estimator that takes flows cannot answer a question about chains of links."""
    return (
        f"{type(view.clustering).__name__} is not admissible: it merges whole clusters by "
        f"{view.merges_by}, so {consequence}. inspection.summarize(model, X) shows the flows that "
        "hold each cluster together."
    )


def _check_label(view: ModelView, label: Any) -> None:
    whole = isinstance(label, Integral) and not isinstance(label, bool)
    if whole and 0 <= label < view.n_clusters:
        return
    cause = f"There is no cluster {label if whole else repr(label)}"
    if whole and label == -1:
        cause = "The label -1 marks the nodes that are in no cluster"
    check_has_clusters(view, cause)
    raise ValueError(f"{cause}. Give a value of labels_, from 0 to {view.n_clusters - 1}.")
