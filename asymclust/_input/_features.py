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
from asymclust._runtime import Array, MatrixLike, Workers, require_memory, spans

Metric = str | Callable[..., float]


def read_features(X: MatrixLike, metric: Metric, workers: Workers) -> Table:
    if is_graph(X):
        raise ValueError("A graph holds links, and no features. Set metric='precomputed'.")
    names = row_names(X) if isinstance(X, pd.DataFrame) else None
    if sparse.issparse(X):
        check_indices(X)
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
    elif metric == "kl":
        values = _kullback_leibler(features, names, workers)
    elif metric in ("euclidean", "l2") and not sparse.issparse(features):
        # scikit-learn's faster formula for this metric rounds, and so would split ties.
        values = _apply_metric(features, "euclidean", workers)
    else:
        values = pairwise_distances(features, metric=metric, n_jobs=workers.n_threads)
    if features.dtype == np.float32:
        values = values.astype(np.float32, copy=False)
    _check_metric(values, metric, names)
    return read_table(values)._replace(names=names)


def _check_metric(values: Array, metric: Metric, names: Array | None) -> None:
    np.fill_diagonal(values, 0)
    if not values.min() >= 0:
        i, j = np.unravel_index(np.argmin(values >= 0), values.shape)
        a, b = (int(i), int(j)) if names is None else names[[i, j]]
        raise ValueError(
            f"The metric {getattr(metric, '__name__', metric)!r} gives {values[i, j]} from row "
            f"{a!r} of X to row {b!r}, but a dissimilarity must be zero or more. Leave out rows "
            "on which it is undefined, or use a function that clips rounding errors at zero."
        )


def _apply_metric(features: Any, metric: Metric, workers: Workers) -> Array:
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


def _kullback_leibler(features: Any, names: Array | None, workers: Workers) -> Array:
    """``scipy.stats.entropy(p, q)`` from each row p to each row q.

    It is summed term by term. A matrix product would be faster, but its rounding would part equal
    rows and split ties.
    """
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
    shares, values = counts / sums, np.empty((n, n))
    with np.errstate(divide="ignore"):
        logs = np.log(shares)

    def fill(rows: slice) -> None:
        for i in range(rows.start, rows.stop):
            used = np.flatnonzero(shares[i])  # the other terms are zero
            terms = logs[i, used] - (logs if len(used) == width else logs.take(used, axis=1))
            terms *= shares[i, used]
            values[i] = np.maximum(terms.sum(axis=1), 0)

    workers.each(fill, spans(n, (1 << 24) // (n * width)), "Dissimilarities")
    return values
