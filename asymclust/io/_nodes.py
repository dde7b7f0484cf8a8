"""Number the nodes of an edge list, in the order in which they first appear."""

import re

import numpy as np
import pandas as pd

from asymclust._runtime import Array, warn
from asymclust.io._cells import label, label_key, listing, quote

_BLOCK = 2**16
_ODD_CONSTANT = np.uint64(0x9E3779B97F4A7C15)
_NEEDS_CLEANING = re.compile(r"[^!-~\0]")


def number_bytes(labels: Array) -> tuple[Array, list[str]]:
    """Number a flat array of UTF-8 labels. Return the numbers and the distinct labels."""
    numbered = _number_by_table(labels) or _number_by_hash(labels)
    codes, distinct = numbered or pd.factorize(labels.astype(object))
    return codes, list(map(bytes.decode, distinct.tolist()))


def _number_by_table(labels: Array) -> tuple[Array, Array] | None:
    """Number labels of up to seven digits in a table, several times faster than by hashing."""
    if labels.dtype != "S8" or len(labels) < _BLOCK:
        return None
    table = np.zeros(11**7, dtype=np.int32)  # Holds each number plus one, and is touched sparsely.
    codes, distinct, count = np.empty(len(labels), dtype=np.int32), [], 0
    for start in range(0, len(labels), _BLOCK):
        block = labels[start : start + _BLOCK]
        if (places := _base_eleven(block)) is None:
            return None
        found = table.take(places)
        unseen = np.flatnonzero(found == 0)
        order, new = pd.factorize(places[unseen])
        table[new] = np.arange(count + 1, count + 1 + len(new))
        found[unseen] = order + count + 1
        codes[start : start + _BLOCK] = found - 1
        distinct.append(block[unseen[_first_positions(order, len(new))]])
        count += len(new)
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


def _first_positions(codes: Array, count: int) -> Array:
    """Return where each code first occurs, given that they are numbered by first appearance."""
    return np.searchsorted(np.maximum.accumulate(codes), np.arange(count))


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


def merge_spellings(codes: Array, texts: list[str], *, exact: bool) -> tuple[Array, list[str]]:
    """Give one number to the spellings of a label, and name the node after the first."""
    joined = "\0".join(texts)
    if _NEEDS_CLEANING.search(joined):
        codes, texts = merge_equal(codes, [label(text) for text in texts])
        keys = [label_key(text) for text in texts]
    elif "." in joined:
        keys = [label_key(text) for text in texts]
    else:
        keys = texts if (lowered := joined.lower()) == joined else lowered.split("\0")
    if exact or keys is texts or len(set(keys)) == len(keys):
        return codes, texts
    first = dict(zip(reversed(keys), reversed(texts), strict=True))
    pairs = [
        f"{quote(text)} as {quote(first[key])}"
        for key, text in zip(keys, texts, strict=True)
        if text != first[key]
    ]
    warn(f"Read {listing(pairs)}. If these are different nodes, pass exact_labels=True.")
    return _merge(codes, texts, keys)


def merge_equal(codes: Array, texts: list[str]) -> tuple[Array, list[str]]:
    """Give one number to labels whose text is the same."""
    return _merge(codes, texts, texts)


def _merge(codes: Array, texts: list[str], keys: list[str]) -> tuple[Array, list[str]]:
    merged, distinct = pd.factorize(np.array(keys, dtype=object))
    if len(distinct) == len(keys):
        return codes, texts
    return merged[codes], [texts[first] for first in _first_positions(merged, len(distinct))]
