"""The names of nodes: matched between fits, as the index of a table, and as text."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from asymclust._input import label_text
from asymclust._runtime import Array, writable


class Nodes(NamedTuple):
    names: Array | None
    size: int


def pool_nodes(fits: Mapping[Hashable, Nodes]) -> tuple[Nodes, list[Array]]:
    """All the nodes by first appearance, and the place among them of each node of each fit.

    Names match by their text, as the rows and columns of a table do, so 7 is "7". A fit without
    names is taken to have the nodes of the first fit with names, in their order.
    """
    named = {key: nodes.names for key, nodes in fits.items() if nodes.names is not None}
    leader = next(iter(named or fits))
    for key, nodes in fits.items():
        if key not in named and nodes.size != fits[leader].size:
            raise ValueError(
                f"{key!r} has {nodes.size:,} nodes and {leader!r} has {fits[leader].size:,}. "
                "Without names, nothing says which are the same. Name them with fit(X, names=...), "
                "or fit DataFrames."
            )
    if not named:
        return fits[leader], [np.arange(fits[leader].size)] * len(fits)
    keys = {key: list(map(label_text, names)) for key, names in named.items()}
    if any(len(set(texts)) < len(texts) for texts in keys.values()):
        keys = {key: list(names) for key, names in named.items()}
    first_name: dict[Hashable, Hashable] = {}
    for key, names in named.items():
        for text, name in zip(keys[key], names, strict=True):
            first_name.setdefault(text, name)
    place = {text: row for row, text in enumerate(first_name)}
    rows = [np.array([place[text] for text in keys.get(key, keys[leader])], int) for key in fits]
    return Nodes(np.fromiter(first_name.values(), object), len(place)), rows


def distinct_writable(names: list[Any]) -> list[Any]:
    """The names as they are, but for those whose text cannot be written or repeats another's."""
    taken = {name for name in names if isinstance(name, str) and writable(name) == name}
    own, called = taken.copy(), []
    for name in names:
        if name not in own:
            text = writable(name)
            while text in taken:
                text += "'"
            taken.add(text)
            name = name if text == str(name) else text
        called.append(name)
    return called


def node_index(names: Iterable[Any] | None, n_nodes: int) -> pd.Index:
    """An index of nodes: their names, or else their positions."""
    if names is None:
        return pd.RangeIndex(n_nodes, name="node")
    labels = np.fromiter(names, object, n_nodes)
    if all(isinstance(label, tuple) and len(label) == len(labels[0]) > 1 for label in labels):
        levels = [inferred(np.fromiter(level, object)) for level in zip(*labels, strict=True)]
        return pd.MultiIndex.from_arrays(levels)
    return inferred(labels).rename("node")


def inferred(labels: Any) -> pd.Index:
    """Objects in the type that pandas would give them, unless that type cannot hold them."""
    index = pd.Index(labels, dtype=object, tupleize_cols=False)
    if index.inferred_type == "mixed-integer-float":
        return index
    try:
        return index.infer_objects()
    except UnicodeEncodeError:  # Arrow's strings are UTF-8
        return index
