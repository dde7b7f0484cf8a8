"""What the plots need to know of a fit."""

from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array, formatter
from asymclust.cluster import ModelView, TreeEstimator
from asymclust.hierarchy import Dendrogram, Tree
from asymclust.inspection import takes_flows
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
        fit = ModelView(estimator)
        cut = fit.labels, fit.subtree_labels, fit.resolution
        return cls(fit.tree, fit.names, *cut, fit.title, fit.importance)

    def texts(self, nodes: Array) -> list[str]:
        return [as_text(name) for name in (nodes if self.names is None else self.names[nodes])]

    def resolution_text(self, resolution: float) -> str:
        """A resolution, with enough digits to tell it from the merges on either side."""
        heights, level = self.tree.heights, float(self.tree.heights.dtype.type(resolution))
        near = np.r_[heights[heights < level][-1:], heights[heights > level][:1]]
        return formatter([level, *near.tolist()])(level)


def score_name(clustering: TreeEstimator) -> str:
    return "Modularity" if takes_flows(clustering) else "Rank modularity"
