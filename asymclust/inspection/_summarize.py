"""From a fit to tables of its nodes, its clusters and what lies between them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._runtime import Array, Links, MatrixLike, Sparse
from asymclust.cluster import ModelView
from asymclust.hierarchy import by_first_appearance
from asymclust.inspection._cycles import CutLinks
from asymclust.inspection._names import node_index
from asymclust.inspection._summary import Summary
from asymclust.inspection._tally import PairTotals, kept_copy, node_totals

_N_LEADING = 3


def summarize(model: Any, X: MatrixLike, *, support: Any = None) -> Summary:
    """Describe the nodes and the clusters of a fit, and what passes between the clusters.

    The tables speak of *flows* if the model takes them, as :class:`~asymclust.FlowClustering` does,
    or is a pipeline with a step such as :class:`~asymclust.preprocessing.FlowDissimilarity`: those
    that this step was given. Otherwise they speak of dissimilarities.

    Once X is known to be the fitted network, which takes a pipeline's transformation again, the
    time is that of a few passes over the links. The tree is not rebuilt, and sparse X stays sparse.

    Parameters
    ----------
    model : estimator
        A fitted clustering, or a fitted pipeline or search that ends in one.
    X : array-like, DataFrame, sparse or Dask array, or graph
        What `model` was fitted to.
    support : BootstrapResult, default=None
        What :func:`~asymclust.uncertainty.bootstrap` found for this model and X. It adds the
        column ``support`` to the nodes, and ``jaccard`` to the clusters.

    Returns
    -------
    Summary
        The tables ``nodes``, ``clusters`` and ``between``, and their exports.

    See Also
    --------
    asymclust.plot.plot_flows : Draws the clusters and what passes between them.

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> from asymclust.inspection import summarize
    >>> X = [[0, 1, 7, 8], [2, 0, 5, 8], [6, 9, 0, 3], [9, 9, 1, 0]]
    >>> model = ReciprocalClustering(resolution=3).fit(X, names=["a", "b", "c", "d"])
    >>> summary = summarize(model, X)
    >>> summary.clusters[["size", "start", "stop"]].to_dict("list")
    {'size': [2, 2], 'start': [2.0, 3.0], 'stop': [7.0, 7.0]}
    >>> summary.between.to_numpy()
    array([[1., 5.],
           [6., 1.]])
    """
    summary = summary_of(ModelView(model, X))
    if support is not None:
        _add_support(summary, support)
    return summary


def _add_support(summary: Summary, support: Any) -> None:
    """The bootstrap may have had the nodes in another order, and so other numbers for clusters."""
    remedy = "Pass the result of uncertainty.bootstrap(model, X), for the same model and X."
    if not hasattr(support, "n_resamples"):
        raise TypeError(f"support is a {type(support).__name__}. {remedy}")
    rows = support.nodes.index.get_indexer(summary.nodes.index)
    ours, theirs = summary.nodes["cluster"].to_numpy(), support.nodes["cluster"].to_numpy()[rows]
    if (rows < 0).any() or (by_first_appearance(ours) != by_first_appearance(theirs)).any():
        raise ValueError(f"support is for other nodes or other clusters. {remedy}")
    summary.nodes["support"] = support.nodes["support"].to_numpy()[rows]
    summary.clusters["jaccard"] = (
        pd.Series(theirs).groupby(ours).first().map(support.clusters["jaccard"])
    )


def summary_of(view: ModelView) -> Summary:
    labels, flows = view.labels, view.flows
    pairs = PairTotals(labels, np.minimum if flows is None else np.add)
    batches = partial(view.network.map_links, Links._make) if flows is None else flows.with_diagonal
    for links in batches():
        pairs.add(links)
    weighed = view.weights.links() if flows is None else batches()
    sent, received, sent_inside, received_inside = node_totals(labels, weighed)
    if flows is None:
        weights = sent_inside + received_inside
        of_nodes, of_clusters = {"kept_share": _share(weights, sent + received)}, {}
    else:
        weights, sums = sent + received, [sent, received, sent_inside]
        of_nodes = _flow_columns(*sums)
        of_clusters = _flow_columns(*(np.bincount(labels + 1, column)[1:] for column in sums))
    of_nodes["kept_share"][labels < 0] = np.nan
    index = node_index(view.names, len(labels))
    nodes = {"cluster": labels, "core": view.clustering.core_mask_} | of_nodes
    clusters = _describe_clusters(view, weights) | of_clusters
    return Summary(
        nodes=pd.DataFrame(nodes, index),
        clusters=pd.DataFrame(clusters, pd.RangeIndex(view.n_clusters, name="cluster")),
        between=_labelled(pairs.result()),
        measure="dissimilarity" if flows is None else "flow",
        _method=type(view.clustering).__name__,
        _links=kept_copy(batches()),
        _within=CutLinks.of(view),
        _heights=view.tree.heights[len(labels) :],
        _merges_by=view.merges_by,
    )


def _flow_columns(sent: Array, received: Array, sent_inside: Array) -> dict[str, Array]:
    return {"sent": sent, "received": received, "kept_share": _share(sent_inside, sent)}


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0)


def _describe_clusters(view: ModelView, weights: Array) -> dict[str, Any]:
    """The size of each cluster, its members with the most weight, and its two resolutions."""
    labels, dendrogram = view.labels, view.dendrogram
    sizes = np.bincount(labels + 1)
    ranked, called = np.lexsort((-weights, labels)).tolist(), dendrogram._labels()
    leading = (
        tuple(called[node] for node in ranked[first : first + min(size, _N_LEADING)])
        for first, size in zip(sizes.cumsum().tolist(), sizes[1:].tolist(), strict=False)
    )
    tree, branches = view.tree, view.branches
    heights = np.append(tree.heights, np.inf).astype(np.float64)  # the root's parent is -1
    return {
        "size": sizes[1:],
        "leading": np.fromiter(leading, object),
        "start": np.where(branches < 0, np.nan, heights[branches]),
        "stop": np.where(branches < 0, np.nan, heights[tree.parents[branches]]),
    }


def _labelled(between: Array | Sparse) -> pd.DataFrame | Sparse:
    if sparse.issparse(between):
        return between
    axes = (pd.RangeIndex(len(between), name=name) for name in ("from", "to"))
    return pd.DataFrame(between, *axes)
