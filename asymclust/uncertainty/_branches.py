"""The branches of a tree, its clusters of 2 to n - 1 nodes: in another tree, and as a table."""

from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd

from asymclust._runtime import Array
from asymclust.hierarchy import Dendrogram, RangeMax, Tree
from asymclust.uncertainty._results import BootstrapResult, Members

#: A table with more members than this in all its rows lists them only when they are read.
_LISTED_MEMBERS = 2_000_000


def branches_of(tree: Tree) -> Array:
    """Every merge but the root."""
    return np.arange(len(tree.order), len(tree.parents) - 1)


def find_branches(tree: Tree, other: Tree, nodes: Array | None = None) -> Array:
    """For each branch of `tree`, the cluster of `other` with the same members, or -1.

    Every cluster of `other` is a run of its leaf order. So a branch can be one only if its members
    leave no gap there, and then the first place and the size say which. It takes O(n log n) time.
    `nodes` is the number that each node has in `other`, if that differs.
    """
    n, branches = len(tree.order), branches_of(tree)
    places = other.starts[tree.order if nodes is None else nodes[tree.order]].astype(np.int32)
    starts, sizes = tree.starts[branches], tree.sizes[branches]
    last = RangeMax(places)(starts, starts + sizes)
    first = n - RangeMax(n - places)(starts, starts + sizes)
    unbroken = np.flatnonzero(last - first + 1 == sizes)
    # The run from `first` to `last` is a cluster if the smallest that holds it is no larger.
    smallest = RangeMax(other.joins.astype(np.int32))(first[unbroken], last[unbroken])
    found = np.full(len(branches), -1)
    found[unbroken] = np.where(other.sizes[smallest] == sizes[unbroken], smallest, -1)
    return found


def branch_frame(tree: Tree, names: Array | None, which: Array, **columns: Array) -> pd.DataFrame:
    """A row for each of the clusters `which`, under its number in ``Dendrogram.to_frame``."""
    n, sizes = len(tree.order), tree.sizes[which]
    names = np.arange(n).astype(object) if names is None else names
    members: Any = (
        Members(names, tree.order, start, start + size)
        for start, size in zip(tree.starts[which].tolist(), sizes.tolist(), strict=True)
    )
    if sizes.sum() <= _LISTED_MEMBERS:
        members = map(tuple, members)
    frame = pd.DataFrame(
        {"members": np.fromiter(members, object, len(which)), "size": sizes, **columns},
        pd.Index([f"#{merge}" for merge in (which - n).tolist()], dtype=str, name="merge"),
    )
    frame.attrs["tree"] = _fingerprint(tree)
    return frame


def branch_values(result: Any, dendrogram: Dendrogram) -> tuple[Array, str]:
    """A value for each cluster of the dendrogram's tree, and whether it is "support" or "pvalue".

    `result` comes from `bootstrap` or `significance`, or is some of the rows of its table of
    branches. The value is NaN for a cluster that has no row.
    """
    table = result.branches if isinstance(result, BootstrapResult) else result
    is_ours = isinstance(table, pd.DataFrame) and "tree" in table.attrs
    measures = [name for name in ("support", "pvalue") if is_ours and name in table]
    if not measures:
        raise TypeError(
            "support must be the result of asymclust.uncertainty.bootstrap or significance; got "
            f"{'another table' if isinstance(result, pd.DataFrame) else type(result).__name__}."
        )
    tree = dendrogram._tree
    if table.attrs["tree"] != _fingerprint(tree):
        raise ValueError(
            "support belongs to another tree. Call bootstrap or significance with this model, and "
            "with the X that it was fitted to."
        )
    branches = branches_of(tree)
    rows = pd.Index([f"#{merge}" for merge in range(len(branches))]).get_indexer(table.index)
    if (rows < 0).any():
        raise ValueError(
            "The index of support no longer names its branches. Keep it as it was returned."
        )
    values = np.full(len(tree.parents), np.nan)
    values[branches[rows]] = table[measures[0]]
    return values, measures[0]


def _fingerprint(tree: Tree) -> str:
    """Text that tells one tree from another, and that pandas can carry along with a table."""
    content = tree.parents.astype("<i8").tobytes() + tree.heights.astype("<f8").tobytes()
    return sha256(content).hexdigest()[:16]
