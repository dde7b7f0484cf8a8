"""Lists of links: from a block of a matrix, and as a table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from asymclust._runtime import Array, Links, index_of, spans


class Block(NamedTuple):
    """Part of a matrix, and where it lies in the whole."""

    values: Array
    rows: slice
    columns: slice

    def diagonal(self) -> tuple[Array, Array]:
        """Where the whole matrix's diagonal crosses `values`."""
        rows, columns = self.rows, self.columns
        nodes = np.arange(max(rows.start, columns.start), min(rows.stop, columns.stop))
        return nodes - rows.start, nodes - columns.start

    def transposed(self) -> "Block":
        return Block(self.values.T, self.columns, self.rows)

    def stripes(self, n_entries: int) -> Iterator[tuple["Block", slice]]:
        """Runs of rows, which keep temporary arrays small, each with its place in the block."""
        first = self.rows.start
        for span in spans(len(self.values), n_entries // self.values.shape[1]):
            rows = slice(first + span.start, first + span.stop)
            yield Block(self.values[span], rows, self.columns), span

    def links(self, wanted: Array) -> Links:
        """The `wanted` entries, off the diagonal."""
        if not wanted.flags.c_contiguous:  # walk in the order of memory
            return self.transposed().links(np.ascontiguousarray(wanted.T)).reversed()
        i, j = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
        source = (i + self.rows.start).astype(np.int32)
        target = (j + self.columns.start).astype(np.int32)
        return Links(source, target, self.values[i, j]).select(source != target)


def links_frame(links: Links, names: Array | None, value: str = "dissimilarity") -> pd.DataFrame:
    """The columns ``source``, ``target`` and `value`, with nodes by name if they have names."""
    ends = {"source": links.source, "target": links.target}
    called = {
        column: nodes.astype(np.intp)
        if names is None
        else index_of(names[nodes], tupleize_cols=False)
        for column, nodes in ends.items()
    }
    return pd.DataFrame(called | {value: links.value})


def as_level(value: float, dtype: np.dtype) -> np.floating:
    """A resolution in the type of the data, where ``float32(0.1)`` equals 0.1."""
    with np.errstate(over="ignore"):
        return dtype.type(value)
