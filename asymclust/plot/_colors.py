"""Colours that stay distinct under the common kinds of colour blindness."""

from collections import Counter

import numpy as np
import pandas as pd

from asymclust._runtime import Array

#: Okabe and Ito's palette without its black and its faint yellow, then two of Paul Tol's.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9", "#882255")
BLUE, VERMILION = PALETTE[:2]
#: Lighter than the green and the pink, which lose their hue for some readers.
GRAY = "#B6B6B6"


def cluster_colors(labels: Array, drawn: Array) -> dict[int, str]:
    """A colour for each cluster of several nodes, such that neighbours in `drawn` differ."""
    sizes = np.bincount(labels + 1)
    large = [label for label in pd.unique(drawn).tolist() if label >= 0 and sizes[label + 1] > 1]
    return {label: PALETTE[k % len(PALETTE)] for k, label in enumerate(large)}


def matching_colors(
    colors: dict[int, str], model: Array, own: dict[int, str], drawn: Array
) -> dict[int, str]:
    """Recolour the clusters in `own` like those of `model` with which they share most nodes."""
    matched: dict[int, str] = {}
    free = dict(colors)
    for (theirs, ours), _ in Counter(
        zip(model.tolist(), drawn.tolist(), strict=True)
    ).most_common():
        if theirs in free and ours in own and ours not in matched:
            matched[ours] = free.pop(theirs)
    rest = [label for label in own if label not in matched]
    return matched | {
        label: PALETTE[k % len(PALETTE)] for k, label in enumerate(rest, start=len(colors))
    }


def told_apart(colors: dict[int, str], drawn: Array) -> dict[int, str]:
    """Recolour each cluster that has the colour of the one before it in `drawn`."""
    order = [label for label in pd.unique(drawn).tolist() if label in colors]
    colors = dict(colors)
    for k in range(1, len(order)):
        if colors[order[k]] == colors[order[k - 1]]:
            near, uses = {colors[label] for label in order[k : k + 2]}, Counter(colors.values())
            colors[order[k]] = min((c for c in PALETTE if c not in near), key=uses.__getitem__)
    return colors


def ink_on(color: str) -> str:
    """Black or white, whichever reads better on a colour of the palette."""
    red, green, blue = bytes.fromhex(color[1:])
    return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 140 else "white"
