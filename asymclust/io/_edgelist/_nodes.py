"""Number the nodes of an edge list, in the order in which they first appear."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable
from itertools import count

import numpy as np
import pandas as pd

from asymclust._runtime import Array, warn
from asymclust.io._formats._cells import label, label_key, listing, quote

_ODD_CONSTANT = np.uint64(0x9E3779B97F4A7C15)
_NEEDS_CLEANING = re.compile(r"[^!-~\n]|^\n|\n$")


def number_bytes(labels: Array) -> tuple[Array, list[str]]:
    """Number a flat array of UTF-8 labels. Return the numbers and the distinct labels."""
    codes, distinct = _number_by_hash(labels) or pd.factorize(labels.astype(object))
    return codes, list(map(bytes.decode, distinct.tolist()))


def number_objects(labels: Collection[Hashable]) -> tuple[Array, Array]:
    """Number labels like `pandas.factorize`, whose older versions merge text with NUL."""
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(numbers.__getitem__, labels), np.intp, len(labels))
    return codes, np.fromiter(numbers, object, len(numbers))


def _first_positions(codes: Array, size: int) -> Array:
    """Return where each code first occurs, given that they are numbered by first appearance."""
    return np.searchsorted(np.maximum.accumulate(codes), np.arange(size))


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
    joined = "\n".join(texts)
    if _NEEDS_CLEANING.search(joined):
        codes, texts = merge_equal(codes, [label(text) for text in texts])
        keys = [label_key(text) for text in texts]
    elif "." in joined:
        keys = [label_key(text) for text in texts]
    else:
        keys = texts if joined.lower() == joined else list(map(str.lower, texts))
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
    merged, distinct = number_objects(keys)
    if len(distinct) == len(keys):
        return codes, texts
    return merged[codes], [texts[first] for first in _first_positions(merged, len(distinct))]
