"""Trees from other programs' formats, checked."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from asymclust._input import describe_cell, read_network
from asymclust._runtime import Array, Links, MatrixLike, require_memory
from asymclust.hierarchy._ultrametric import Ultrametric


def read_linkage(Z: MatrixLike) -> Ultrametric:
    Z = np.asarray(Z, np.float64)
    if Z.ndim != 2 or Z.shape[1] != 4:
        raise ValueError(f"Z must have shape (n - 1, 4), as SciPy's linkage gives; got {Z.shape}.")
    n, heights = len(Z) + 1, Z[:, 2]
    earlier = (Z[:, :2] >= 0) & (Z[:, :2] < np.arange(n, 2 * n - 1)[:, None])
    _refuse(~(earlier & (Z[:, :2] == Z[:, :2].round())).all(axis=1), "a part that does not exist")
    children = Z[:, :2].astype(np.intp)
    uses = np.bincount(children.ravel(), minlength=2 * n)
    _refuse((uses[children] > 1).any(axis=1), "a part that is merged twice")
    _refuse(~(heights >= 0), "a height that is negative or NaN")
    inverted = np.r_[np.zeros(n), heights][children].max(axis=1, initial=0) > heights
    _refuse(inverted, "a merge below one of its parts, as centroid and median linkage can give")
    member = list(range(n))
    for first in children[:, 0].tolist():
        member.append(member[first])
    source, target = np.take(member, children.T)
    return Ultrametric.from_links(n, Links(source, target, heights))


def _refuse(rows: Array, fault: str) -> None:
    if rows.any():
        raise ValueError(
            f"Row {rows.argmax()} of Z has {fault}. Pass a valid, monotonic SciPy linkage."
        )


def read_ultrametric(
    u: MatrixLike, names: Iterable[Any] | None
) -> tuple[Ultrametric, Array | None]:
    network = read_network(u, names=names, assume_dissimilarities=True)
    n = network.n_nodes
    require_memory(
        17 * n * n,
        f"Checking an ultrametric of {n:,} nodes",
        "ReciprocalClustering().fit(u).dendrogram_ is the same tree, without the check.",
    )
    matrix = network.to_array()
    ultrametric = Ultrametric.from_rows(n, matrix.__getitem__)
    for expected, reason in [
        (matrix.T, "its mirror image is"),
        (ultrametric.matrix(), "a chain joins the two nodes at"),
    ]:
        if (wrong := matrix != expected).any():
            i, j = divmod(int(wrong.argmax()), n)
            raise ValueError(
                f"This is not an ultrametric: {describe_cell(i, j, network.names)} is "
                f"{matrix[i, j]}, but {reason} {expected[i, j]}. To cluster it, fit an estimator."
            )
    return ultrametric, network.names
