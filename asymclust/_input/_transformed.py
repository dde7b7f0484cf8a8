"""Recognising the result of one of our transformers, which holds dissimilarities for certain.

A result is known by a fingerprint of its values. So it stays known through copies, other containers
and another order of the nodes, and arithmetic such as ``1 - X`` makes it unknown again. A frame or
a sparse matrix carries its fingerprint to other processes. An array cannot, but shares have a form
of their own.

A result with only a few distinct values, such as zeros and ones, may equal someone's flows by
chance. It is known only in its own memory, and its copies are not.
"""

from hashlib import blake2b
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._runtime import BATCH, Array, is_dask_array, spans

#: The fingerprints of the results that this process has met.
_RESULTS: set[str] = set()
#: The arrays that hold the results with few values, by their fingerprint and their id.
_OWNERS: WeakValueDictionary[tuple[str, int], Array] = WeakValueDictionary()
_FEW_VALUES = 3
_MARK = "_asymclust_dissimilarities"
#: With fewer nodes, flows take the form of shares by chance.
_FEWEST_NODES = 5


def remember_transformed(values: Any, container: Any = None) -> None:
    """Note a transformer's result: an array, a CSR array or a Dask array, and what holds it."""
    fingerprint = _fingerprint(values)
    if not is_dask_array(values) and _has_few_values(values):
        _OWNERS[fingerprint, id(_owner(values))] = _owner(values)
        return
    _RESULTS.add(fingerprint)
    if isinstance(container, pd.DataFrame):
        container.attrs[_MARK] = fingerprint
    elif sparse.issparse(container):
        setattr(container, _MARK, fingerprint)


def recall_transformed(X: Any) -> None:
    """Note the fingerprint that X may have brought from another process."""
    brought = X.attrs.get(_MARK) if isinstance(X, pd.DataFrame) else getattr(X, _MARK, None)
    if brought:
        _RESULTS.add(brought)


def holds_transformed(values: Any) -> bool:
    """Whether a square array, CSR array or Dask array is a transformer's result."""
    if is_dask_array(values):
        return _fingerprint(values) in _RESULTS
    first = values.data[:BATCH] if sparse.issparse(values) else values[0]
    if ((first > 1) & (first < np.inf)).any():  # which spares most other matrices a pass
        return False
    if _RESULTS or _OWNERS:
        fingerprint = _fingerprint(values)
        if fingerprint in _RESULTS or (fingerprint, id(_owner(values))) in _OWNERS:
            return True
    return _has_form_of_shares(values)


def _has_few_values(values: Any) -> bool:
    entries = values.data if sparse.issparse(values) else values.ravel("K")
    seen: set[float] = set()
    for span in spans(len(entries), BATCH):
        seen.update(np.unique(entries[span])[: _FEW_VALUES + 1].tolist())
        if len(seen) > _FEW_VALUES:
            return False
    return True


def _owner(values: Any) -> Array:
    array = values.data if sparse.issparse(values) else values
    return _owner(array.base) if isinstance(array.base, np.ndarray) else array


def _fingerprint(values: Any) -> str:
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
    return blake2b(np.sort(sums, axis=None).tobytes(), digest_size=8).hexdigest()


def _bits(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return values.astype(np.float32).view(np.uint32).astype(np.uint64)


def _has_form_of_shares(values: Any) -> bool:
    """Whether ``1 - X`` is asymmetric, and its columns, or its rows, add up to at most one."""
    n = values.shape[0]
    if sparse.issparse(values) or n < _FEWEST_NODES or values.diagonal().any():
        return False
    if not values.max() <= 1:
        return False
    totals = [n - 1 - values.sum(axis=axis, dtype=np.float64) for axis in (0, 1)]
    # Shares that count the diagonal add up to less. Among few nodes, so do close similarities.
    least = 0.5 if n >= 50 else 0.999
    are_shares = any(least <= total.max() <= 1.001 for total in totals)
    return are_shares and not _has_few_values(values) and not np.array_equal(values, values.T)
