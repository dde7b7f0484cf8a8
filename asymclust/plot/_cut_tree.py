"""What the plots need to know of a fit."""

from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array
from asymclust.cluster import BaseClustering, TreeEstimator, fitted_clustering
from asymclust.hierarchy import Dendrogram, Tree
from asymclust.inspection import branch_of_each_cluster, formatter, takes_flows
from asymclust.plot._canvas import as_text


class CutTree(NamedTuple):
    """A tree and its cut. A bare dendrogram has no cut, so all its labels are -1."""

    tree: Tree
    names: Array | None
    labels: Array
    #: The labels before any node was assigned or moved, so that each cluster is a subtree.
    cut_labels: Array
    resolution: float | None
    title: str
    #: How much flow each node gets, where the fit knows.
    importance: Array | None = None

    @classmethod
    def of(cls, estimator: Any) -> "CutTree":
        if isinstance(estimator, Dendrogram):
            labels = np.full(len(estimator.leaf_order), -1)
            return cls(estimator._tree, estimator.names, labels, labels, None, "")
        fit = fitted_clustering(estimator)
        tree, names = fit.dendrogram_._tree, fit.dendrogram_.names
        cut = fit.labels_, _subtree_labels(fit), fit.resolution_
        return cls(tree, names, *cut, _title(fit), getattr(fit, "_received", None))

    def texts(self, nodes: Array) -> list[str]:
        return [as_text(name) for name in (nodes if self.names is None else self.names[nodes])]

    def resolution_text(self, resolution: float) -> str:
        """A resolution, with enough digits to tell it from the merges on either side."""
        heights, level = self.tree.heights, float(self.tree.heights.dtype.type(resolution))
        near = np.r_[heights[heights < level][-1:], heights[heights > level][:1]]
        return formatter([level, *near.tolist()])(level)


def _subtree_labels(clustering: TreeEstimator) -> Array:
    tree, branches = clustering.dendrogram_._tree, branch_of_each_cluster(clustering)
    labels = np.flatnonzero(branches >= 0)
    starts, steps = tree.starts[branches[labels]], np.zeros(len(tree.order) + 1, np.intp)
    steps[starts] += labels + 1
    steps[starts + tree.sizes[branches[labels]]] -= labels + 1
    return steps.cumsum()[tree.starts[: len(tree.order)]] - 1


def _title(clustering: TreeEstimator) -> str:
    """The method, with the parameters that shape its tree."""
    own = clustering.get_params(deep=False)
    shaping = sorted(own.keys() - BaseClustering._parameter_constraints.keys() - {"estimators"})
    settings = ", ".join(f"{key}={setting_text(own[key])}" for key in shaping)
    name = type(clustering).__name__
    return f"{name}({settings})" if settings else name


def score_name(clustering: TreeEstimator) -> str:
    return "Modularity" if takes_flows(clustering) else "Rank modularity"


def setting_text(value: Any) -> str:
    """The value of a parameter."""
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(setting_text, value))}]"
    return formatter([])(float(value)) if isinstance(value, float | np.floating) else as_text(value)
