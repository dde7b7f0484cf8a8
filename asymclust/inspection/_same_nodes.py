"""Which nodes of several fits are the same."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from asymclust._input import label_text
from asymclust._runtime import Array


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
