"""Known groups of the nodes, such as regions, to set against the clusters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from asymclust._input import label_text, listed
from asymclust._runtime import Array, count, shortened
from asymclust.inspection import number_groups
from asymclust.plot._canvas import Axes, matplotlib, size_of
from asymclust.plot._colors import GRAY, PALETTE, ink_on
from asymclust.plot._cut_tree import CutTree

#: Okabe and Ito's black and yellow come last, as they suit patches better than lines.
_COLORS = (*PALETTE, "#000000", "#F0E442")
_HATCHES = ("", "/////", ".....")
_MOST_NAMED = len(_COLORS) * len(_HATCHES)


class Groups(NamedTuple):
    """The group of each node, as a position in `names`. The last stands for no group."""

    labels: Array
    names: list[str]

    @classmethod
    def of(cls, groups: Any, fit: CutTree) -> Groups | None:
        """Read the argument `groups` of a plot. Of too many groups, the smallest are pooled."""
        if groups is None:
            return None
        labels, called = number_groups(_in_fitted_order(groups, fit))
        names = [shortened(name, 40) for name in called]
        if len(names) > _MOST_NAMED:
            sizes = np.bincount(labels + 1)[1:]
            named = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_NAMED])
            numbers = np.r_[np.full(len(names), _MOST_NAMED), -1]
            numbers[named] = np.arange(_MOST_NAMED)
            rest = count(len(names) - _MOST_NAMED, "smaller group")
            labels, names = numbers[labels], [*(names[k] for k in named), rest]
        return cls(np.where(labels < 0, len(names), labels), [*names, "no group"])

    def color(self, group: int) -> str:
        is_named = group < min(len(self.names) - 1, _MOST_NAMED)
        return _COLORS[group % len(_COLORS)] if is_named else GRAY

    def style(self, group: int) -> dict[str, Any]:
        """The properties of a patch that stands for a group."""
        if group == len(self.names) - 1:
            return {"facecolor": "white", "edgecolor": GRAY, "linewidth": 0.5}
        hatch = _HATCHES[group // len(_COLORS) % len(_HATCHES)]
        color = self.color(group)
        return {"facecolor": color, "edgecolor": ink_on(color), "linewidth": 0, "hatch": hatch}

    def handles(self, nodes: Array) -> list[Any]:
        """What a legend must say of the groups of these nodes."""
        patch, present = matplotlib("patches").Patch, np.unique(self.labels[nodes]).tolist()
        return [patch(label=self.names[group], **self.style(group)) for group in present]

    def draw_dots(self, ax: Axes, nodes: Array, places: Array, sizes: Array) -> list[Any]:
        """A dot on each node, and what a legend must say of them."""
        for group in np.unique(self.labels[nodes]).tolist():
            own, gid = self.labels[nodes] == group, f"group {self.names[group]}"
            x, y = places[own].T
            ax.scatter(x, y, sizes[own] ** 2, zorder=4, gid=gid, **self.style(group))
        return self.handles(nodes)

    def draw_strip(self, ax: Axes, rows: Sequence[Array], width: float) -> None:
        """A box at the start of each row of a tree, shared out among the groups of its nodes."""
        across = width / size_of(ax)[0]
        sides = (1, 1 - across) if ax.xaxis_inverted() else (0, across)
        self.draw_boxes(ax, rows, np.arange(len(rows))[:, None] + [-0.42, 0.42], sides)

    def draw_boxes(
        self,
        ax: Axes,
        rows: Sequence[Array],
        spans: Array,
        sides: tuple[float, float],
        along_x: bool = False,
    ) -> None:
        """A box for each array of nodes, over a span of data and between two fractions of `ax`."""
        boxes: list[list[Array]] = [[] for _ in self.names]
        for nodes, (start, stop) in zip(rows, spans, strict=True):
            present, counts = np.unique(self.labels[nodes], return_counts=True)
            edges = sides[0] + (sides[1] - sides[0]) * np.r_[0, counts.cumsum()] / len(nodes)
            for group, low, high in zip(present, edges, edges[1:], strict=False):
                corners = np.array([(low, start), (high, start), (high, stop), (low, stop)])
                boxes[group].append(corners[:, ::-1] if along_x else corners)
        transform = ax.get_xaxis_transform() if along_x else ax.get_yaxis_transform()
        for group, own in enumerate(boxes):
            if own:
                drawn = matplotlib("collections").PolyCollection(own, **self.style(group))
                drawn.set(transform=transform, zorder=3, clip_on=False)
                ax.add_collection(drawn, False).set_gid(f"group {self.names[group]}")


def _in_fitted_order(groups: Any, fit: CutTree) -> Array:
    n = len(fit.labels)
    if isinstance(groups, Mapping | pd.Series):
        nodes = range(n) if fit.names is None else fit.names
        by_text = {label_text(node): group for node, group in groups.items()}
        if len(by_text) < len(groups):
            raise ValueError("groups names some node twice. Give one group for each node.")
        keys = list(map(label_text, nodes))
        if any(key in by_text for key in keys):
            return np.fromiter(map(by_text.get, keys), object, n)
        if isinstance(groups, Mapping) or not groups.index.equals(pd.RangeIndex(n)):
            raise ValueError(
                f"groups names none of the nodes, which are {listed(nodes, 3)}; it has "
                f"{listed(groups.keys(), 3)}. Use those names, or give a list in the order of X."
            )
    if isinstance(groups, str) or not hasattr(groups, "__len__") or getattr(groups, "ndim", 1) != 1:
        raise TypeError(
            "groups must be a Series or dict by node, or a list with the group of each node; got "
            f"{type(groups).__name__}. Of a table, pass one column."
        )
    if len(groups) != n:
        raise ValueError(
            f"groups has {len(groups):,} entries for {n:,} nodes. Give one for each, in the order "
            "of X, or a Series or dict by node."
        )
    return np.fromiter(groups, object, n)
