"""From numbered links to a sparse matrix without totals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import sparse

from asymclust._input import NamedCSR, with_names
from asymclust._runtime import Array, Sparse
from asymclust.io._formats._cells import label_key
from asymclust.io._formats._numbers import check_missing
from asymclust.io._formats._words import TOTAL, refuse_doubtful_totals

Duplicates: TypeAlias = Literal["error", "sum", "min", "max", "mean"]
_COMBINE = {"sum": np.add, "mean": np.add, "min": np.minimum, "max": np.maximum}


@dataclass
class Rules:
    """The arguments that say how the rows of a file or a frame become a matrix."""

    directed: bool | None
    duplicates: Duplicates
    missing: float | None
    totals: set[str] | None
    ignores_weights: bool

    def __post_init__(self) -> None:
        check_missing(0 if self.missing is None else self.missing)
        if self.directed not in (True, False, None):
            raise ValueError(f"directed must be True, False or None, not {self.directed!r}.")
        if self.duplicates not in (known := get_args(Duplicates)):
            raise ValueError(f"duplicates must be one of {known}, not {self.duplicates!r}.")


def link_matrix(
    ends: Array,
    weights: Array | None,
    names: Array,
    undirected: Array | bool,
    rules: Rules,
    place: Callable[[int], str],
) -> tuple[NamedCSR, Array]:
    """Return the matrix of the links from `ends[:, 0]` to `ends[:, 1]`, and its names.

    Zero weights are stored. `undirected` is what the input says, of all links or of each.
    """
    is_weighted = weights is not None
    weights = np.broadcast_to(1.0, len(ends)) if weights is None else weights
    if is_weighted and (gaps := np.isnan(weights)).any():
        if rules.missing is None:
            raise ValueError(
                f"The weight in {place(int(gaps.argmax()))} is missing. Fill it in, or pass the "
                "weight of such links: missing=0 for flows, missing=inf for dissimilarities."
            )
        weights = np.where(gaps, rules.missing, weights)
    if np.any(both_ways := undirected if rules.directed is None else not rules.directed):
        back = np.flatnonzero(both_ways & (ends[:, 0] != ends[:, 1]))
        rows = np.append(np.arange(len(ends)), back)
        ends, weights = np.concatenate([ends, ends[back, ::-1]]), weights[rows]
        matrix = _to_csr(ends, weights, names, rules.duplicates, lambda link: place(rows[link]))
    else:
        matrix = _to_csr(ends, weights, names, rules.duplicates, place)
    if rules.totals is not None:
        totals = np.array([label_key(str(name)) in rules.totals for name in names])
    else:
        totals = _find_totals(matrix, names) if is_weighted else np.zeros(len(names), dtype=bool)
        if rules.ignores_weights:  # Without them, nothing shows whether a total adds up.
            refuse_doubtful_totals(names[_named_totals(names)].tolist(), [])
    if totals.any():
        matrix, names = matrix[~totals][:, ~totals], names[~totals]
    return with_names(matrix, names), names


def _to_csr(
    ends: Array, weights: Array, names: Array, duplicates: Duplicates, place: Callable[[int], str]
) -> sparse.csr_array:
    n, bits = len(names), len(names).bit_length()
    pairs = np.left_shift(ends[:, 0], bits, dtype=np.int64)
    pairs |= ends[:, 1]
    pairs, order = sort_with_order(pairs, 2 * bits)
    values = weights[order]
    repeats = np.flatnonzero(pairs[1:] == pairs[:-1]) + 1
    if len(repeats) and duplicates == "error":
        position = repeats[order[repeats].argmin()]
        first, second = order[position - 1 : position + 1]
        source, target = names[ends[first]]
        raise ValueError(
            f"The link from {source!r} to {target!r} is in {place(first)} and again in "
            f"{place(second)}. Combine repeated links with duplicates='sum', 'min', 'max' or "
            "'mean'. If undirected links are listed both ways, pass directed=True."
        )
    if len(repeats):  # Fold each into the first weight of its link, and leave a zero in its place.
        firsts = np.searchsorted(pairs, pairs[repeats])
        _COMBINE[duplicates].at(values, firsts, values[repeats])
        values[repeats] = 0
        if duplicates == "mean":
            values /= 1 + np.bincount(firsts, minlength=len(values))
    index = np.int32 if 2 * len(weights) < 2**31 else np.int64
    row_starts = np.searchsorted(pairs, np.arange(n + 1) << bits).astype(index)
    pairs &= 2**bits - 1
    matrix = sparse.csr_array((values, pairs.astype(index), row_starts), shape=(n, n))
    matrix.sum_duplicates()
    return matrix


def sort_with_order(keys: Array, key_bits: int) -> tuple[Array, Array]:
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


def _named_totals(names: Array) -> Array:
    """Mark the labels that are words for a total."""
    text = "\n".join(map(str, names))
    # Searching is slow. Among many nodes, the totals of other languages show by their sums.
    found = TOTAL.finditer(text) if len(names) < 10_000 or "total" in text.lower() else ()
    words = {match[0] for match in found}
    return np.array([name in words for name in names]) if words else np.zeros(len(names), bool)


def _find_totals(matrix: Sparse, names: Array) -> Array:
    """Mark the labels that are words for a total, and whose links add up the others.

    Refuse a label that passes only one of the two tests, unless it may well be a firm's name.
    """
    n, named = len(names), _named_totals(names)
    sizes = np.maximum(matrix.sum(axis=0), matrix.sum(axis=1))
    if not np.isfinite(sizes).all() or not (named.any() or sizes.max() > 0.2 * matrix.sum()):
        return np.zeros(n, dtype=bool)
    links = matrix.tocoo()
    plain = ~(named[links.row] | named[links.col])
    own, tallies = plain * links.data, []
    for nodes, partners in links.coords, links.coords[::-1]:
        # Compare each link with the sum and the number of the partner's other links.
        sums = np.bincount(partners, own, n)[partners] - own
        counts = np.bincount(partners, plain, n)[partners] - plain
        exact = (counts > 0) & np.isclose(links.data, sums, 1e-3, 0.5 * (links.data > 100))
        large = (counts > 0) & (links.data >= 0.9 * sums)
        tests = counts > 0, exact, exact * counts, exact & (counts > 1) & (sums > 9), large
        tallies.append([np.bincount(nodes, test, n) for test in tests])
    tried, exact, parts, evidence, large = np.sum(tallies, axis=0)
    adds_up = (tried > 0) & (exact >= 0.9 * tried)
    totals = named & adds_up & (parts > 1)
    is_firm = named & ((large < 0.9 * tried) | (tried == 0))
    is_firm[is_firm] = [name.isalpha() and len(name) < 7 for name in names[is_firm]]
    doubtful = np.where(named, ~totals & ~is_firm, adds_up & (evidence > 2))
    refuse_doubtful_totals(names[doubtful].tolist(), names[totals].tolist())
    return totals
