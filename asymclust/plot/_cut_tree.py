"""What the plots need to know of a fit, or of a bare dendrogram."""

from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array, formatter
from asymclust.cluster import ModelView
from asymclust.hierarchy import Dendrogram, Tree
from asymclust.plot._canvas import as_text


class CutTree(NamedTuple):
    """A tree and its cut. A bare dendrogram has no cut, so all its labels are -1."""

    dendrogram: Dendrogram
    labels: Array
    #: The labels before any node was assigned or moved, so that each cluster is a subtree.
    cut_labels: Array
    #: The labels, with -1 for a node that has merely not merged yet. Among flows, one node can be a
    #: whole region, and keeps its label.
    grouped: Array
    resolution: float | None = None
    title: str = ""
    #: How much flow each node gets, where the fit knows.
    importance: Array | None = None
    #: What a merge's resolution measures, if not a dissimilarity.
    merges_by: str | None = None

    @classmethod
    def of(cls, model: Any) -> "CutTree":
        """Of a dendrogram, of a fitted model, or of the view of one."""
        if isinstance(model, Dendrogram):
            labels = np.full(len(model.leaf_order), -1)
            return cls(model, labels, labels, labels)
        view = model if isinstance(model, ModelView) else ModelView(model)
        alone = np.bincount(view.labels + 1)[view.labels + 1] == 1
        grouped = view.labels if view.clusters_flows else np.where(alone, -1, view.labels)
        cut = view.labels, view.subtree_labels, grouped, view.resolution
        return cls(view.dendrogram, *cut, view.title, view.importance, view.merges_by)

    @property
    def tree(self) -> Tree:
        return self.dendrogram._tree

    @property
    def names(self) -> Array | None:
        return self.dendrogram.names

    def texts(self, nodes: Array) -> list[str]:
        return [as_text(name) for name in (nodes if self.names is None else self.names[nodes])]

    def leading_members(self, labels: list[int]) -> dict[int, Array]:
        """The first members of some clusters: those that get the most flow, or that merge first."""
        tree, n = self.tree, len(self.labels)
        rank = tree.heights[tree.parents[:n]] if self.importance is None else -self.importance
        ranked = np.lexsort((tree.starts[:n], rank, self.labels))
        ends = np.bincount(self.labels + 1).cumsum()
        return {label: ranked[ends[label] : ends[label + 1]][:20] for label in labels}

    def merge_notes(self) -> list[str]:
        """A line on what a merge means, where a reader might take it for a strong link."""
        if self.merges_by == "likeness":
            return ["Merges are by likeness of flows: nodes that merge may exchange little"]
        return [] if self.merges_by is None else [f"Merges are by {self.merges_by}"]

    def resolution_text(self, resolution: float) -> str:
        """A resolution, with enough digits to tell it from the merges on either side."""
        heights, level = self.tree.heights, float(self.tree.heights.dtype.type(resolution))
        near = np.r_[heights[heights < level][-1:], heights[heights > level][:1]]
        return formatter([level, *near.tolist()])(level)


def score_name(clusters_flows: bool) -> str:
    return "Modularity" if clusters_flows else "Rank modularity"
