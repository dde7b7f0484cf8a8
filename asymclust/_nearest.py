"""Each node's nearest links, out and in, from one pass over a dense matrix."""

from functools import partial

import numpy as np

from asymclust._blocks import Block, Blocks, LocalBlocks
from asymclust._kernels import SMALL
from asymclust._kernels.nearest import Nearest, nearest_in_block
from asymclust._network import Network
from asymclust._runtime import Array, Links, Workers

#: How many of them the rank graph weighs, unless told otherwise.
N_NEIGHBORS = 16


def in_stripes(network: Network, workers: Workers) -> Blocks:
    """An array in memory as long runs of rows: one for each thread, if each is soon read.

    An array in Fortran order is read as its transpose, which has the same trees and scores.
    """
    matrix = network.matrix if network.matrix.flags.c_contiguous else network.matrix.T
    n = len(matrix)
    n_rows = n if n <= SMALL else min(-(-n // workers.n_threads), max(256, (1 << 26) // n))
    stripes = LocalBlocks(matrix, matrix.dtype, workers, n_rows)
    stripes.memo = network.memo
    return stripes


class NearestLists:
    """The nearest entries of whole rows and columns, built up from those of blocks."""

    def __init__(self, n: int, k: int, dtype: np.dtype) -> None:
        rows, columns = (
            Nearest(np.full((n, k), np.inf, dtype), np.full((n, k), -1, np.int32), np.zeros(n, int))
            for _ in range(2)
        )
        self.sides = rows, columns

    def add(self, place: tuple[slice, slice], parts: tuple[Nearest, Nearest]) -> None:
        for side, span, part in zip(self.sides, place, parts, strict=True):
            so_far = Nearest(*(field[span] for field in side))
            merged = _merge(so_far, part) if np.isfinite(so_far.values[:, 0]).any() else part
            for field, values in zip(so_far, merged, strict=True):
                field[:] = values


def nearest_links(blocks: Blocks, k: int) -> tuple[Nearest, Nearest]:
    """The k nearest links out of each node, and into it. Asking again, or for fewer, is free."""
    n = blocks.shape[0]
    k = max(1, min(k, n - 1))
    if "nearest" not in blocks.memo or blocks.memo["nearest"][0].values.shape[1] < k:
        lists = NearestLists(n, k, blocks.dtype)
        for place, parts in blocks.map(partial(_of_block, n, k), "Nearest links"):
            lists.add(place, parts)
        blocks.memo["nearest"] = lists.sides
    outgoing, incoming = blocks.memo["nearest"]
    return _shorten(outgoing, k), _shorten(incoming, k)


def listed_links(nearest: Nearest, values: Array, wanted: Array, incoming: bool) -> Links:
    """The `wanted` entries of the lists, as links that carry `values`."""
    ends = np.nonzero(wanted)[0].astype(np.int32), nearest.nodes[wanted]
    return Links(ends[incoming], ends[not incoming], values[wanted])


def _merge(first: Nearest, second: Nearest) -> Nearest:
    """The nearest entries of lines that were read in two pieces."""
    values = np.hstack([first.values, second.values])
    kept = np.argsort(values, axis=1, kind="stable")[:, : first.values.shape[1]]
    values = np.take_along_axis(values, kept, axis=1)
    nodes = np.take_along_axis(np.hstack([first.nodes, second.nodes]), kept, axis=1)
    last = values[:, -1]
    return Nearest(values, nodes, _count_equal(first, last) + _count_equal(second, last))


def _shorten(nearest: Nearest, k: int) -> Nearest:
    values = nearest.values[:, :k]
    return Nearest(values, nearest.nodes[:, :k], _count_equal(nearest, values[:, -1]))


def _count_equal(nearest: Nearest, wanted: Array) -> Array:
    """How many entries of each line equal a value that is not over the last of its list."""
    listed = (nearest.values == wanted[:, None]).sum(axis=1)
    return np.where(nearest.values[:, -1] == wanted, nearest.n_tied, listed)


def _of_block(n: int, k: int, block: Block) -> tuple[tuple[slice, slice], tuple[Nearest, Nearest]]:
    find = _by_sorting if n <= SMALL else nearest_in_block
    return (block.rows, block.columns), find(block, k)


def _by_sorting(block: Block, k: int) -> tuple[Nearest, Nearest]:
    values = block.values.copy()
    values[block.diagonal()] = np.inf
    return _sort_lines(values, block.columns.start, k), _sort_lines(values.T, block.rows.start, k)


def _sort_lines(lines: Array, first: int, k: int) -> Nearest:
    lines = np.hstack([lines, np.full((len(lines), k), np.inf, lines.dtype)])
    kept = np.argsort(lines, axis=1)[:, :k]
    values = np.take_along_axis(lines, kept, axis=1)
    nodes = np.where(np.isinf(values), -1, kept + first).astype(np.int32)
    return Nearest(values, nodes, (lines == values[:, -1:]).sum(axis=1))
