"""How much a file may expand to, so that a small file cannot exhaust memory."""

LIMITS = {
    "bytes": 2**31,
    "bytes in a line": 2**22,
    "lines": 100_000_000,
    "cells": 400_000_000,
    "workbook cells": 50_000_000,
    "rows in a matrix": 200_000,
}
#: Compressed data may expand to this many bytes, or by this ratio if that is more.
EXPANSION = {"bytes": 2**29, "ratio": 50}


def check_expansion(size: int, packed: int) -> None:
    """Refuse to unpack `size` bytes from `packed` bytes, if no real table is that repetitive."""
    check_size(size, "bytes")
    if size > max(EXPANSION["bytes"], EXPANSION["ratio"] * packed):
        raise ValueError(
            f"The file is too large: it expands to more than the limit of {EXPANSION['bytes']:,} "
            f"bytes, and to more than {EXPANSION['ratio']} times its size. "
            "If you trust it, unpack it first, or save it as plain text."
        )


def check_size(size: int, unit: str) -> None:
    """Refuse a `size` above the limit for its `unit`."""
    if size > LIMITS[unit]:
        raise ValueError(
            f"The file is too large: it expands to more than the limit of {LIMITS[unit]:,} {unit}. "
            "Remove what is not part of the table, or load it with pandas and pass the DataFrame "
            "to from_edgelist or straight to an estimator."
        )
