"""How an estimator is declared: its parameters as fields, and the docs that it shares."""

from dataclasses import dataclass
from inspect import cleandoc, signature
from typing import TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)

_CUT = """\
resolution : float, default=None
    Cut here: nodes share a cluster when they merge at or below this value.
n_clusters : int, default=None
    Instead, cut at the coarsest level with at least this many clusters of `min_cluster_size`
    nodes. A tie is never split, so the count may differ, with a warning. With neither parameter,
    the cut is the level with the highest rank modularity. On real flows that leaves many nodes
    alone.
min_cluster_size : int, default=1
    Smaller clusters get the label -1, and are scored as single nodes. These methods chain: without
    this, four clusters are often one giant and three strays.
"""
_SELECTION = """\
selection : {"level", "branches"}, default="level"
    ``"branches"`` picks the disjoint subtrees with the highest total rank modularity, each at its
    own resolution. It excludes `resolution`. With `n_clusters` it picks that many, or warns that
    there are fewer, and the other nodes get the label -1.
assign_noise : bool, default=False
    Whether nodes labelled -1 join the cluster that they are most linked to in the rank graph, in
    rounds. A node with a tie, or with no such link, stays -1.
"""
_RUNNING = """\
metric : str or callable, default="precomputed"
    By default X holds the dissimilarities. Otherwise it holds features, and this is a metric's
    name, or a function ``metric(x_i, x_j)`` from i to j, which may be asymmetric. ``"kl"`` is
    the Kullback-Leibler divergence from row i to row j, each scaled to sum to one.
assume_dissimilarities : bool, default=False
    Whether to take X as it is even if it looks like flows, which is otherwise refused: if it is
    mostly zeros, if zeros alone join many nodes, or if its diagonal is like that of similarities.
algorithm : {"auto", "graph", "power"}, default="auto"
    ``"power"`` evaluates the matrix formula, in O(n³) time. ``"graph"`` runs the fast algorithms,
    which are compiled once. ``"auto"`` uses them beyond a few hundred nodes. Results are identical.
n_jobs : int, default=None
    The number of threads. None means 1, and -1 all processors. The result is the same.
verbose : bool, default=False
    Whether to show a progress bar."""
_ATTRIBUTES = """\
labels_ : ndarray of shape (n_nodes,)
    The cluster of each node, numbered by first appearance, or -1.
core_mask_ : ndarray of shape (n_nodes,)
    True where the tree itself put the node in its cluster; false for -1, and for assigned nodes.
dendrogram_ : Dendrogram
    All the clusters, at every resolution.
ultrametric_ : ndarray of shape (n_nodes, n_nodes)
    The resolution at which each pair of nodes merges, or ``inf``. Built on first use.
children_ : ndarray of shape (n_nodes - 1, 2)
    Merges in rising order, as in :class:`~sklearn.cluster.AgglomerativeClustering`.
distances_ : ndarray of shape (n_nodes - 1,)
    The resolution of each merge in `children_`.
n_clusters_ : int
    The number of clusters, without the label -1.
resolution_ : float or None
    The resolution of the cut; None with ``selection="branches"``.
n_leaves_ : int
    The number of nodes.
n_features_in_ : int
    The number of columns of X.
feature_names_in_ : ndarray of shape (n_features_in_,)
    The columns of X, if it is a DataFrame and they are all text."""


@dataclass_transform(kw_only_default=True, eq_default=False)
def estimator(cls: Class) -> Class:
    """Make a constructor that takes and stores the fields of a class, as scikit-learn requires.

    Also fill in the lines ``<shared parameters>`` and ``<shared attributes>`` of its docstring.
    """
    text = cleandoc(cls.__doc__ or "")  # python -OO drops it
    dataclass(cls, kw_only=True, eq=False, repr=False, match_args=False)
    parameters = _CUT + _SELECTION * ("selection" in signature(cls).parameters) + _RUNNING
    text = text.replace("<shared parameters>", parameters)
    cls.__doc__ = text.replace("<shared attributes>", _ATTRIBUTES)
    return cls
