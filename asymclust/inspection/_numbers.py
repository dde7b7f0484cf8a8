"""Resolutions as text."""

from collections.abc import Callable, Iterable


def formatter(values: Iterable[float], digits: int = 4) -> Callable[[float], str]:
    """A format with `digits` significant digits, or as many more as tell all `values` apart."""
    distinct = set(values)
    while len({f"{value:.{digits}g}" for value in distinct}) < len(distinct):
        digits += 1

    def show(value: float) -> str:
        return repr(float(f"{value + 0.0:.{digits}g}")).removesuffix(".0")

    return show
