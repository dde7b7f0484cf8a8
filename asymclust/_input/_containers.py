"""The containers of other libraries as one of ours: an array, a DataFrame or a sparse array."""

from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import Bunch

from asymclust._input._names import check_names, column_labels
from asymclust._runtime import Array, Links, MatrixLike, Sparse, is_a, is_dask_array


class NamedCSR(sparse.csr_array):
    """A ``scipy.sparse.csr_array`` that knows the names of its nodes.

    A transformer returns one where its result is sparse and its input had names, and every
    estimator reads them. So names pass through a pipeline. Copies keep the names; results that may
    have other nodes or another order, such as slices, have none.

    Attributes
    ----------
    names : ndarray of shape (n_nodes,) or None
        The name of each row, and of the column that matches it.

    Examples
    --------
    >>> import networkx as nx
    >>> from asymclust.preprocessing import FlowDissimilarity
    >>> FlowDissimilarity().fit_transform(nx.DiGraph(["ab", "bc", "ca"])).names
    array(['a', 'b', 'c'], dtype=object)
    """

    __module__ = "asymclust"  # where pickles look for it
    names: Array | None = None

    def _with_data(self, *args: Any, **kwargs: Any) -> "NamedCSR":
        """SciPy's way to new values at the same entries, as in ``copy`` and ``astype``."""
        result = super()._with_data(*args, **kwargs)
        result.names = self.names
        return result


def with_names(matrix: Sparse, names: Array | None) -> Sparse:
    """A `NamedCSR`, or a plain CSR array if there are no names."""
    if names is None:
        return sparse.csr_array(matrix)
    named = NamedCSR(matrix)
    named.names = names
    return named


def as_container(X: MatrixLike, parallel: np.ufunc = np.minimum) -> Any:
    """X as an array, a DataFrame, a sparse or a Dask array. `parallel` joins a graph's edges."""
    if isinstance(X, np.ndarray | pd.DataFrame) or sparse.issparse(X) or is_dask_array(X):
        return X
    if is_a(X, "networkx", "Graph"):
        edges = list(X.edges(data="weight", default=1))
        position = {node: i for i, node in enumerate(X)}
        ends = [(position[source], position[target]) for source, target, _ in edges]
        weights = [weight for _, _, weight in edges]
        return _from_graph(list(X), len(X), ends, weights, X.is_directed(), parallel)
    if is_a(X, "igraph", "Graph"):
        names = X.vs["name"] if "name" in X.vs.attributes() else None
        weights = X.es["weight"] if "weight" in X.es.attributes() else [None] * X.ecount()
        weights = [1 if weight is None else weight for weight in weights]  # None: it was never set
        return _from_graph(names, X.vcount(), X.get_edgelist(), weights, X.is_directed(), parallel)
    if is_a(X, "xarray", "DataArray") and X.ndim == 2:
        return _from_xarray(X)
    if is_a(X, "dask.dataframe", "DataFrame"):
        return _from_dask_frame(X)
    if mistake := _why_no_matrix(X):
        raise ValueError(mistake)
    return _from_array_like(X)


def is_graph(X: object) -> bool:
    return is_a(X, "networkx", "Graph") or is_a(X, "igraph", "Graph")


def _why_no_matrix(X: object) -> str | None:
    """The usual things that are one step away from a matrix, with that step."""
    if is_a(X, "polars", "LazyFrame"):
        return "X is a query that has not been run. Pass X.collect()."
    if isinstance(X, str | PathLike):
        return "X must be a matrix, not a path. Use asymclust.io.read_matrix or read_edgelist."
    if isinstance(X, Bunch) and "data" in X:
        return "X is a whole data set. Pass its matrix, X.data."
    if isinstance(X, tuple) and len(X) == 2 and len(getattr(X[0], "shape", ())) == 2:
        return (
            "X is a matrix together with its names or its groups. Pass the matrix, X[0]. An "
            "estimator takes the names as fit(X[0], names=X[1])."
        )
    if isinstance(X, dict):
        return (
            "X must be a matrix, not a dict. If X[a][b] is the link from a to b, pass "
            "pandas.DataFrame(X).T."
        )
    if isinstance(X, pd.Series) and X.index.nlevels == 2:
        return (
            "X is a Series with a value for each pair of nodes. "
            "asymclust.io.from_edgelist(X.reset_index()) gives their matrix and their names."
        )
    return None


def _from_xarray(X: Any) -> pd.DataFrame:
    """A dimension without coordinates is in the order of the other."""
    frame = X.to_pandas()
    labelled = [X.indexes[dimension] for dimension in X.dims if dimension in X.indexes]
    if len(labelled) == 1 and X.shape[0] == X.shape[1]:
        return frame.set_axis(labelled[0]).set_axis(labelled[0], axis=1)
    return frame


def _from_array_like(X: MatrixLike) -> Array | pd.DataFrame:
    try:
        array = np.asarray(X)
    except ValueError as error:
        raise ValueError(
            "X must be a square matrix, but its rows differ in length. "
            "Give each row an entry for every node."
        ) from error
    if array.ndim != 2 or not hasattr(X, "columns"):
        return array
    columns = column_labels(X)
    if hasattr(X, "index") and not callable(X.index):
        return pd.DataFrame(array, list(X.index), columns)
    # polars and Arrow have no index, so their rows are in the order of their columns.
    return pd.DataFrame(array, columns if len(array) == len(columns) else None, columns)


def _from_dask_frame(X: Any) -> pd.DataFrame:
    frame = X.compute()
    if frame.index.has_duplicates and pd.api.types.is_integer_dtype(frame.index):
        raise ValueError(
            "The index of this Dask frame starts again in each partition, so it names no node. "
            "Pass X.compute().reset_index(drop=True), or set a column of names as the index."
        )
    return frame


def _is_exact_float(weight: object) -> bool:
    if isinstance(weight, int | Integral):
        return abs(int(weight)) < 2**1023 and float(weight) == int(weight)
    return isinstance(weight, Real | Decimal | np.bool_)


def _from_graph(
    nodes: list[Any] | None,
    n: int,
    ends: list[tuple[int, int]],
    weights: list[Any],
    directed: bool,
    parallel: np.ufunc,
) -> Sparse:
    names = None if nodes is None else check_names(nodes, n)
    source, target = np.array(ends, np.int64).reshape(-1, 2).T
    for (i, j), weight in zip(ends, weights, strict=True):
        if not isinstance(weight, float) and not _is_exact_float(weight):
            a, b = (i, j) if names is None else names[[i, j]]
            raise ValueError(
                f"The edge from {a!r} to {b!r} has the weight {weight!r}, which no float can "
                "stand for. Give every edge a float as its weight, or remove the edge."
            )
    links = Links(source, target, np.array(weights, np.float64))
    if not directed:
        links = Links.join(links, links.select(source != target).reversed())
    keys = links.source * n + links.target
    rising = np.lexsort((links.value, keys))
    firsts = np.flatnonzero(np.diff(keys[rising], prepend=-1))
    source, target, value = links.select(rising)
    # A bad weight must reach the check of the values, and not be lost in a sum.
    lowest = value[firsts]
    value = np.where(lowest < 0, lowest, parallel.reduceat(value, firsts))
    return with_names(sparse.csr_array((value, (source[firsts], target[firsts])), (n, n)), names)
