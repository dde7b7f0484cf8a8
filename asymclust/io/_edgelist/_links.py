"""From numbered links to a sparse matrix."""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import sparse

from asymclust._input import NamedCSR, with_names
from asymclust._runtime import Array

Duplicates: TypeAlias = Literal["error", "sum", "min", "max", "mean"]
_COMBINE: dict[str, np.ufunc] = {
    "sum": np.add,
    "mean": np.add,
    "min": np.minimum,
    "max": np.maximum,
}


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
    ends: Array,
    weights: Array,
    names: Array,
    duplicates: Duplicates,
    directed: bool,
    place: Callable[[int], str],
) -> NamedCSR:
    """Return the matrix of the links from `ends[:, 0]` to `ends[:, 1]`, zero weights included."""
    if not directed:
        links = np.concatenate([np.arange(len(ends)), np.flatnonzero(ends[:, 0] != ends[:, 1])])
        both = np.concatenate([ends, ends[links[len(ends) :], ::-1]])
        return link_matrix(both, weights[links], names, duplicates, True, lambda i: place(links[i]))
    n, bits = len(names), len(names).bit_length()
    pairs = np.left_shift(ends[:, 0], bits, dtype=np.int64)
    pairs |= ends[:, 1]
    pairs, order = _sort(pairs, 2 * bits)
    values = weights[order]
    repeats = np.flatnonzero(pairs[1:] == pairs[:-1]) + 1
    if len(repeats) and duplicates == "error":
        position = repeats[order[repeats].argmin()]
        first, second = order[position - 1 : position + 1]
        source, target = names[ends[first]]
        raise ValueError(
            f"The link from {source!r} to {target!r} is in {place(first)} and again in "
            f"{place(second)}. Say how to combine repeated links, "
            "with duplicates='sum', 'min', 'max' or 'mean'."
        )
    if len(repeats):
        _combine(values, np.searchsorted(pairs, pairs[repeats]), repeats, duplicates)
    index = np.int32 if 2 * len(weights) < 2**31 else np.int64
    row_starts = np.searchsorted(pairs, np.arange(n + 1) << bits).astype(index)
    pairs &= 2**bits - 1
    matrix = sparse.csr_array((values, pairs.astype(index), row_starts), shape=(n, n))
    matrix.sum_duplicates()
    return with_names(matrix, names)


def _combine(values: Array, firsts: Array, repeats: Array, duplicates: Duplicates) -> None:
    """Fold each repeat into the first weight of its link, and leave a zero in its place."""
    _COMBINE[duplicates].at(values, firsts, values[repeats])
    values[repeats] = 0
    if duplicates == "mean":
        combined, counts = np.unique(firsts, return_counts=True)
        values[combined] /= counts + 1


def _sort(keys: Array, key_bits: int) -> tuple[Array, Array]:
    """Return `keys`, of `key_bits` bits each, sorted, and their stable order. Overwrites them."""
    bits = (len(keys) - 1).bit_length()
    if key_bits + bits > 64:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    # Sorting values is many times faster than sorting indices, so each key carries its index.
    packed = keys.view(np.uint64)
    packed <<= np.uint64(bits)
    order = np.arange(len(keys), dtype=np.uint64)
    packed |= order
    packed.sort()
    np.bitwise_and(packed, np.uint64(2**bits - 1), out=order)
    packed >>= np.uint64(bits)
    return keys, order.view(np.int64)
