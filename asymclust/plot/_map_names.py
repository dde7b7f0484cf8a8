"""The names of the clusters on a map, placed so that none touch. Lengths are in points."""

from textwrap import wrap
from typing import Any

import numpy as np

from asymclust._runtime import Array, count, import_extra, shortened
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, LEADING, PLAIN, Axes, matplotlib
from asymclust.plot._cut_tree import CutTree
from asymclust.plot._territories import Territories

_MOST_LABELLED, _MOST_IN_KEY = 500, 60
#: Where a text's box is probed for the land under it, in half its size from its middle.
_PROBES = np.mgrid[-1:1:7j, -1:1:3j].reshape(2, -1).T


def write_names(
    ax: Axes, land: Territories, fit: CutTree, clusters: list[int], names: Array | None
) -> list[str]:
    """Give the clusters in turn the longest text that fits, and return a key to the bare labels."""
    shapely = import_extra("shapely", "geo")
    writer = _Writer(ax, land, FONT_SIZE if len(clusters) <= 30 else FONT_SIZE - 2.5)
    n_unlabelled, bare, apart = len(clusters), {}, []
    for label, members in fit.leading_members(clusters[:_MOST_LABELLED]).items():
        home = shapely.point_on_surface(land.areas[members[0]])
        main, *rest = sorted(shapely.get_parts(land.clusters[label]), key=home.distance)
        apart += [(label, piece) for piece in rest if writer.has_room(piece)]
        leading = [] if names is None else [shortened(name, 30) for name in names[members[:3]]]
        texts = [(str(label), 1.0)]
        if leading:
            first, *others = wrap(leading[0], 15, break_long_words=False) or [""]
            one = "\n".join([f"{label}: {first}", *others])
            texts = [(f"{label}: " + ";\n".join(leading), 0.03), (one, 0.35), *texts]
        for text, most_astray in texts:
            if writer.write(label, text, main, home, most_astray):
                n_unlabelled -= 1
                if leading and text == str(label):
                    bare[label] = f"{label}:\N{NO-BREAK SPACE}{leading[0]}"
                break
    for label, piece in apart:  # colours repeat, so they alone do not say whose a piece is
        writer.write(label, str(label), piece, piece.centroid, 0.35)
    key = "; ".join(bare[label] for label in sorted(bare)) if len(bare) <= _MOST_IN_KEY else ""
    lines = _canvas.wrapped(key, 0.95 * _canvas.size_of(ax)[0]).splitlines()
    return [*lines, f"Not labelled: {count(n_unlabelled, 'cluster')}"] if n_unlabelled else lines


class _Writer:
    """Writes on a map, and remembers where."""

    def __init__(self, ax: Axes, land: Territories, size: float) -> None:
        self.shapely = import_extra("shapely", "geo")
        self.ax, self.size, self.taken = ax, size, np.empty((0, 4))
        self.land = self.shapely.union_all(land.clusters)
        self.limits = np.array([ax.get_xlim(), ax.get_ylim()])
        #: The length of a point, along x and along y.
        self.unit = np.ptp(self.limits, axis=1) / _canvas.size_of(ax)

    def has_room(self, piece: Any) -> bool:
        return piece.area / self.unit.prod() > 2 * self.size**2

    def write(self, label: int, text: str, piece: Any, home: Any, most_astray: float) -> bool:
        """Write in a `piece` of land, near `home`, if a free spot has the text mostly on it.

        `most_astray` is the share that may lie on other land. The sea counts for a third as much.
        """
        contains, (left, bottom, right, top) = self.shapely.contains_xy, piece.bounds
        grid = np.mgrid[left:right:14j, bottom:top:14j].reshape(2, -1).T
        spots = np.vstack([piece.point_on_surface().coords, grid[contains(piece, *grid.T)]])
        lines = text.split("\n")
        width, height = _canvas.width_of(lines, self.size) + 3, len(lines) * LEADING * self.size
        half = self.unit * [width, height] / 2
        probes = (spots[:, None] + half * _PROBES).T
        costs = np.where(contains(self.land, *probes), 1, 1 / 3) * ~contains(piece, *probes)
        astray, boxes = costs.mean(axis=0), np.hstack([spots - half, spots + half])
        fits = (astray <= most_astray) & (_canvas.count_touching(boxes, self.taken) == 0)
        fits &= (abs(spots - self.limits.mean(axis=1)) + half <= np.ptp(self.limits, 1) / 2).all(1)
        if fits.any():
            distance = np.hypot(*((spots - home.coords[0]) / self.unit).T) / width
            best = np.where(fits, 6 * astray + distance, np.inf).argmin()
            self.taken = np.vstack([self.taken, boxes[best]])
            halo = matplotlib("patheffects").withStroke(linewidth=1.8, foreground="w", alpha=0.8)
            drawn = self.ax.text(spots[best, 0], spots[best, 1], text, path_effects=[halo], **PLAIN)
            drawn.set(size=self.size, color="k", ha="center", va="center", gid=f"cluster {label}")
        return fits.any()
