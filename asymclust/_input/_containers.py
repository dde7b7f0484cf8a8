"""The containers of other libraries as one of ours: an array, a DataFrame or a sparse array."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import Bunch

from asymclust._input._graphs import graph_matrix, is_graph
from asymclust._input._names import column_labels
from asymclust._input._transformed import recall_transformed
from asymclust._runtime import Array, MatrixLike, is_a, is_dask_array


def as_container(X: MatrixLike, parallel: np.ufunc = np.minimum) -> Any:
    """X as an array, a DataFrame, a sparse or a Dask array. `parallel` joins a graph's edges."""
    if isinstance(X, np.ndarray | pd.DataFrame) or sparse.issparse(X) or is_dask_array(X):
        recall_transformed(X)
        return X
    if is_graph(X):
        return graph_matrix(X, None, parallel)
    if is_a(X, "xarray", "DataArray") and X.ndim == 2:
        return _from_xarray(X)
    if is_a(X, "dask.dataframe", "DataFrame"):
        return _from_dask_frame(X)
    if mistake := _why_no_matrix(X):
        raise ValueError(mistake)
    return _from_array_like(X)


def _why_no_matrix(X: object) -> str | None:
    """The usual things that are one step away from a matrix, with that step."""
    if is_a(X, "polars", "LazyFrame"):
        return "X is a query that has not been run. Pass X.collect()."
    if isinstance(X, str | PathLike):
        return "X must be a matrix, not a path. Use asymclust.io.read_matrix or read_edgelist."
    if isinstance(X, Bunch) and "data" in X:
        return "X is a whole data set. Pass its matrix, X.data."
    if isinstance(X, tuple) and len(X) == 2 and len(getattr(X[0], "shape", ())) == 2:
        return "X is a matrix together with its names or its groups. Pass the matrix, X[0]."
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
