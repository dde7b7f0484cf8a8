"""Checks that the entries of a matrix are flows."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from asymclust._input._meaning import refuse_dissimilarities
from asymclust._input._names import describe_cell
from asymclust._input._table import Table
from asymclust._network import Matrix, as_floats, keep_entries, map_as_dask_array
from asymclust._runtime import Array, Links, is_dask_array


def checked_flows(table: Table, *, blank_diagonal: bool) -> Matrix:
    """The table's values, finite and not negative, but for NaN on a `blank_diagonal`.

    A sparse result holds links only. A Dask array checks each chunk as it is computed, so that the
    first pass over it raises the error, and the check needs no pass of its own.
    """
    values = table.values
    if not table.lazy and values.shape[0] == values.shape[1]:
        refuse_dissimilarities(values)
    check = partial(_check, table.names, blank_diagonal, sparse.issparse(values))
    if sparse.issparse(values):
        source, target, flow = Links.of(values)
        check(flow, source, target)
        return keep_entries(values, flow > 0)
    if not table.lazy:
        return check(values, *np.ogrid[: values.shape[0], : values.shape[1]])
    if not is_dask_array(values):
        values = map_as_dask_array(values)
    meta = np.empty((0, 0), table.dtype)
    return values.map_blocks(_check_chunk, check, table.dtype, meta=meta)


def _check_chunk(chunk: Array, check: Any, dtype: np.dtype, block_info: Any = None) -> Array:
    (top, bottom), (left, right) = block_info[0]["array-location"]
    return check(as_floats(chunk, dtype), *np.ogrid[top:bottom, left:right])


def _check(
    names: Array | None,
    blank_diagonal: bool,
    is_sparse: bool,
    flows: Array,
    row: Array,
    column: Array,
) -> Array:
    """Return `flows`, or raise for the first bad one. `row` and `column` broadcast to them."""
    if flows.min(initial=0) >= 0 and flows.max(initial=0) < np.inf:
        return flows
    bad = ~((flows >= 0) & (flows < np.inf))
    if blank_diagonal:
        bad &= ~((row == column) & np.isnan(flows))
    if bad.any():
        first = np.unravel_index(bad.argmax(), bad.shape)
        flow, i, j = (array[first] for array in np.broadcast_arrays(flows, row, column))
        raise ValueError(_complaint(flow, describe_cell(i, j, names), is_sparse))
    return flows


def _complaint(flow: float, cell: str, is_sparse: bool) -> str:
    if np.isnan(flow):
        return f"X contains NaN: {cell} is missing. Where that means no flow, fill it with 0."
    if flow < 0:
        drop = "X.maximum(0) does in a sparse matrix" if is_sparse else "numpy.maximum(X, 0) does"
        return (
            f"Negative values in data: {cell} is {flow}. Flows must be zero or more: "
            f"correct it, or drop the negative flows, as {drop}."
        )
    return (
        f"X contains infinity: {cell} is inf. Flows must be finite, with 0 for no link. "
        "If X already holds dissimilarities, cluster it as it is."
    )
