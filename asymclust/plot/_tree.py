"""A tree on its side: a row for each node, and the resolution along the x axis."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array
from asymclust.hierarchy import Stretch, Tree
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, PLAIN, Axes, matplotlib, size_of, width_of
from asymclust.plot._colors import GRAY, ink_on
from asymclust.plot._cut_tree import CutTree

#: The room, in points, between a title and its axes, which the resolution of the cut takes.
TITLE_PAD = 17


class Span(NamedTuple):
    """The limits and the scale of an axis of resolutions."""

    low: float
    high: float
    stretch: Stretch


def resolution_span(
    ax: Axes, heights: Array, subjects: Sequence[CutTree], indent: float = 0
) -> Span:
    """A span around the merges, and around the cuts unless those would squeeze the merges.

    It begins with room for the bars of the clusters, and for `indent` points before those.
    """
    finite = heights[np.isfinite(heights)].tolist()
    cuts = [fit.resolution for fit in subjects]
    levels = [cut for cut in cuts if cut is not None and np.isfinite(cut)]
    low, high = min(finite or levels or [0]), max(finite or levels or [1])
    reach = 2 * (high - low) or np.inf
    levels = [low, high, *(cut for cut in levels if low - reach <= cut <= high + reach)]
    low, high = min(levels), max(levels)
    if low == high:
        low, high = 0, high or 1
    stretch = Stretch.of(finite)
    low, high = stretch.forward(low), stretch.forward(high)
    high += (0.1 if np.isinf(heights).any() else 0.03) * max(high - low, high * 1e-12)
    longest = str(max(fit.labels.max() for fit in subjects))
    for_labels = min((width_of([longest]) + 16 + indent) / size_of(ax)[0], 0.4)
    low -= (high - low) * for_labels / (1 - for_labels)
    return Span(stretch.inverse(low), stretch.inverse(high), stretch)


def scale_resolutions(ax: Axes, span: Span) -> None:
    """Give the x axis its limits, its ticks and its name."""
    low, high, stretch = span
    if stretch.is_even:
        digits = 3 + abs(np.log10(high - low))
        n_bins = int(np.clip(size_of(ax)[0] / (FONT_SIZE * min(digits, 8)), 2, 10))
        locator = matplotlib("ticker").MaxNLocator(n_bins, steps=[1, 2, 5, 10])
        ticks = locator.tick_values(max(low, 0), high)
        ax.set_xticks(ticks[(ticks >= max(low, 0)) & (ticks <= high)])
        ax.ticklabel_format(axis="x", useOffset=high - low < 1e-5 * high)
    else:
        _canvas.stretch_axis(ax, stretch, max(low, 0), high)
    ax.set_xlim(low, high)
    ax.set_xlabel(stretch.label("Resolution"), size=FONT_SIZE + 1)
    ax.tick_params(axis="x", labelsize=FONT_SIZE)


def draw_resolution_axis(ax: Axes, span: Span, n_rows: int) -> None:
    scale_resolutions(ax, span)
    ax.set(ylim=(n_rows - 0.5, -0.5), yticks=[])
    ax.tick_params(axis="y", length=0)
    ax.spines[["left", "right", "top"]].set_visible(False)
    ax.grid(False, axis="y")
    ax.grid(True, axis="x", color=GRAY, alpha=0.22, linewidth=0.6)
    ax.set_axisbelow(True)


def draw_merges(ax: Axes, tree: Tree, rows: Array, colors: list[str], starts: Array) -> Array:
    """One upright line for each merge, however many parts it has, and a stem to each part.

    Node k lies in ``rows[k]``, and its stem begins at ``starts[k]``. `colors` has the colour of
    each cluster of the tree. Returns the row, often a fraction, of each cluster's stem.
    """
    n, edge = len(rows), max(ax.get_xlim())
    x, y, color = [*starts.tolist(), *tree.heights[n:].tolist()], rows.tolist(), list(colors)
    uprights, stems, open_ends = [], [], []
    for merge, parts in enumerate(tree.children()[n:], n):
        top, bottom = min(y[part] for part in parts), max(y[part] for part in parts)
        y.append((top + bottom) / 2)
        if np.isinf(x[merge]):
            open_ends = [[(x[part], y[part]), (edge, y[part])] for part in parts]
            break
        uprights.append(([(x[merge], top), (x[merge], bottom)], color[merge]))
        stems += [([(x[part], y[part]), (x[merge], y[part])], color[merge]) for part in parts]
    lines = matplotlib("collections").LineCollection
    for gid, drawn in [("stems", stems), ("merges", uprights)]:
        segments, inks = [line for line, _ in drawn], [ink for _, ink in drawn]
        widths = [1 if ink == GRAY else 1.6 for ink in inks] or [1]
        ax.add_collection(
            lines(segments, colors=inks, linewidths=widths, capstyle="projecting", gid=gid), False
        )
    if open_ends or n == 1:
        open_ends = open_ends or [[(x[0], y[0]), (edge, y[0])]]
        style = {"colors": GRAY, "linewidths": 1.3, "linestyles": ":", "gid": "never merge"}
        ax.add_collection(lines(open_ends, **style), False)
        add_notes(ax, ["Dotted: never merge"])
    return np.array(y)


def merge_colors(tree: Tree, labels: Array, colors: dict[int, str]) -> list[str]:
    """For each cluster of the tree, the colour of the label that all its nodes have, or grey."""
    shared = labels.tolist()
    for parts in tree.children()[len(labels) :]:
        shared.append(shared[parts[0]] if len({shared[part] for part in parts}) == 1 else -1)
    return [colors.get(label, GRAY) for label in shared]


def draw_labels(ax: Axes, labels: Array, colors: dict[int, str], indent: float) -> dict[int, Any]:
    """A numbered bar beside each run of rows with one label. Returns each label's longest bar."""
    width, height = size_of(ax)
    size = _canvas.font_size_for(height, len(labels)) - 1
    across = min((width_of(map(str, colors), size) + 5) / width, 0.25)
    left = 1 - across - indent / width if ax.xaxis_inverted() else indent / width
    place: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "zorder": 3}
    row, longest = 0, dict[int, Any]()
    for label, run in groupby(labels.tolist()):
        count = len(list(run))
        if color := colors.get(label):
            bar = matplotlib("patches").Rectangle(
                (left, row - 0.42), across, count - 0.16, facecolor=color, linewidth=0, **place
            )
            ax.add_artist(bar).set_gid(f"cluster {label}")
            longest[label] = max(bar, longest.get(label, bar), key=lambda bar: bar.get_height())
            text = ax.text(left + across / 2, row + (count - 1) / 2, str(label), **place)
            text.set(size=size, color=ink_on(color), ha="center", va="center_baseline")
        row += count
    return longest


def draw_cut(ax: Axes, fit: CutTree) -> None:
    """The line of the cut, with its resolution above it."""
    if (resolution := fit.resolution) is None:
        return
    low, high = sorted(ax.get_xlim())
    text = f"cut at {fit.resolution_text(resolution)}"
    if low <= resolution <= high:
        ink = _canvas.text_color()
        ax.axvline(resolution, color=ink, linestyle=(0, (4, 3)), linewidth=0.8, zorder=1, gid="cut")
    else:
        text += ", off the axis"
    to_fraction = ax.transScale + ax.transLimits
    along = to_fraction.transform((np.clip(resolution, low, high), 0))[0]
    half = min(width_of([text]) / 2 / size_of(ax)[0], 0.5)
    x = to_fraction.inverted().transform((min(max(along, half), 1 - half), 0))[0]
    style = {"size": FONT_SIZE - 1, "ha": "center", "va": "bottom", **PLAIN}
    ax.annotate(text, (x, 1), (0, 2), ("data", "axes fraction"), "offset points", **style)


def add_notes(ax: Axes, notes: list[str]) -> None:
    """Further lines under the axis, broken where they are wider than it."""
    lines = [_canvas.wrapped(note, size_of(ax)[0], FONT_SIZE + 1) for note in notes]
    ax.xaxis.label.set_text("\n".join([ax.get_xlabel(), *lines]))
