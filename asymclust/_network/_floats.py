"""Stored numbers as floats, without rounding any."""

from typing import Any

import numpy as np

from asymclust._runtime import Array, is_dask_array


def as_floats(values: Any, dtype: np.dtype) -> Array:
    """`values` in a floating-point type, refusing to round any. Masked entries become NaN."""
    if is_dask_array(values):  # NumPy cannot convert an expression array
        values = values.compute()
    if np.ma.isMaskedArray(values):
        return np.where(np.ma.getmaskarray(values), np.nan, as_floats(values.data, dtype))
    values = np.asarray(values)
    with np.errstate(over="ignore", invalid="ignore"):
        floats = values.astype(dtype, copy=False)
        if values.dtype.kind in "iu" and values.dtype.itemsize == 8 and values.size:
            exact = values.min() >= -(2**53) and values.max() <= 2**53
        else:
            exact = values.dtype.itemsize <= 8
        if exact:
            return floats
        # The largest integer is a common stand-in for "no link". It rounds up, past all others.
        limit = np.iinfo(values.dtype).max if values.dtype.kind in "iu" else np.inf
        rounded = (floats.astype(values.dtype) != values) & (values < limit)
    if rounded.any():
        raise ValueError(
            f"X holds {values[rounded][0]!s}, which float64 cannot represent exactly. "
            "If rounding is acceptable, convert X to floats, as astype(float) does to an array."
        )
    return floats
