"""Colours that stay distinct under the common kinds of colour blindness."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from colorsys import hsv_to_rgb
from itertools import count, pairwise

import numpy as np

from asymclust._runtime import Array

#: Okabe and Ito's palette without its black and its faint yellow, then two of Paul Tol's.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9", "#882255")
BLUE, VERMILION = PALETTE[:2]
#: Lighter than the green and the pink, which lose their hue for some readers.
GRAY = "#B6B6B6"
#: For the clusters, where colour stands for known groups.
DARK_GRAYS = ("#222222", "#858585")


def cluster_colors(labels: Array, palette: Sequence[str] = PALETTE) -> dict[int, str]:
    """A colour for each label but -1. The largest clusters come first, in every plot."""
    sizes = np.bincount(labels + 1)[1:]
    ranked = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    return {label: palette[k % len(palette)] for k, label in enumerate(ranked.tolist())}


def told_apart(
    colors: dict[int, str], *lines: Array, palette: Sequence[str] = PALETTE
) -> dict[int, str]:
    """The colours of the clusters in the `lines` of labels, changed so that neighbours differ.

    Labels without a colour do not part two neighbours. A cluster that comes earlier in `colors`
    keeps its colour. One that touches clusters of every colour of the palette gets a new one.
    """
    neighbors: defaultdict[int, set[int]] = defaultdict(set)
    for line in lines:
        labels = [label for label in line.tolist() if label in colors]
        for a, b in pairwise([*labels[:1], *labels]):
            neighbors[a].add(b)
            neighbors[b].add(a)
    wishes = {label: color for label, color in colors.items() if label in neighbors}
    chosen: dict[int, str] = {}
    uses = Counter(wishes.values())
    for label, color in wishes.items():
        taken = {chosen.get(other) for other in neighbors[label]}
        if color in taken:
            wanted = {wishes[other] for other in neighbors[label]}
            free = sorted(palette, key=lambda color: (color in wanted, uses[color]))
            offers = _then_new_colors(free, in_gray=palette == DARK_GRAYS)
            color = next(color for color in offers if color not in taken)
            uses[color] += 1
        chosen[label] = color
    return chosen


def _then_new_colors(colors: list[str], in_gray: bool) -> Iterator[str]:
    yield from colors
    for k in count():
        step = (0.55 + 0.618 * k) % 1  # the golden ratio keeps the steps far apart
        rgb = (0.6 * step,) * 3 if in_gray else hsv_to_rgb((step + 0.65) % 1, 0.6, 0.65)
        yield "#" + bytes(round(255 * part) for part in rgb).hex()


def ink_on(color: str) -> str:
    """Black or white, whichever reads better on a colour of the palette."""
    red, green, blue = bytes.fromhex(color[1:])
    return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 140 else "white"
