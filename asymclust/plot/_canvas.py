"""Axes, and text that fits on them. Lengths are in points."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING, Any

from asymclust._runtime import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FONT_SIZE = 9.0
#: The height of a row of text, in font sizes.
LEADING = 1.25
#: Text properties under which a dollar sign is a dollar sign.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

_LONGEST_NAME = 80


def matplotlib(module: str) -> ModuleType:
    return import_extra(f"matplotlib.{module}", "plot")


def new_axes(
    width: float, height: float, *, left: float = 0, right: float = 0, bottom: float = 0
) -> Axes:
    """Axes of about this size, in a figure with room for a title and for these margins."""
    left, right, bottom, top = left + 12, right + 12, bottom + 12, 30
    across, up = left + width + right, bottom + height + top
    figure = matplotlib("pyplot").figure(figsize=(across / 72, up / 72), layout="constrained")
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


def as_text(name: Any) -> str:
    """A name on one line. A very long one loses its middle, since ends tell names apart."""
    text = " ".join(str(name).split())
    if len(text) <= _LONGEST_NAME:
        return text
    return f"{text[: _LONGEST_NAME - 21]}…{text[-20:]}"
