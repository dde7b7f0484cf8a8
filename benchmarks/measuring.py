"""Time, peak memory and tables, for the speed benchmarks."""

import ctypes
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path


def seconds(call: Callable[[], object]) -> float:
    """The best of up to five runs; of two, if they are slow."""
    times: list[float] = []
    while len(times) < 2 or (len(times) < 5 and sum(times) < 3):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes(call: Callable[[], object]) -> float:
    """How far the resident memory rises during a call. NaN without Linux and glibc."""
    try:
        ctypes.CDLL("libc.so.6").malloc_trim(0)  # or memory that was freed is used again unseen
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        call()
        return float("nan")
    before = resident_bytes()
    call()
    return resident_bytes("VmHWM") - before


def resident_bytes(field: str = "VmRSS") -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As reStructuredText, for the manual."""
    cells = [[_format(cell) for cell in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    rule = "  ".join("=" * width for width in widths)
    print(f"\n{title}\n", rule, lines[0], rule, *lines[1:], rule, sep="\n", flush=True)


def _format(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.{0 if cell >= 10 else 1 if cell >= 1 else 2}f}"
    return str(cell)
