"""What all plots share: axes, and text that fits on them. Lengths are in points."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from textwrap import fill
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from asymclust._runtime import Array, Interval, import_extra, shortened, validate_params, writable
from asymclust.hierarchy import Stretch

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:  # for annotations, since matplotlib loads only when the first plot is drawn
    Axes = Any

FONT_SIZE = 9.0
#: The height of a row of text, in font sizes.
LEADING = 1.25
#: Text properties under which a dollar sign is a dollar sign.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

_LONGEST_NAME = 80
#: Marks the figures that a plot made for itself, and so may enlarge.
_OWN_FIGURE = "asymclust"


def checked(**constraints: list[Any]) -> Any:
    """A decorator that checks a plot's title and these of its arguments."""
    constraints = {"title": [str, None]} | constraints
    return validate_params(constraints, prefer_skip_nested_validation=True)


def at_least(number: int) -> Interval:
    return Interval(Integral, number, None, closed="left")


def matplotlib(module: str) -> ModuleType:
    return import_extra(f"matplotlib.{module}", "plot")


def new_axes(
    width: float, height: float, *, left: float = 0, right: float = 0, bottom: float = 0
) -> Axes:
    """Axes of about this size, in a figure with room for a title and for these margins."""
    left, right, bottom, top = left + 12, right + 12, bottom + 12, 30
    across, up = left + width + right, bottom + height + top
    figure = matplotlib("pyplot").figure(figsize=(across / 72, up / 72), layout="constrained")
    figure.set_gid(_OWN_FIGURE)
    ax = figure.add_subplot()
    ax.set_position((left / across, bottom / up, width / across, height / up))
    ax.set_in_layout(True)  # which set_position turns off
    return ax


def size_of(ax: Axes) -> tuple[float, float]:
    return 72 * ax.bbox.width / ax.figure.dpi, 72 * ax.bbox.height / ax.figure.dpi


def font_size_for(height: float, n_rows: int) -> float:
    """The largest usual size at which so many rows of text do not touch."""
    return min(FONT_SIZE, height / n_rows / LEADING)


def row_height(n_rows: int) -> float:
    """Roomy for a few rows, and tight for many."""
    return min(max(560 / n_rows, 10.5), 20)


def width_of(texts: Iterable[str], size: float = FONT_SIZE) -> float:
    """The width of the widest text."""
    font = matplotlib("font_manager").FontProperties(size=size)
    measure = matplotlib("textpath").text_to_path.get_text_width_height_descent
    # Hinting makes small text on a screen a little wider than its outline.
    return 1.04 * max((measure(text, font, ismath=False)[0] for text in texts), default=0)


def wrapped(text: str, width: float, size: float = FONT_SIZE) -> str:
    """A text in lines that are about so wide."""
    return fill(text, max(int(len(text) * width / max(width_of([text], size), 1)), 20))


def count_touching(boxes: Array, others: Array) -> Array:
    """For each box, as left, bottom, right and top, how many of the others it touches."""
    overlap = (boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])
    return overlap.all(axis=2).sum(axis=1)


def as_text(name: Any) -> str:
    """A name on one line, as any file can hold it."""
    return shortened(name, _LONGEST_NAME)


def text_color() -> Any:
    return matplotlib("pyplot").rcParams["text.color"]


def draw_title(ax: Axes, title: str | None, default: str = "", pad: float | None = None) -> None:
    """The user's title, or else the plot's own. A long one shrinks a little, and then wraps."""
    text = default if title is None else writable(title)
    fitting = (FONT_SIZE + 2) * size_of(ax)[0] / max(width_of(text.split("\n"), FONT_SIZE + 2), 1)
    size = min(FONT_SIZE + 2, max(fitting, FONT_SIZE - 2))
    ax.set_title(text, size=size, pad=pad, wrap=fitting < size, **PLAIN)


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


def add_caption(ax: Axes, lines: Sequence[str]) -> None:
    """Lines of text below all that is drawn so far."""
    if lines:
        style = {"size": FONT_SIZE, "ha": "center", "va": "top", "gid": "caption", **PLAIN}
        below = (0, -_depth(ax) - 4)
        ax.annotate("\n".join(lines), (0.5, 0), below, "axes fraction", "offset points", **style)
        _enlarge(ax, len(lines) * LEADING * FONT_SIZE)


def add_legend(ax: Axes, handles: Sequence[Any], title: str | None = None) -> None:
    """A legend below all that is drawn so far, in as many columns as fit.

    A tuple of handles is drawn as one, with the label of the last.
    """
    if not handles:
        return
    texts = [(own[-1] if isinstance(own, tuple) else own).get_label() for own in handles]
    widths = np.array([width_of([text]) + 3.6 * FONT_SIZE for text in texts])
    n_columns = max(
        k
        for k in range(1, len(texts) + 1)
        if k == 1 or sum(map(max, np.array_split(widths, k))) <= size_of(ax)[0]
    )
    n_rows = -(-len(handles) // n_columns)
    shift = matplotlib("transforms").ScaledTranslation
    legend = ax.legend(
        handles,
        [""] * len(handles),  # matplotlib would drop a name that begins with an underscore
        title=title,
        ncols=n_columns,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + shift(0, -_depth(ax) / 72, ax.figure.dpi_scale_trans),
        frameon=False,
        fontsize=FONT_SIZE,
        title_fontsize=FONT_SIZE,
        borderaxespad=0.2,
        columnspacing=1.2,
        handlelength=1.8,
        handletextpad=0.6,
        labelspacing=0.35,
    )
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set(text=text, **PLAIN)
    _enlarge(ax, (n_rows + bool(title)) * 1.45 * FONT_SIZE + 6)


def _depth(ax: Axes) -> float:
    """How far ticks, labels and captions reach below the axes."""
    box: Any = ax.get_tightbbox()
    return max(72 * (ax.bbox.y0 - box.y0) / ax.figure.dpi, 0)


def _enlarge(ax: Axes, height: float) -> None:
    """Add room below the axes, unless the figure is the user's."""
    figure: Any = ax.figure
    if figure.get_gid() == _OWN_FIGURE:
        before = 72 * figure.get_figheight()
        after, (left, bottom, width, tall) = before + height, ax.get_position(original=True).bounds
        figure.set_figheight(after / 72)
        ax.set_position((left, (bottom * before + height) / after, width, tall * before / after))
        ax.set_in_layout(True)
