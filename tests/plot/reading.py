"""Read back from axes what was drawn on them."""

from itertools import combinations

import numpy as np
from matplotlib.text import Text
from scipy import sparse


def with_gid(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def segments(ax, gid):
    return [line for lines in with_gid(ax, gid) for line in lines.get_segments()]


def strings(texts):
    return [text.get_text() for text in texts]


def caption(ax):
    return [line for text in with_gid(ax, "caption") for line in text.get_text().splitlines()]


def drawn_ultrametric(ax, n_rows):
    """Where the rows meet, found by following the lines from each leaf to the root."""
    uprights = sorted((x, top, bottom) for (x, top), (_, bottom) in segments(ax, "merges"))
    stems = {(y, end) for (_, y), (end, _) in segments(ax, "stems")}
    u = np.where(np.eye(n_rows), 0, np.inf)
    parts = {float(row): [row] for row in range(n_rows)}
    for x, top, bottom in uprights:
        joined = [parts.pop(y) for y in sorted(parts) if top <= y <= bottom and (y, x) in stems]
        assert len(joined) > 1
        for first, second in combinations(joined, 2):
            u[np.ix_(first, second)] = u[np.ix_(second, first)] = x
        parts[(top + bottom) / 2] = [row for part in joined for row in part]
    return u


def bars(ax, n_rows):
    """The label and the colour of the bar beside each row, or -1 and None."""
    labels, colors = [-1] * n_rows, [None] * n_rows
    for bar in ax.patches:
        for row in range(n_rows):
            if bar.get_y() < row < bar.get_y() + bar.get_height():
                labels[row], colors[row] = int(bar.get_gid().split()[1]), bar.get_facecolor()
    return labels, colors


def rendered_text(figure, monkeypatch):
    """Each text that is painted, with its box in pixels."""
    painted, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            painted[text] = Text.get_window_extent(text, renderer)

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.canvas.draw()
    return painted


def assert_readable(figure, monkeypatch):
    """Every text is large enough, inside the figure, and clear of the others."""
    painted = rendered_text(figure, monkeypatch)
    assert len(painted) > 5
    for text, box in painted.items():
        assert text.get_size() >= 6.5, text
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
    boxes = {text: box.padded(-0.5) for text, box in painted.items()}
    assert not [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])]


def caterpillar(n):
    """A path whose nodes merge one by one, at 1, 2, 3..."""
    steps = np.arange(1.0, n)
    return sparse.diags_array([steps, steps], offsets=[1, -1], format="csr")
