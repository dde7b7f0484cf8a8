"""X as a checked network of dissimilarities."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from asymclust._input._containers import as_container
from asymclust._input._dissimilarities import BlockCheck, check_sparse, warn_of_flows
from asymclust._input._features import Metric, read_features
from asymclust._input._names import check_names
from asymclust._input._table import read_table, require_room_for_sparse
from asymclust._network import (
    DaskNetwork,
    DenseNetwork,
    LinkSample,
    MappedNetwork,
    Meaning,
    Network,
    SparseNetwork,
)
from asymclust._runtime import MatrixLike, Workers, is_dask_array


def read_network(
    X: MatrixLike,
    *,
    names: Iterable[Any] | None = None,
    metric: Metric = "precomputed",
    workers: Workers | None = None,
    warns: bool = True,
    bytes_per_node: int = 240,
) -> Network:
    """Read X as every estimator's ``fit`` does. If it `warns`, it does so of flows.

    A sparse X is refused if the work to come, at `bytes_per_node`, would not fit in memory.
    """
    workers = workers or Workers()
    if metric == "precomputed":
        X = as_container(X)
        require_room_for_sparse(X, "A fit of", per_node=bytes_per_node, per_link=72)
    table = read_table(X) if metric == "precomputed" else read_features(X, metric, workers)
    values, warns = table.values, warns and metric == "precomputed"
    names = table.names if names is None else check_names(names, values.shape[0])
    meaning: Meaning = "unknown" if warns else "dissimilarities"
    check = BlockCheck(names, values.shape[0], meaning)
    network: Network
    if table.lazy:
        kind = DaskNetwork if is_dask_array(values) else MappedNetwork
        network = kind(values, table.dtype, names, workers, check)
    elif sparse.issparse(values):
        matrix, sign_of_flows = check_sparse(values, names)
        warn_of_flows(sign_of_flows if warns else None)
        network = SparseNetwork(matrix, names, workers)
    else:
        network = DenseNetwork(values, names, workers, check)
    network.meaning = meaning
    return network


def restore_network(links: Any, workers: Workers) -> Network:
    """The network whose `Network.copy_links` gave `links`."""
    if isinstance(links, tuple):
        n = len(links[-1]) - 1
        return SparseNetwork(sparse.csr_array(links, shape=(n, n)), None, workers)
    return DenseNetwork(links, None, workers)


def has_links(X: MatrixLike, sample: LinkSample | None) -> bool:
    """Whether X holds the sampled links, which the square block of two equal folds does not."""
    if sample is None:
        return True
    node, targets, values = sample
    try:
        table = read_table(X)
    except ValueError:  # such as a frame whose rows and columns are different nodes
        return False
    if table.lazy:
        return True
    row = table.values[[node]].toarray()[0] if sparse.issparse(table.values) else table.values[node]
    return bool(np.allclose(row[targets], values, rtol=1e-6, atol=0))
