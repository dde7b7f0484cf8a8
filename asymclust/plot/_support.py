"""Bootstrap support and p-values, on the merges of a drawn tree."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array
from asymclust.plot._canvas import (
    FONT_SIZE,
    Axes,
    count_touching,
    matplotlib,
    size_of,
    text_color,
    width_of,
)
from asymclust.plot._cut_tree import CutTree
from asymclust.uncertainty import BootstrapResult, branch_values

_SIZE = FONT_SIZE - 2
_DOT = 5.5
#: The bounds of strong and of fair evidence, and the names of those and of weak evidence.
GRADES = {
    "support": ((0.95, 0.7), ("support ≥ 95%", "70% to 95%", "below 70%")),
    "pvalue": ((0.01, 0.05), ("p ≤ 0.01", "p ≤ 0.05", "p > 0.05")),
}
#: Where a number may stand, in half its box from its dot, from the best place to the worst.
_PLACES = np.array([(1, 1), (1, -1), (-1, 0), (-1, 1), (-1, -1)])


def grades_of(values: Array, measure: str) -> Array:
    """0 for strong evidence, 1 for fair and 2 for weak."""
    return np.digitize(values, GRADES[measure][0], right=measure == "pvalue")


def node_support(result: BootstrapResult, fit: CutTree) -> Array:
    """How often each node stays in its cluster. One that is in no cluster casts no doubt."""
    branch_values(result, fit.dendrogram)  # which refuses the result of another tree
    if not np.array_equal(result.nodes["cluster"], fit.labels):
        raise ValueError("support belongs to another cut. Call bootstrap with this model.")
    return result.nodes["support"].fillna(1).to_numpy()


class Support(NamedTuple):
    """The result of a bootstrap or of a test, for one tree."""

    #: For each cluster of the tree, or NaN.
    values: Array
    measure: str
    #: The mean Jaccard index of each label, if the result is of a bootstrap of this very cut.
    jaccard: dict[int, float]

    @classmethod
    def of(cls, result: Any, fit: CutTree) -> Support | None:
        if result is None:
            return None
        values, measure = branch_values(result, fit.dendrogram)
        is_bootstrap = isinstance(result, BootstrapResult)
        same_cut = is_bootstrap and np.array_equal(result.nodes["cluster"], fit.labels)
        return cls(values, measure, result.clusters["jaccard"].to_dict() if same_cut else {})

    def draw(self, ax: Axes, clusters: Array, points: Array, chosen: Array) -> list[Any]:
        """Mark each of the tree's `clusters` at its point, and return what the legend must say.

        Numbers go on the `chosen` ones first, and then on the others whose evidence is not weak.
        """
        known = np.isfinite(self.values[clusters]) & np.isfinite(points[:, 0])
        values, points, chosen = self.values[clusters][known], points[known], chosen[known]
        grades, names = grades_of(values, self.measure), GRADES[self.measure][1]
        doubt = 1 if self.measure == "pvalue" else -1
        ink, paper = text_color(), ax.get_facecolor()
        dot = {"linestyle": "", "marker": "o", "color": ink, "markeredgewidth": 0.7, "zorder": 4}
        looks: list[dict[str, Any]] = [
            {"markersize": _DOT},
            {"markersize": _DOT, "fillstyle": "left", "markerfacecoloralt": paper},
            {"markersize": 0.7 * _DOT, "markerfacecolor": paper},
        ]
        line = matplotlib("lines").Line2D
        handles = [
            ax.add_line(line(*points[grades == grade].T, label=names[grade], **dot, **look))
            for grade, look in enumerate(looks)
        ]
        ranked = np.lexsort((doubt * values, ~chosen))
        if self.measure == "pvalue":
            ranked = ranked[(chosen | (grades < 2))[ranked]]
        _write_numbers(ax, points, {k: self._text(values[k]) for k in ranked.tolist()})
        return handles

    def _text(self, value: float) -> str:
        if self.measure == "support":  # rounded down, so that 100 means every refit
            return str(int(100 * value + 1e-9))
        return f"{value:.2g}"

    def draw_jaccard(self, ax: Axes, bars: dict[int, Any]) -> None:
        """A column to the right of the tree, with a number for each cluster, level with its bar."""
        if not (self.jaccard and bars):
            return
        edge, middle = 1 + np.array([6, 22]) / size_of(ax)[0]
        style: dict[str, Any] = {"size": FONT_SIZE - 1, "ha": "center"}
        ax.text(middle, 1, "Cluster\nJaccard", transform=ax.transAxes, va="bottom", **style)
        place: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "clip_on": False}
        for label, bar in bars.items():
            span = bar.get_bbox().padded(-0.07).intervaly
            ax.add_artist(matplotlib("lines").Line2D([edge] * 2, span, c=bar.get_fc(), **place))
            text = ax.text(middle, span.mean(), f"{self.jaccard[label]:.2f}", **place)
            text.set(va="center_baseline", gid=f"jaccard {label}", **style)


def _write_numbers(ax: Axes, points: Array, texts: dict[int, str]) -> None:
    """Put each text by its point, across the fewest lines, unless it would touch a text or dot."""

    def in_points(xy: Any) -> Array:
        return ax.transData.transform(np.reshape(xy, (-1, 2))) * 72 / ax.figure.dpi

    drawn: list[Any] = [own for own in ax.collections if own.get_gid() in ("stems", "merges")]
    ends = in_points([line for lines in drawn for line in lines.get_segments()]).reshape(-1, 2, 2)
    lines = np.hstack([ends.min(axis=1), ends.max(axis=1)])
    centres = in_points(points)
    taken = np.hstack([centres - 0.4 * _DOT, centres + 0.4 * _DOT])
    halo = matplotlib("patheffects").withStroke(linewidth=2, foreground=ax.get_facecolor())
    style = {"size": _SIZE, "ha": "center", "va": "center_baseline", "path_effects": [halo]}
    for k, text in texts.items():
        half = np.array([width_of([text], _SIZE) / 2 + 1, _SIZE / 2 + 0.5])
        offsets = _PLACES * (half + np.array([_DOT / 2, 0.8]))
        boxes = np.hstack([centres[k] + offsets - half, centres[k] + offsets + half])
        free = np.flatnonzero(count_touching(boxes, taken) == 0)
        if len(free):
            best = free[count_touching(boxes[free], lines).argmin()]
            taken = np.vstack([taken, boxes[best]])
            number = ax.annotate(text, points[k], offsets[best], textcoords="offset points")
            number.set(zorder=5, gid="support", **style)
