"""Every accepted form of X as a matrix of floats, whatever its values mean."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._input._containers import as_container
from asymclust._input._margins import refuse_margin
from asymclust._input._named_csr import NamedCSR
from asymclust._input._names import OTHER_SHAPES, align, check_names, describe_cell
from asymclust._network import as_floats
from asymclust._runtime import (
    LIMITS,
    Array,
    MatrixLike,
    Sparse,
    fits_in_memory,
    is_dask_array,
    require_memory,
)


class NotNumericError(ValueError, TypeError):
    """A cell is no number. scikit-learn's convention for some such cells is TypeError."""


class Table(NamedTuple):
    """A matrix whose values are not yet checked. It may share memory with X: never write to it."""

    #: An array or a canonical CSR array of `dtype`; if `lazy`, a Dask array or memory map as given.
    values: Any
    names: Array | None
    #: float32 where X is float32 or narrower, and float64 otherwise.
    dtype: np.dtype
    lazy: bool = False


def read_table(X: MatrixLike, *, square: bool = True) -> Table:
    """Read X. A square DataFrame is aligned; with ``square=False`` any shape is taken as it is."""
    X = as_container(X)
    names, is_frame = None, isinstance(X, pd.DataFrame)
    if square and isinstance(X, NamedCSR) and X.names is not None:
        names = check_names(X.names, X.shape[0])
    if is_frame:
        if square and X.size:
            X, names = align(X)
        X = _frame_values(X)
    if X.dtype.kind == "c":
        raise ValueError("Complex data not supported. Take real values, such as numpy.abs(X).")
    _check_shape(X.shape, square)
    dtype = np.dtype(np.float32 if _is_narrow(X.dtype) else np.float64)
    if X.dtype.kind not in "biuf":
        if not isinstance(X, np.ndarray) or X.dtype.kind not in "OUST":
            raise NotNumericError(f"X must hold numbers, not {X.dtype}. Convert it to floats.")
        X = _parse_cells(X, names, square)
    if is_dask_array(X) and sparse.issparse(X._meta):
        raise ValueError("The chunks of a Dask array must be dense. Pass X.compute() instead.")
    if is_dask_array(X) or _is_large_map(X, dtype):
        return Table(X, names, dtype, lazy=True)
    values = _canonical(X, dtype) if sparse.issparse(X) else as_floats(X, dtype)
    if is_frame and names is not None:
        refuse_margin(values, names)
    return Table(values, names, dtype)


def _frame_values(frame: pd.DataFrame) -> Array | Sparse:
    dtypes = set(frame.dtypes)
    if frame.size and all(map(_omits_entries, dtypes)):
        return _stored_entries(frame)
    if len(dtypes) == 1 and isinstance(frame.dtypes.iloc[0], np.dtype):
        return frame.to_numpy()
    if not all(dtype.kind in "biuf" for dtype in dtypes):
        return frame.to_numpy(object)
    narrow = all(_is_narrow(getattr(dtype, "subtype", dtype)) for dtype in dtypes)
    values = frame.to_numpy(np.float32 if narrow else np.float64, na_value=np.nan)
    for j, dtype in enumerate(frame.dtypes):
        if dtype.kind in "iu" and (abs(values[:, j]) >= 2**53).any():
            as_floats(frame.iloc[:, j].dropna().to_numpy(), values.dtype)  # raises if it rounds
    return values


def _omits_entries(dtype: Any) -> bool:
    """Whether a column is sparse as SciPy means it. pandas 3.0 fills such columns with NaN."""
    is_sparse = isinstance(dtype, pd.SparseDtype) and dtype.kind in "biuf"
    return is_sparse and (pd.isna(dtype.fill_value) or dtype.fill_value == 0)


def _stored_entries(frame: pd.DataFrame) -> Sparse:
    columns = [column.array for _, column in frame.items()]
    values = np.concatenate([column.sp_values for column in columns])
    rows = np.concatenate([column.sp_index.to_int_index().indices for column in columns])
    starts = np.cumsum([0, *(column.npoints for column in columns)])
    return sparse.csc_array((values, rows, starts), frame.shape)


def _is_narrow(dtype: Any) -> bool:
    return dtype.kind == "f" and dtype.itemsize <= 4


def _check_shape(shape: tuple[int, ...], square: bool) -> None:
    if len(shape) != 2 and not square:
        raise ValueError(
            f"Expected a matrix, but got shape {shape}. Reshape your data: for a single row, pass "
            "X.to_frame().T if it is a Series, and otherwise [X]."
        )
    if len(shape) != 2:
        hint = ": scipy.spatial.distance.squareform expands condensed distances"
        raise ValueError(
            f"X must be a square matrix, but it has {len(shape)} dimension(s). "
            f"Reshape your data{hint if len(shape) == 1 else ''}."
        )
    if np.isnan(shape).any():
        raise ValueError("The size of the Dask array is unknown. Call X.compute_chunk_sizes().")
    if 0 in shape:
        raise ValueError(
            f"X is empty: it has 0 {'feature' if shape[0] else 'sample'}(s) (shape={shape}) "
            "while a minimum of 1 is required. Pass a row and a column for each node."
        )
    if square and shape[0] != shape[1]:
        raise ValueError(
            f"X must be square, with a row and a column for each node; got shape {shape}. "
            + OTHER_SHAPES
        )


def _parse_cells(cells: Array, names: Array | None, square: bool) -> Array:
    """Objects or text as floats. None, pandas' NA and words on the diagonal become NaN."""
    cells = cells.astype(object)
    cells[pd.isna(cells)] = np.nan
    for i in range(len(cells) if square else 0):
        if isinstance(cells[i, i], str):
            try:
                float(cells[i, i])
            except ValueError:
                cells[i, i] = np.nan
    try:
        values = cells.astype(np.float64)
        doubtful = np.argwhere(np.isfinite(values) & (abs(values) >= 2**53))
    except (TypeError, ValueError, OverflowError):
        values, doubtful = np.empty(cells.shape), np.argwhere(np.ones(cells.shape, bool))
    for i, j in doubtful:
        cell = cells[i, j]
        try:
            values[i, j] = float(cell)
            if isinstance(cell, int) and float(cell) != cell:
                raise ValueError("float64 cannot represent it exactly")
        except (TypeError, ValueError, OverflowError) as error:
            raise NotNumericError(
                f"X must be numeric, but {describe_cell(i, j, names)} is {cell!r} ({error}). "
                "Replace it with a number, or read the file with asymclust.io.read_matrix."
            ) from None
    return values


def _canonical(X: Any, dtype: np.dtype) -> Sparse:
    """A CSR array with sorted indices and no repeats, which keeps real stored zeros."""
    require_room_for_sparse(X, "Reading", per_node=32, per_link=0 if X.format == "csr" else 32)
    if X.format == "csr":
        # A new object: asking X whether it is canonical would write the answer into it.
        matrix = sparse.csr_array((as_floats(X.data, dtype), X.indices, X.indptr), shape=X.shape)
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        return matrix
    entries = X.tocoo()
    # Floats first, so that repeated small integers cannot overflow as they add up.
    matrix = sparse.csr_array((as_floats(entries.data, dtype), entries.coords), shape=X.shape)
    if X.format in ("bsr", "dia"):
        matrix.eliminate_zeros()
    return matrix


def check_indices(X: Any) -> None:
    """SciPy does not check these arrays, and compiled code would read past their ends."""
    if X.format == "coo":
        for indices, width in zip(X.coords, X.shape, strict=True):
            _check_range(indices, width, X.shape)
    if X.format not in ("csr", "csc", "bsr") or X.ndim != 2:
        return
    shape = np.floor_divide(X.shape, X.blocksize if X.format == "bsr" else 1)
    n_lines, width = shape[::-1] if X.format == "csc" else shape
    starts = X.indptr
    if (
        len(starts) != n_lines + 1
        or starts[0] != 0
        or (starts[1:] < starts[:-1]).any()
        or starts[-1] > min(len(X.indices), len(X.data))
    ):
        raise ValueError(
            f"X.indptr is damaged: it must hold {n_lines + 1:,} positions in X.indices, rising "
            "from 0. Build X from its entries: scipy.sparse.coo_array((values, (rows, columns)))."
        )
    _check_range(X.indices[: starts[-1]], width, X.shape)


def _check_range(indices: Array, width: int, shape: tuple[int, ...]) -> None:
    if len(indices) and (indices.min() < 0 or indices.max() >= width):
        raise ValueError(
            f"The indices of X run from {indices.min()} to {indices.max()}, but with shape {shape} "
            f"they must be from 0 to {width - 1}. Number the nodes from 0, and build X again with "
            "a row and a column for each."
        )


def require_room_for_sparse(X: Any, task: str, *, per_node: int, per_link: int) -> None:
    """If the container X is sparse, refuse it if it is damaged or too large for the task."""
    if sparse.issparse(X):
        check_indices(X)  # on which the count of links rests
        require_room_for_links(max(X.shape), X.nnz, task, per_node=per_node, per_link=per_link)


def require_room_for_links(n: int, m: int, task: str, *, per_node: int, per_link: int) -> None:
    """Refuse a task on a sparse network before it fills the memory. The costs are in bytes."""
    remedy = "Drop the weakest links, or cluster a part of the network."
    if n > 2 * m:
        remedy = (
            "Most of the nodes have no link. If the indices of X are raw ids, put its links in a "
            "DataFrame of source, target and weight: asymclust.io.from_edgelist numbers the nodes "
            "from 0."
        )
    require_memory(per_node * n + per_link * m, f"{task} {n:,} nodes and {m:,} links", remedy)


def _is_large_map(X: Any, dtype: np.dtype) -> bool:
    owner = X
    while isinstance(owner, np.ndarray) and not isinstance(owner, np.memmap):
        owner = owner.base
    if not isinstance(owner, np.memmap):
        return False
    return not fits_in_memory(LIMITS.copies_of_map * X.size * dtype.itemsize)


def shape_of(X: MatrixLike) -> tuple[int, int]:
    shape = as_container(X).shape
    if len(shape) != 2:
        raise ValueError(f"X must be a matrix, but has shape {shape}. Reshape your data.")
    return shape
