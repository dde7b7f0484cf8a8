"""X as a checked network of dissimilarities."""

from collections.abc import Iterable
from typing import Any

from scipy import sparse

from asymclust._input._containers import as_container
from asymclust._input._dissimilarities import BlockCheck, check_sparse
from asymclust._input._features import Metric, read_features
from asymclust._input._names import check_names
from asymclust._input._table import read_table, require_room_for_sparse
from asymclust._network import (
    DaskNetwork,
    DenseNetwork,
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
    assume_dissimilarities: bool = False,
    bytes_per_node: int = 240,
) -> Network:
    """Read X as every estimator's ``fit`` does.

    A sparse X is refused if the work to come, at `bytes_per_node`, would not fit in memory.
    """
    workers = workers or Workers()
    if metric == "precomputed":
        X = as_container(X)
        require_room_for_sparse(X, "A fit of", per_node=bytes_per_node, per_link=72)
    table = read_table(X) if metric == "precomputed" else read_features(X, metric, workers)
    is_known = assume_dissimilarities or metric != "precomputed"
    meaning: Meaning = "dissimilarities" if is_known else "unknown"
    values = table.values
    names = table.names if names is None else check_names(names, values.shape[0])
    network: Network
    if table.lazy:
        kind = DaskNetwork if is_dask_array(values) else MappedNetwork
        network = kind(values, table.dtype, names, workers, BlockCheck(names))
    elif sparse.issparse(values):
        network = SparseNetwork(check_sparse(values, names, meaning), names, workers)
    else:
        network = DenseNetwork(values, names, workers, BlockCheck(names))
    network.meaning = meaning
    if isinstance(network, DenseNetwork):  # the others are checked during their first pass
        network.check()
    return network


def restore_network(links: Any, workers: Workers) -> Network:
    """The network whose `Network.copy_links` gave `links`."""
    if isinstance(links, tuple):
        n = len(links[-1]) - 1
        return SparseNetwork(sparse.csr_array(links, shape=(n, n)), None, workers)
    return DenseNetwork(links, None, workers)
