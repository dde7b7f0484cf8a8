"""Links as arrows between the places of a ring."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from asymclust._runtime import Array, Links, formatter
from asymclust.plot._canvas import FONT_SIZE, Axes, matplotlib, width_of
from asymclust.plot._colors import BLUE, VERMILION

_LINK_COLOR = "#8C8C8C"
_CHAIN_COLORS = {"forward": BLUE, "backward": VERMILION}
#: The most arrows that bear their value.
_MOST_VALUES = 14
#: Among more arrows than this, only the strongest of each node are dark.
_MOST_ALIKE = 40
#: How far apart, in points, the arrows between one pair of nodes run.
_LANE = 18
#: The points of an arrow's curve where its value may stand, from the middle outwards.
_SPOTS = sorted(range(10, 31), key=lambda point: abs(point - 20))


class Arrow(NamedTuple):
    source: int
    target: int
    value: float
    #: "forward" or "backward" in an explanation, and otherwise empty.
    chain: str = ""


def draw_arrows(ax: Axes, places: Array, arrows: list[Arrow], radius: float) -> list[Any]:
    """Draw the arrows, which come strongest first, and return what the legend must say of them."""
    bends = _bends(places, arrows, radius)
    has_chains = any(arrow.chain for arrow in arrows)
    alpha = min(9 / np.sqrt(len(arrows) + 1), 0.5 if has_chains else 1)
    faint = {"color": _LINK_COLOR, "linewidth": 0.9, "alpha": alpha}
    dark = {"color": "#333333", "linewidth": 1, "zorder": 1.5}
    stands_out = np.zeros(len(arrows), bool)
    if len(arrows) > _MOST_ALIKE and not has_chains:
        stands_out = _strongest_of_a_node(*np.transpose([arrow[:2] for arrow in arrows]))
        faint |= {"linewidth": 0.6, "alpha": 0.5 * min(alpha, 0.8)}
    head = np.clip(radius / 6, 6, 13)
    for arrow, bend, is_dark in zip(arrows, bends, stands_out, strict=True):
        bold = {"color": _CHAIN_COLORS.get(arrow.chain), "linewidth": 2, "zorder": 2}
        patch = matplotlib("patches").FancyArrowPatch(
            places[arrow.source],
            places[arrow.target],
            arrowstyle="-|>,head_length=0.55,head_width=0.2",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=head if len(places) < 40 or arrow.chain else 0.7 * head,
            shrinkA=4,
            shrinkB=4,
            in_layout=False,
            gid=arrow.chain or "link",
            **(bold if arrow.chain else dark if is_dark else faint),
        )
        ax.add_artist(patch)
    few = len(arrows) <= _MOST_VALUES
    valued = [pair for pair in zip(arrows, bends, strict=True) if few or pair[0].chain]
    if len(valued) <= _MOST_VALUES:
        _write_values(ax, places, valued, radius)
    line = matplotlib("lines").Line2D
    if stands_out.any():
        kinds = {"a node's strongest link out or in": dark, "other link": faint}
        return [line([], [], label=label, **style) for label, style in kinds.items()]
    return [
        line([], [], color=color, linewidth=2, label=chain)
        for chain, color in _CHAIN_COLORS.items()
        if any(arrow.chain == chain for arrow in arrows)
    ]


def _strongest_of_a_node(source: Array, target: Array) -> Array:
    """Of links with the strongest first, whether each is the first from or to some node."""
    found = np.zeros(len(source), bool)
    for ends in source, target:
        found[np.unique(ends, return_index=True)[1]] = True
    return found


def strongest_links(links: Links, count: int | None) -> Links:
    """Up to `count` of links that come strongest first, beginning with each node's out and in."""
    ranked = np.argsort(~_strongest_of_a_node(links.source, links.target), kind="stable")
    return links.select(np.sort(ranked[:count]))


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
        lane, outermost = min(2 * _LANE / radius / length, 0.4), (pairs[pair] - 1) / 2
        middle = 0.3 * inwards if len(places) > 14 else 0
        if len(places) > 4 and abs(inwards) > 0.75:  # a bulge here would run into the names
            middle = np.copysign(max(abs(middle), outermost * lane), inwards)
        bend = middle + (lanes[pair] - outermost) * lane
        lanes[pair] += 1
        bends.append(bend if arrow.source < arrow.target else -bend)
    return bends


def _write_values(
    ax: Axes, places: Array, valued: list[tuple[Arrow, float]], radius: float
) -> None:
    """Put each value on its arrow, as near the middle as is free of the others."""
    show, size = (
        formatter([arrow.value for arrow, _ in valued], digits=3),
        min(FONT_SIZE - 1, radius / 8),
    )
    box = np.array([width_of([show(arrow.value) for arrow, _ in valued], size) + 5, size + 4])
    paper = {"facecolor": ax.get_facecolor(), "linewidth": 0, "boxstyle": "round,pad=0.15"}
    curves = np.array([_curve(places[a.source], places[a.target], bend) for a, bend in valued])
    taken = places

    def room(spots: Array, others: Array) -> Array:
        return (abs(spots[:, None] - others) * radius / box).max(axis=2).min(axis=1, initial=9)

    for k, (arrow, _) in enumerate(valued):
        spots = curves[k, _SPOTS]
        from_arrows = 1.5 * room(spots, np.delete(curves, k, axis=0).reshape(-1, 2))
        spot = spots[(3 * room(spots, taken).clip(max=1) + from_arrows.clip(max=1)).argmax()]
        taken = np.vstack([taken, spot])
        text = ax.text(spot[0], spot[1], show(arrow.value), ha="center", va="center", bbox=paper)
        text.set(size=size, color=_CHAIN_COLORS.get(arrow.chain, text.get_color()), zorder=4)


def _curve(start: Array, end: Array, bend: float) -> Array:
    """41 points along an arrow."""
    along = np.linspace(0, 1, 41)[:, None]
    control = (start + end) / 2 + bend * (end - start)[::-1] * [1, -1]
    return (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end
