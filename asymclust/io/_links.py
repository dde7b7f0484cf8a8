"""From numbered links to a sparse matrix."""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import sparse

from asymclust._typing import Array

Duplicates: TypeAlias = Literal["error", "sum", "min", "max", "mean"]


def check_duplicates(duplicates: object) -> None:
    """Refuse an unknown rule for repeated links."""
    if duplicates not in get_args(Duplicates):
        raise ValueError(f"duplicates must be one of {get_args(Duplicates)}, not {duplicates!r}.")


def fill_gaps(weights: Array, missing: float | None, place: Callable[[int], str]) -> Array:
    """Give the links without a weight the weight `missing`, which they must then have."""
    gaps = np.isnan(weights)
    if missing is None and gaps.any():
        raise ValueError(
            f"The weight in {place(int(gaps.argmax()))} is missing. Fill it in, or pass the weight "
            "of such links: missing=0 for flows, missing=inf for dissimilarities."
        )
    return weights if missing is None else np.where(gaps, missing, weights)


def link_matrix(
    ends: Array, weights: Array, names: Array, duplicates: Duplicates, place: Callable[[int], str]
) -> sparse.csr_array:
    """Return the matrix of the links from `ends[:, 0]` to `ends[:, 1]`, zero weights included."""
    n = len(names)
    sources, targets = np.array(ends.T, dtype=np.int32 if n < 2**31 else np.int64, order="C")
    matrix = sparse.csr_array((weights, (sources, targets)), shape=(n, n))
    if matrix.nnz == len(weights) or duplicates == "sum":
        return matrix
    if duplicates == "mean":
        matrix.data /= sparse.csr_array((np.ones(len(weights)), (sources, targets)), (n, n)).data
        return matrix
    pairs = sources.astype(np.int64) * n + targets
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    if duplicates == "error":
        repeats = np.ones(len(pairs), dtype=bool)
        repeats[np.minimum.reduceat(order, starts)] = False
        second = int(repeats.argmax())
        raise ValueError(
            f"The link from {names[sources[second]]!r} to {names[targets[second]]!r} is in "
            f"{place(int(np.argmax(pairs == pairs[second])))} and again in {place(second)}. Say "
            "how to combine repeated links, with duplicates='sum', 'min', 'max' or 'mean'."
        )
    matrix.data = (np.minimum if duplicates == "min" else np.maximum).reduceat(
        weights[order], starts
    )
    return matrix
