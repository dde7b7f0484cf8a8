"""Recognising the result of one of our transformers, which holds dissimilarities for certain.

A result is known by its values, and not by a mark on its container. So it stays known through
copies, other containers and another order of the nodes, and arithmetic such as ``1 - X`` makes it
unknown again. Another process knows only dense shares, which have a form of their own.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from asymclust._input._table import read_table
from asymclust._runtime import BATCH, Array, MatrixLike, is_dask_array, spans

#: The fingerprints of the results that this process has made.
_RESULTS: set[Hashable] = set()
#: With fewer nodes, flows take the form of shares by chance.
_FEWEST_NODES = 5


def remember_transformed(result: Any) -> None:
    """Note a transformer's result: an array, a CSR array or a Dask array."""
    _RESULTS.add(_fingerprint(result))


def is_transformed(X: MatrixLike) -> bool:
    """Whether the square X is the result of a transformer of flows."""
    table = read_table(X)
    if table.lazy:
        return is_dask_array(table.values) and _fingerprint(table.values) in _RESULTS
    return holds_transformed(table.values)


def holds_transformed(values: Any) -> bool:
    """The same for an array or a CSR array. Most others are ruled out by their first entries."""
    first = values.data[:BATCH] if sparse.issparse(values) else values[0]
    if ((first > 1) & (first < np.inf)).any():
        return False
    return bool(_RESULTS and _fingerprint(values) in _RESULTS) or _has_form_of_shares(values)


def _fingerprint(values: Any) -> Hashable:
    """A hash of the sums of the bits in each row and column, whatever the order of the nodes."""
    if is_dask_array(values):
        return values.name
    sums = np.zeros((2, values.shape[0]), np.uint64)
    if sparse.issparse(values):
        bits = sparse.csr_array((_bits(values.data), values.indices, values.indptr), values.shape)
        sums[:] = bits.sum(axis=1), bits.sum(axis=0)
    else:
        lines = values.T if values.flags.f_contiguous else values
        for span in spans(len(lines), BATCH // len(lines)):
            bits = _bits(lines[span])
            sums[0, span] = bits.sum(axis=1)
            sums[1] += bits.sum(axis=0)
    return hash(np.sort(sums, axis=None).tobytes())


def _bits(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return values.astype(np.float32).view(np.uint32).astype(np.uint64)


def _has_form_of_shares(values: Any) -> bool:
    """Whether ``1 - X`` is asymmetric, and adds up to at most one in every column or every row."""
    n = values.shape[0]
    if sparse.issparse(values) or n < _FEWEST_NODES or values.diagonal().any():
        return False
    if not values.max() <= 1:
        return False
    totals = [n - 1 - values.sum(axis=axis, dtype=np.float64) for axis in (0, 1)]
    are_shares = any(0.5 <= total.max() <= 1.001 for total in totals)
    return are_shares and not np.array_equal(values, values.T)
