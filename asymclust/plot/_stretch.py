"""An x axis on an uneven scale."""

import numpy as np

from asymclust.hierarchy import Stretch
from asymclust.plot._canvas import Axes, size_of, width_of


def stretch_axis(ax: Axes, stretch: Stretch, low: float, high: float) -> None:
    """Put the x axis on a scale, with round ticks from `low` to `high` that do not touch."""
    ax.set_xscale("function", functions=(stretch.forward, stretch.inverse))
    start, end = stretch.forward(low), stretch.forward(high)
    points = 0.85 * size_of(ax)[0] / (end - start)
    spots = stretch.inverse(np.linspace(start, end, 60))
    largest, smallest = np.log10([max(abs(low), abs(high)), stretch.width / 4]).astype(int)
    ticks: dict[float, str] = {}
    for power in range(largest, smallest - 2, -1):
        for step in 10.0**power * np.array([1, 0.5, 0.2]):
            for text in (f"{k * step + 0:.12g}" for k in np.unique(np.round(spots / step))):
                tick, room = float(text), (width_of([text]) + 10) / points
                gaps = abs(stretch.forward(np.array(list(ticks))) - stretch.forward(tick))
                if low <= tick <= high and (gaps > room).all():
                    ticks[tick] = text
    ax.set_xticks(sorted(ticks), [ticks[tick] for tick in sorted(ticks)])
