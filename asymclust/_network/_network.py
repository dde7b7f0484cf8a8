"""X as a checked network of dissimilarities."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.metrics import pairwise_distances
from sklearn.utils import check_array

from asymclust._blocks import Block, Blocks, DaskBlocks, LocalBlocks, is_dask_array, read_only
from asymclust._network._forms import Table, read_table
from asymclust._network._labels import check_names, row_names
from asymclust._network._values import DenseAudit, check_sparse
from asymclust._runtime import Array, Links, MatrixLike, Sparse, Workers, require_memory, spans

#: Dissimilarities from rows to columns, in float32 or float64, as one of:
#:
#: - a read-only array in C or Fortran order, whose diagonal may hold anything;
#: - a canonical CSR array with no diagonal and no infinite entry;
#: - `Blocks`, whose values are checked during the first pass over them.
Matrix: TypeAlias = Any


@dataclass(frozen=True)
class Network:
    """A checked matrix, and the names of its nodes if they have any."""

    matrix: Matrix
    names: Array | None = None
    #: What passes over an array in memory have found, for later steps of the same fit.
    memo: dict[Any, Any] = field(default_factory=dict)


def read_network(
    X: MatrixLike,
    *,
    names: Iterable[Any] | None = None,
    metric: str | Callable[..., float] = "precomputed",
    workers: Workers | None = None,
    warn_of_mistakes: bool = True,
) -> Network:
    """Read X as every estimator's ``fit`` does."""
    workers = workers or Workers()
    table = read_table(X) if metric == "precomputed" else _distances(X, metric, workers)
    warn_of_mistakes = warn_of_mistakes and metric == "precomputed"
    values, n = table.values, table.values.shape[0]
    names = table.names if names is None else check_names(names, n)
    if sparse.issparse(values):
        return Network(check_sparse(values, names, warn_of_mistakes), names)
    if table.lazy:
        blocks = (DaskBlocks if is_dask_array(values) else LocalBlocks)(
            values, table.dtype, workers
        )
        blocks.audit = DenseAudit(n, names, warn_of_mistakes)
        return Network(blocks, names)
    if not (values.flags.forc and values.flags.aligned):
        values = values.copy()
    transposed = not values.flags.c_contiguous
    audit = DenseAudit(n, names, warn_of_mistakes, transposed)
    stripes = LocalBlocks(values.T if transposed else values, table.dtype, workers, n_rows=256)
    audit.conclude(list(stripes.map(audit.inspect, "Checking")))
    return Network(read_only(values), names)


def to_dense(matrix: Matrix) -> Array:
    """A new array with a zero diagonal, and inf where there is no link."""
    if sparse.issparse(matrix):
        dense = fill_with_inf(matrix)
    elif isinstance(matrix, Blocks):
        dense = np.empty(matrix.shape, matrix.dtype)
        for values, rows, columns in matrix.map(Block._make, "Reading"):
            dense[rows, columns] = values
    else:
        dense = np.array(matrix, order="C")
    np.fill_diagonal(dense, 0)
    return dense


def fill_with_inf(matrix: Sparse) -> Array:
    """A CSR array of any shape as a new array, with inf for the entries that it omits."""
    source, target, value = Links.of(matrix)
    dense = np.full(matrix.shape, np.inf, matrix.dtype)
    dense[source, target] = value
    return dense


def _distances(X: MatrixLike, metric: str | Callable[..., float], workers: Workers) -> Table:
    """The dissimilarities between rows of features."""
    names = row_names(X) if isinstance(X, pd.DataFrame) else None
    features = check_array(
        X,
        accept_sparse="csr",
        ensure_all_finite="allow-nan" if metric == "nan_euclidean" else True,
        input_name="X",
    )
    n = features.shape[0]
    require_memory(
        8 * n * n,
        f"The matrix of dissimilarities between {n:,} rows",
        "Pass a sparse graph of neighbours or a Dask array, with metric='precomputed'.",
    )
    if callable(metric):
        values = _apply_metric(features, metric, workers)
    elif metric in ("euclidean", "l2") and not sparse.issparse(features):
        # scikit-learn's faster formula for this metric rounds, and so would split ties.
        values = _apply_metric(features, "euclidean", workers)
    else:
        values = pairwise_distances(features, metric=metric, n_jobs=workers.n_threads)
    if features.dtype == np.float32:
        values = values.astype(np.float32, copy=False)
    _check_metric(values, metric, names)
    return read_table(values)._replace(names=names)


def _check_metric(values: Array, metric: str | Callable[..., float], names: Array | None) -> None:
    np.fill_diagonal(values, 0)
    if not values.min() >= 0:
        i, j = np.unravel_index(np.argmin(values >= 0), values.shape)
        a, b = (int(i), int(j)) if names is None else names[[i, j]]
        raise ValueError(
            f"The metric {getattr(metric, '__name__', metric)!r} gives {values[i, j]} from row "
            f"{a!r} of X to row {b!r}, but a dissimilarity must be zero or more. Leave out rows "
            "on which it is undefined, or use a function that clips rounding errors at zero."
        )


def _apply_metric(features: Any, metric: str | Callable[..., float], workers: Workers) -> Array:
    """Every ordered pair on its own: ``pairwise_distances`` would mirror a callable's values."""
    n = features.shape[0]
    values = np.empty((n, n), np.float32 if features.dtype == np.float32 else np.float64)
    vectors = [features[[i]] for i in range(n)] if sparse.issparse(features) else list(features)

    def fill(rows: slice) -> None:
        if callable(metric):  # not by cdist, which treats a function as its own metric of that name
            values[rows] = [[metric(a.copy(), b.copy()) for b in vectors] for a in vectors[rows]]
        else:
            values[rows] = cdist(features[rows], features, metric)

    workers.each(fill, spans(n, (1 << (14 if callable(metric) else 20)) // n), "Dissimilarities")
    return values
