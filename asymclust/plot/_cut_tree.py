"""What the plots know of a fit or a bare dendrogram, and how they put it in words."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array, count, formatter
from asymclust.cluster import ModelView
from asymclust.hierarchy import Dendrogram, Tree
from asymclust.plot._canvas import as_text

_TIE = "\N{NO-BREAK SPACE}"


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

    @property
    def ranks(self) -> Array:
        """Lowest for the nodes that lead: those that get the most flow, or else merge first."""
        first_merges = self.tree.parents[: len(self.labels)]
        return self.tree.heights[first_merges] if self.importance is None else -self.importance

    def leading_members(self, labels: list[int]) -> dict[int, Array]:
        """The first members of some clusters."""
        ranked = np.lexsort((self.tree.starts[: len(self.labels)], self.ranks, self.labels))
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


def member_lines(members: Sequence[Any], size: int, n_lines: int, width: int) -> list[str]:
    """As many of the `members` of a cluster of `size` nodes as fit, and a count of the others.

    The first is named whatever its length. A name that fits on a line is not broken.
    """
    names = [as_text(member) for member in members]
    names = [name.replace(" ", _TIE) if len(name) < width else name for name in names]
    for shown in range(len(names), 0, -1):
        text = "; ".join(names[:shown]) + (f"{_TIE}+{size - shown:,}" if shown < size else "")
        lines = wrap(text, width, break_long_words=False, break_on_hyphens=False)
        if len(lines) <= n_lines:
            break
    return [line.replace(_TIE, " ") for line in lines] or [""]


def clusters_left_out(labels: Array, drawn: Array) -> list[str]:
    """A line on the nodes that are in none of the `drawn` clusters, if there are any."""
    hidden, parts = labels[~np.isin(labels, drawn)], []
    if n_nodes := np.count_nonzero(hidden >= 0):
        n_clusters = labels.max() + 1 - len(drawn)
        parts.append(f"{count(n_clusters, 'more cluster')} with {count(int(n_nodes), 'node')}")
    if n_outside := len(hidden) - int(n_nodes):
        parts.append(f"{count(n_outside, 'node')} in no cluster")
    return [f"Not drawn: {', and '.join(parts)}"] if parts else []
