"""The dissimilarities between rows of features."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.metrics import pairwise_distances
from sklearn.utils import check_array

from asymclust._input._graphs import is_graph
from asymclust._input._names import row_names
from asymclust._input._table import Table, check_indices, read_table
from asymclust._runtime import Array, MatrixLike, Workers, is_a, require_memory, spans

Metric = str | Callable[..., float]


def read_features(X: MatrixLike, metric: Metric, workers: Workers) -> Table:
    """The dissimilarities between the rows of X."""
    features, names = check_features(X, metric)
    values = dissimilarities_between(features, features, metric, workers, names)
    if metric == "kl" or callable(metric):
        _refuse_if_unlinked(values, metric == "kl")
    return read_table(values)._replace(names=names)


def check_features(X: MatrixLike, metric: Metric) -> tuple[Any, Array | None]:
    """X as an array or a CSR array, and the names of its rows."""
    if is_graph(X):
        raise ValueError("A graph holds links, and no features. Set metric='precomputed'.")
    if is_a(X, "xarray", "DataArray") and X.ndim == 2:
        X = X.to_pandas()
    if sparse.issparse(X):
        check_indices(X)
    finite = "allow-nan" if metric == "nan_euclidean" else True
    features = check_array(X, accept_sparse="csr", ensure_all_finite=finite, input_name="X")
    return features, row_names(X) if isinstance(X, pd.DataFrame) else None


def dissimilarities_between(
    rows: Any, columns: Any, metric: Metric, workers: Workers, names: Array | None = None
) -> Array:
    """From each of the features `rows`, which have these `names`, to each of `columns`."""
    n, is_dense = rows.shape[0], not (sparse.issparse(rows) or sparse.issparse(columns))
    require_memory(
        8 * n * columns.shape[0],
        f"The matrix of dissimilarities between {n:,} rows",
        "Pass a sparse graph of neighbours or a Dask array, with metric='precomputed'.",
    )
    if callable(metric):
        values = _apply_metric(rows, columns, metric, workers)
    elif metric == "kl":
        values = _kullback_leibler(_shares(rows, names), _shares(columns, names), workers)
    elif metric in ("euclidean", "l2") and is_dense:
        # scikit-learn's faster formula for this metric rounds, and so would split ties.
        values = _apply_metric(rows, columns, "euclidean", workers)
    elif metric == "seuclidean" and is_dense:  # these two are scaled by the fitted rows
        values = cdist(rows, columns, metric, V=np.var(columns, axis=0, ddof=1))
    elif metric == "mahalanobis" and is_dense:
        values = cdist(rows, columns, metric, VI=np.linalg.inv(np.atleast_2d(np.cov(columns.T))).T)
    else:
        others = None if rows is columns else columns
        values = pairwise_distances(rows, others, metric=metric, n_jobs=workers.n_threads)
    if rows is columns:
        np.fill_diagonal(values, 0)
    _check_metric(values, metric, names)
    return values.astype(np.float32, copy=False) if rows.dtype == np.float32 else values


def _check_metric(values: Array, metric: Metric, names: Array | None) -> None:
    if not values.min() >= 0:
        i, j = np.unravel_index(np.argmin(values >= 0), values.shape)
        a, b = (int(i), int(j)) if names is None else names[[i, j]]
        raise ValueError(
            f"The metric {getattr(metric, '__name__', metric)!r} gives {values[i, j]} from row "
            f"{a!r} of X to row {b!r}, but a dissimilarity must be zero or more. Leave out rows "
            "on which it is undefined, or use a function that clips rounding errors at zero."
        )


def _refuse_if_unlinked(values: Array, is_divergence: bool) -> None:
    """Raise if every pair is infinitely far apart, or most rows of a divergence can never merge."""
    linked, n = np.isfinite(values), len(values)
    n_apart = int(np.sum((linked.sum(axis=0) == 1) | (linked.sum(axis=1) == 1)))
    if n > 1 and (2 * n_apart > n if is_divergence else linked.sum() == n):
        raise ValueError(
            f"The metric is infinite for so many pairs that {n_apart:,} of the {n:,} rows of X "
            "could never merge. A divergence is, wherever one row has a zero and the other has "
            "none. Smooth the zeros away, as X + 0.5 does for counts (X.toarray() + 0.5 if sparse)."
        )


def _apply_metric(rows: Any, columns: Any, metric: Metric, workers: Workers) -> Array:
    """Every ordered pair on its own: ``pairwise_distances`` would mirror a callable's values."""
    n, width = rows.shape[0], columns.shape[0]
    values = np.empty((n, width), np.float32 if rows.dtype == np.float32 else np.float64)
    starts, ends = (
        [side[[i]] for i in range(side.shape[0])] if sparse.issparse(side) else list(side)
        for side in (rows, columns)
    )

    def fill(span: slice) -> None:
        if callable(metric):  # not by cdist, which treats a function as its own metric of that name
            values[span] = [[metric(a.copy(), b.copy()) for b in ends] for a in starts[span]]
        else:
            values[span] = cdist(rows[span], columns, metric)

    per_task = 1 << (14 if callable(metric) else 20)
    workers.each(fill, spans(n, per_task // width), "Dissimilarities")
    return values


def _shares(features: Any, names: Array | None) -> Array:
    """Each row, scaled to sum to one."""
    n, width = features.shape
    require_memory(32 * n * width, f"The distributions of {n:,} rows", "Use fewer columns.")
    counts = np.array(
        features.toarray() if sparse.issparse(features) else features, float, order="C"
    )
    sums = counts.sum(axis=1, keepdims=True)
    for row in np.flatnonzero((counts < 0).any(axis=1) | (sums[:, 0] == 0))[:1].tolist():
        fault = "Negative values in data" if counts[row].any() else "A row of zeros"
        raise ValueError(
            f"{fault}: metric='kl' compares distributions, and row "
            f"{row if names is None else names[row]!r} of X is none. Give each row counts or "
            "probabilities that are zero or more and not all zero, or leave it out."
        )
    return counts / sums


def _kullback_leibler(shares: Array, others: Array, workers: Workers) -> Array:
    """``scipy.stats.entropy(p, q)`` from each row p of `shares` to each row q of `others`.

    It is summed term by term. A matrix product would be faster, but its rounding would part equal
    rows and split ties.
    """
    (n, width), values = others.shape, np.empty((len(shares), len(others)))
    with np.errstate(divide="ignore"):
        own, logs = np.log(shares), np.log(others)

    def fill(rows: slice) -> None:
        for i in range(rows.start, rows.stop):
            used = np.flatnonzero(shares[i])  # the other terms are zero
            terms = own[i, used] - (logs if len(used) == width else logs.take(used, axis=1))
            terms *= shares[i, used]
            values[i] = np.maximum(terms.sum(axis=1), 0)

    workers.each(fill, spans(len(shares), (1 << 24) // (n * width)), "Dissimilarities")
    return values
