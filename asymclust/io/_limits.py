"""How much a file may expand to, so that a small file cannot exhaust memory."""

LIMITS = {
    "bytes": 2**31,
    "lines": 100_000_000,
    "cells": 400_000_000,
    "workbook cells": 50_000_000,
    "rows in a matrix": 200_000,
}


def check_size(size: int, unit: str) -> None:
    """Refuse a `size` above the limit for its `unit`."""
    if size > LIMITS[unit]:
        raise ValueError(
            f"The file is too large: it expands to more than the limit of {LIMITS[unit]:,} {unit}. "
            "Remove what is not part of the table, or load it with pandas and pass the DataFrame "
            "to from_edgelist or straight to an estimator."
        )
