"""Links as arrows between the places of a ring."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from asymclust._typing import Array
from asymclust.inspection._numbers import formatter
from asymclust.plot._canvas import FONT_SIZE, matplotlib, width_of
from asymclust.plot._colors import BLUE, GRAY, VERMILION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHAIN_COLORS = {"forward": BLUE, "backward": VERMILION}
#: The most arrows that bear their dissimilarity.
_MOST_VALUES = 14
#: How far apart, in points, the arrows between one pair of nodes run.
_LANE = 13


class Arrow(NamedTuple):
    source: int
    target: int
    value: float
    #: "forward" or "backward" in an explanation, and otherwise empty.
    chain: str = ""


def draw_arrows(ax: Axes, places: Array, arrows: list[Arrow], radius: float) -> list[Any]:
    """Draw the arrows, and return what the legend must say of them."""
    bends = _bends(places, arrows, radius)
    faint = {"color": GRAY, "linewidth": 0.9, "alpha": 1 if len(arrows) < 150 else 0.55}
    for arrow, bend in zip(arrows, bends, strict=True):
        bold = {"color": _CHAIN_COLORS.get(arrow.chain), "linewidth": 2, "zorder": 2}
        patch = matplotlib("patches").FancyArrowPatch(
            places[arrow.source],
            places[arrow.target],
            arrowstyle="-|>,head_length=0.55,head_width=0.2",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=13 if len(places) < 40 or arrow.chain else 9,
            shrinkA=4,
            shrinkB=4,
            gid=arrow.chain or "link",
            **(bold if arrow.chain else faint),
        )
        ax.add_artist(patch)
    few = len(arrows) <= _MOST_VALUES
    valued = [pair for pair in zip(arrows, bends, strict=True) if few or pair[0].chain]
    if len(valued) <= _MOST_VALUES:
        _write_values(ax, places, valued, radius)
    return [
        matplotlib("lines").Line2D([], [], color=color, linewidth=2, label=chain)
        for chain, color in _CHAIN_COLORS.items()
        if any(arrow.chain == chain for arrow in arrows)
    ]


def _bends(places: Array, arrows: list[Arrow], radius: float) -> list[float]:
    """How much each arrow curves to its right: inwards, and apart from others between its ends."""
    pairs = Counter(frozenset(arrow[:2]) for arrow in arrows)
    lanes: Counter[frozenset[int]] = Counter()
    bends = []
    for arrow in arrows:
        pair = frozenset(arrow[:2])
        (x0, y0), (x1, y1) = places[min(pair)], places[max(pair)]
        length = np.hypot(x1 - x0, y1 - y0)
        # The centre's distance to the right of the chord: near 1 for neighbours, 0 for opposites.
        inwards = (x1 * y0 - x0 * y1) / length
        apart = (lanes[pair] - (pairs[pair] - 1) / 2) * min(2 * _LANE / radius / length, 0.4)
        lanes[pair] += 1
        bend = (0.3 * inwards if len(places) > 6 else 0) + apart
        bends.append(bend if arrow.source < arrow.target else -bend)
    return bends


def _write_values(
    ax: Axes, places: Array, valued: list[tuple[Arrow, float]], radius: float
) -> None:
    """Put each dissimilarity on its arrow, as near the middle as is free."""
    show, size = formatter([arrow.value for arrow, _ in valued], digits=3), FONT_SIZE - 1
    box = np.array([width_of([show(arrow.value) for arrow, _ in valued], size) + 5, size + 4])
    along = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74])[:, None]
    paper = {"facecolor": ax.get_facecolor(), "linewidth": 0, "boxstyle": "round,pad=0.15"}
    taken = places
    for arrow, bend in valued:
        start, end = places[arrow.source], places[arrow.target]
        control = (start + end) / 2 + bend * (end - start)[::-1] * [1, -1]
        spots = (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end
        room = (abs(spots[:, None] - taken) * radius / box).max(axis=2).min(axis=1)
        spot = spots[np.minimum(room, 1).argmax()]
        taken = np.vstack([taken, spot])
        color = _CHAIN_COLORS.get(arrow.chain)
        style = {"size": size, "color": color, "ha": "center", "va": "center", "bbox": paper}
        ax.text(*spot, show(arrow.value), zorder=4, **style)
