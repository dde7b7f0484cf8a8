"""Directed modularity on the rank graph."""

from numbers import Integral, Real

import numpy as np
import pandas as pd

from asymclust._input import check_order, read_network
from asymclust._network import N_NEIGHBORS
from asymclust._runtime import Array, Interval, MatrixLike, validate_params
from asymclust.hierarchy import partition_modularity


@validate_params(
    {"n_neighbors": [Interval(Integral, 1, None, closed="left")]},
    prefer_skip_nested_validation=True,
)
def rank_modularity(
    X: MatrixLike,
    labels: MatrixLike,
    n_neighbors: int = N_NEIGHBORS,
    *,
    assume_dissimilarities: bool = False,
) -> float:
    r"""Score a partition by how many of each node's nearest links stay in its cluster.

    The *rank graph* weighs each node's `n_neighbors` cheapest outgoing links by 1 / rank, and
    adds the same for its incoming links. With those weights :math:`w` scaled to sum to one,

    .. math:: Q = \sum_{i, j \text{ together}} w_{ij} - w_{i \cdot} w_{\cdot j}.

    Tied links share the highest of their ranks. A tie that runs past `n_neighbors` and covers more
    than half of the nodes is background, such as "no flow", and gets no weight. Nor does a
    node without flows, whose every entry, out and in, is the largest of X. Only the order of the
    dissimilarities matters. The cost is linear in the size of X.

    Parameters
    ----------
    X : array-like, DataFrame, sparse or Dask array of shape (n_nodes, n_nodes)
        Dissimilarities, as an estimator's ``fit`` takes them.
    labels : array-like of shape (n_nodes,)
        The cluster of each row of X, as a number or as text. A node with a negative label
        counts as a cluster of its own. A Series that names the nodes in another order is refused.
    n_neighbors : int, default=16
        How many links of each node count, in each direction.
    assume_dissimilarities : bool, default=False
        Whether to take X as it is even if it looks like flows, as for the estimators.

    Returns
    -------
    float
        Below 1, and higher is better. One cluster of all the nodes scores 0.

    Examples
    --------
    >>> from asymclust.metrics import rank_modularity
    >>> X = [[0, 1, 8, 9], [2, 0, 7, 6], [9, 8, 0, 1], [7, 9, 2, 0]]
    >>> round(rank_modularity(X, [0, 0, 1, 1], n_neighbors=1), 2)
    0.5
    >>> round(rank_modularity(X, [0, 1, 0, 1], n_neighbors=1), 2)
    -0.5
    """
    network = read_network(X, assume_dissimilarities=assume_dissimilarities)
    check_order(labels, network.names, "labels")
    clusters = _read_labels(labels, network.n_nodes)
    return partition_modularity(network.rank_graph(n_neighbors), clusters)


def _read_labels(labels: MatrixLike, n: int) -> Array:
    """Labels from 0 to n - 1, and -1."""
    labels = np.asarray(labels, object if isinstance(labels, list | tuple) else None)
    if labels.shape != (n,):
        raise ValueError(f"labels has shape {labels.shape}. Give one for each of the {n} nodes.")
    codes, distinct = pd.factorize(labels)
    if (codes < 0).any():
        raise ValueError(f"labels[{codes.argmin()}] is missing. Use -1 for a node in no cluster.")
    alone = np.array([isinstance(label, Real) and label < 0 for label in distinct])
    return np.where(alone[codes], -1, codes)
