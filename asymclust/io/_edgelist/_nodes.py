"""Number the nodes of an edge list, in the order in which they first appear."""

from collections import defaultdict
from collections.abc import Collection, Hashable
from itertools import count

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.io._formats._cells import label, label_key, listing, quote

_BLOCK = 2**16
_ODD_CONSTANT = np.uint64(0x9E3779B97F4A7C15)


def number_bytes(labels: Array) -> tuple[Array, list[str]]:
    """Number a flat array of UTF-8 labels. Return the numbers and the distinct labels."""
    found = _number_by_table(labels) or _number_by_hash(labels)
    codes, distinct = found or number_objects(labels.tolist())
    return codes, list(map(bytes.decode, distinct.tolist()))


def number_objects(labels: Collection[Hashable]) -> tuple[Array, Array]:
    """Number labels like `pandas.factorize`, whose older versions merge text with NUL."""
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(numbers.__getitem__, labels), np.intp, len(labels))
    return codes, np.fromiter(numbers, object, len(numbers))


def _first_positions(codes: Array, size: int) -> Array:
    """Return where each code first occurs, given that they are numbered by first appearance."""
    return np.searchsorted(np.maximum.accumulate(codes), np.arange(size))


def _number_by_table(labels: Array) -> tuple[Array, Array] | None:
    """Number labels of up to seven digits in a table, which is faster than hashing them."""
    if labels.dtype != "S8" or len(labels) < _BLOCK:
        return None
    table = np.zeros(11**7, dtype=np.int32)  # Holds each number plus one, and is touched sparsely.
    codes, distinct, size = np.empty(len(labels), dtype=np.int32), [], 0
    for start in range(0, len(labels), _BLOCK):
        block = labels[start : start + _BLOCK]
        if (places := _base_eleven(block)) is None:
            return None
        found = table.take(places)
        unseen = np.flatnonzero(found == 0)
        order, new = pd.factorize(places[unseen])
        table[new] = np.arange(size + 1, size + 1 + len(new))
        found[unseen] = order + size + 1
        codes[start : start + _BLOCK] = found - 1
        distinct.append(block[unseen[_first_positions(order, len(new))]])
        size += len(new)
    return codes, np.concatenate(distinct)


def _base_eleven(labels: Array) -> Array | None:
    """Read 8-byte labels as numbers with a digit for "no character", so that 007 is not 7."""
    characters = labels.view(np.uint8)
    digits = (characters - np.uint8(ord("0") - 1)) * (characters != 0)
    if digits.max() > 10 or np.count_nonzero(digits) != np.count_nonzero(characters):
        return None
    # Join neighbouring digits, then pairs, then fours, inside each 64-bit word.
    words = digits.view("<i8")
    words = (words + 11 * (words >> 8)) & 0x00FF00FF00FF00FF
    words = (words + 11**2 * (words >> 16)) & 0x0000FFFF0000FFFF
    return (words + 11**4 * (words >> 32)) & 0xFFFFFFFF


def _number_by_hash(labels: Array) -> tuple[Array, Array] | None:
    """Number fixed-size labels without making a Python object of each, unless hashes collide."""
    if labels.dtype == object:
        return None
    words = labels.view(np.uint64).reshape(len(labels), -1)
    hashes = words[:, 0] * _ODD_CONSTANT
    for word in words.T[1:]:
        hashes ^= hashes >> np.uint64(29)
        hashes += word
        hashes *= _ODD_CONSTANT
    codes, distinct_hashes = pd.factorize(hashes, size_hint=min(len(hashes), 2**16))
    first = _first_positions(codes, len(distinct_hashes))
    # Multiplying one word by an odd number is reversible, so only longer labels can collide.
    if words.shape[1] > 1 and not np.array_equal(words[first].take(codes, axis=0), words):
        return None
    return codes, labels[first]


def merge_spellings(codes: Array, texts: list[str], exact: bool | None) -> tuple[Array, Array]:
    """Give one number to the spellings of a label, and name the node after the first.

    Unless `exact` says otherwise, refuse spellings that differ in case or in a final stop.
    """
    joined = "".join(texts).lower()
    is_plain = joined.isascii() and joined.isprintable() and not (" " in joined or "." in joined)
    if is_plain and (joined.isdigit() or len(set(map(str.lower, texts))) == len(texts)):
        return codes, np.array(texts, dtype=object)
    texts = list(map(label, texts))
    merged, keys = number_objects(texts if exact else list(map(label_key, texts)))
    names = np.array(texts, dtype=object)[_first_positions(merged, len(keys))]
    if len(keys) == len(texts):
        return codes, names
    pairs = [
        f"{quote(first)} and {quote(text)}"
        for first, text in zip(names[merged], texts, strict=True)
        if first.removesuffix(".0").split() != text.removesuffix(".0").split()
    ]
    if pairs and exact is None:
        raise ValueError(
            f"Some labels are nearly the same: {listing(pairs)}. Pass exact_labels=True if they "
            "are different nodes, or exact_labels=False if they are spellings of one."
        )
    return merged[codes], names
