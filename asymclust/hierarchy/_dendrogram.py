"""The public face of a tree."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from asymclust._input import check_names, listed
from asymclust._runtime import (
    Array,
    Interval,
    MatrixLike,
    opened,
    read_only,
    require_memory,
    stamped,
    validate_params,
)
from asymclust.hierarchy import _cuts, _display, _export, _import
from asymclust.hierarchy._tree import Tree
from asymclust.hierarchy._ultrametric import Ultrametric

CUT_CONSTRAINTS = {
    "resolution": [Interval(Real, 0, np.inf, closed="both"), None],
    "n_clusters": [Interval(Integral, 1, None, closed="left"), None],
    "min_cluster_size": [Interval(Integral, 1, None, closed="left")],
}


class Dendrogram:
    """Nested clusters, and the resolution at which each forms.

    Get one from a fitted estimator's ``dendrogram_``, from :meth:`from_linkage` or from
    :meth:`from_ultrametric`; the constructor is not public. A dendrogram is immutable and takes
    O(n) memory. A tie is one merge of many parts, and some nodes may never merge.

    Examples
    --------
    >>> from asymclust import ReciprocalClustering
    >>> X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
    >>> tree = ReciprocalClustering().fit(X, names=["a", "b", "c"]).dendrogram_
    >>> tree.merge_resolution("a", "c")
    4.0
    >>> tree.cut(resolution=2)
    array([0, 0, 1])
    >>> tree.to_newick()
    '((a:2.0,b:2.0):2.0,c:4.0);'
    """

    _tree: Tree
    _names: Array | None

    def __init__(self, _ultrametric: Ultrametric, _names: Array | None = None) -> None:
        if not isinstance(_ultrametric, Ultrametric):
            raise TypeError("Use Dendrogram.from_linkage or Dendrogram.from_ultrametric.")
        names = None if _names is None else read_only(_names)
        self.__dict__.update(_tree=Tree.of(_ultrametric), _names=names)

    @classmethod
    def from_linkage(cls, Z: MatrixLike, *, names: Iterable[Any] | None = None) -> "Dendrogram":
        """Build a dendrogram from SciPy's linkage matrix.

        Parameters
        ----------
        Z : array-like of shape (n_nodes - 1, 4)
            No merge may be lower than its parts. Heights may be infinite.
        names : sequence of length n_nodes, default=None
            The names of the nodes.

        Returns
        -------
        Dendrogram
        """
        ultrametric = _import.read_linkage(Z)
        n = len(ultrametric.order)
        return cls(ultrametric, None if names is None else check_names(names, n))

    @classmethod
    def from_ultrametric(cls, u: MatrixLike, *, names: Iterable[Any] | None = None) -> "Dendrogram":
        """Build a dendrogram from the matrix of its merge resolutions, in O(n²) time.

        Parameters
        ----------
        u : array-like or DataFrame of shape (n_nodes, n_nodes)
            An ultrametric. Anything else is refused, with a pair of nodes that shows why.
        names : sequence of length n_nodes, default=None
            The names of the nodes, in place of a DataFrame's.

        Returns
        -------
        Dendrogram
        """
        return cls(*_import.read_ultrametric(u, names))

    @property
    def names(self) -> Array | None:
        """The names of the nodes, in the order of the rows of X, or None."""
        return self._names

    @property
    def leaf_order(self) -> Array:
        """The positions of the nodes from left to right: every cluster is an unbroken run."""
        return self._tree.order

    @validate_params(CUT_CONSTRAINTS, prefer_skip_nested_validation=True)
    def cut(
        self,
        *,
        resolution: float | None = None,
        n_clusters: int | None = None,
        min_cluster_size: int = 1,
    ) -> Array:
        """Label the clusters at one level, in O(n) time.

        Parameters
        ----------
        resolution : float, default=None
            Nodes share a cluster when they merge at or below this.
        n_clusters : int, default=None
            Instead, take the coarsest level with at least this many clusters of
            `min_cluster_size` nodes. A tie is never split: if the count differs, this warns.
        min_cluster_size : int, default=1
            Smaller clusters get the label -1.

        Returns
        -------
        ndarray of shape (n_nodes,)
            Labels, numbered by first appearance.
        """
        tree = self._tree
        _cuts.check_cut(resolution, n_clusters, len(tree.order))
        if n_clusters is not None:
            resolution = _cuts.level_for_count(tree, n_clusters, min_cluster_size)
        if resolution is None:
            raise ValueError(
                "Give resolution or n_clusters. The default cut needs the network, "
                "so only an estimator's fit can make it."
            )
        return _cuts.labels_at(tree, resolution, min_cluster_size)

    def merge_resolution(self, a: Any, b: Any) -> float:
        """Return the lowest resolution at which two nodes share a cluster.

        Parameters
        ----------
        a, b : name or int
            Two nodes by name, or by position where the nodes have no names.

        Returns
        -------
        float
            Infinite if they never merge.
        """
        p, q = sorted(self._tree.starts[[self._node(a), self._node(b)]])
        return float(self._tree.heights[self._tree.joins[p:q].max(initial=0)])

    def ultrametric(self) -> Array:
        """Return the merge resolution of every pair of nodes.

        Returns
        -------
        ndarray of shape (n_nodes, n_nodes)

        Raises
        ------
        MemoryError
            At once, if the matrix cannot fit in memory.
        """
        n = len(self._tree.order)
        require_memory(
            n * n * self._tree.heights.itemsize,
            f"The ultrametric of {n:,} nodes",
            "dendrogram_ holds the same in O(n) memory: use its merge_resolution or cut.",
        )
        return self._tree.ultrametric().matrix()

    def to_linkage(self, *, finite: bool = False) -> Array:
        """Return SciPy's linkage matrix. Ties become balanced runs of merges in pairs.

        Parameters
        ----------
        finite : bool, default=False
            Whether to join the parts that never merge a little above the last real merge, instead
            of at infinity. SciPy's and seaborn's plots need that.

        Returns
        -------
        ndarray of shape (n_nodes - 1, 4)
        """
        return _export.to_linkage(self._tree, finite)

    def to_newick(self) -> str:
        """Return the tree in Newick format.

        A branch's length is the resolution of its parent less its own. Parts that never merge
        hang from the root with no length.

        Returns
        -------
        str
        """
        return _export.to_newick(self._tree, self._labels())

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each merge, in rising order.

        Returns
        -------
        DataFrame
            The columns are ``resolution``, ``size`` and ``parts``. The index is ``"#0"``,
            ``"#1"`` and so on, and ``parts`` is a tuple of nodes and of earlier merges. A tie is
            one row; parts that never merge have none.
        """
        return _export.to_frame(self._tree, self._labels())

    def _labels(self) -> list[Any]:
        """What each node is called: its name, or else its position."""
        return list(range(len(self._tree.order)) if self._names is None else self._names)

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return {name: node for node, name in enumerate(self._labels())}

    def _node(self, key: Any) -> int:
        """The position of the node that a user means."""
        n = len(self._tree.order)
        if self._names is None:
            if isinstance(key, int | np.integer) and 0 <= key < n:
                return int(key)
            raise UnknownNodeError(
                f"No node {key!r}: the nodes have no names, so give a position from 0 to {n - 1}, "
                "or pass names to fit."
            )
        try:
            return self._positions[key]
        except (KeyError, TypeError):
            by_text = {str(name): name for name in self._names[:10_000]}
            close = [by_text[text] for text in get_close_matches(str(key), by_text)]
            hint = f"Did you mean {listed(close)}?" if close else f"Use {listed(self._names, 5)}."
            raise UnknownNodeError(f"No node is named {key!r}. {hint}") from None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Dendrogram)
            and np.array_equal(self._tree.parents, other._tree.parents)
            and np.array_equal(self._tree.heights, other._tree.heights)
            and self._labels() == other._labels()
        )

    def __hash__(self) -> int:
        return hash(self._tree.parents.tobytes())

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Dendrogram is immutable.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Dendrogram is immutable.")

    def __getstate__(self) -> dict[str, Any]:
        return stamped({"order": self._tree.order, "gaps": self._tree.gaps, "names": self._names})

    def __setstate__(self, state: dict[str, Any]) -> None:
        state, _ = opened(state)
        Dendrogram.__init__(self, Ultrametric(state["order"], state["gaps"]), state["names"])

    def __repr__(self) -> str:
        return f"<Dendrogram: {_display.summary(self._tree)}>"

    def _repr_html_(self) -> str:
        return _display.to_html(self._tree, self._names)


class UnknownNodeError(KeyError, ValueError):
    """A failed look-up, and bad input too."""

    __str__ = ValueError.__str__
