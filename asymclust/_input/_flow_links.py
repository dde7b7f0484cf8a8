"""X as a list of flows between different nodes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from asymclust._input._containers import as_container
from asymclust._input._flow_checks import checked_flows
from asymclust._input._names import check_names
from asymclust._input._table import (
    Table,
    read_table,
    require_room_for_links,
    require_room_for_sparse,
)
from asymclust._network import FlowNetwork, Matrix, clear_diagonal
from asymclust._runtime import Links, MatrixLike, Sparse, Workers, is_dask_array


def read_flow_network(
    X: MatrixLike, names: Iterable[Any] | None = None, workers: Workers | None = None
) -> FlowNetwork:
    """A network whose links are the positive flows of X, off its diagonal."""
    X = as_flow_container(X)
    require_room_for_sparse(X, "A fit of", per_node=240, per_link=72)
    table = read_table(X)
    names = table.names if names is None else check_names(names, X.shape[0])
    flows = checked_flows(table._replace(names=names), blank_diagonal=True)
    links = clear_diagonal(listed_flows(flows))
    diagonal = np.array(table.values.diagonal())
    return FlowNetwork(links, diagonal, names, workers or Workers())


def as_flow_container(X: MatrixLike) -> Any:
    """X as a container, in which parallel edges add up."""
    X = as_container(X, parallel=np.add)
    if isinstance(X, np.ndarray) and X.shape[:1] != X.shape[1:]:
        # scikit-learn's convention is to report bad values before a bad shape.
        checked_flows(read_table(X, square=False), blank_diagonal=False)
    return X


def flows_of_rows(table: Table, whole: bool) -> Links:
    """The checked flows out of each row. The diagonal of a `whole` network may be NaN."""
    return Links.of(listed_flows(checked_flows(table, blank_diagonal=whole)))


def listed_flows(flows: Matrix) -> Sparse:
    """Checked flows as a CSR array, which may be the one that was given."""
    if is_dask_array(flows):
        raise ValueError(
            "Profiles need the flows in memory, and X is a Dask array or a very large file. Pass "
            "its positive entries as a sparse matrix, or load it if it fits: X.compute() for a "
            "Dask array, and numpy.array(X) for a file."
        )
    if not sparse.issparse(flows):
        count = int(np.count_nonzero(flows))
        require_room_for_links(len(flows), count, "Listing", per_node=8, per_link=48)
    return sparse.csr_array(flows)
