"""Each node's nearest links, out and in, from one pass over a dense matrix."""

from functools import partial

import numpy as np

from asymclust._network._links import Block
from asymclust._network._nearest_in_block import Nearest, nearest_in_block
from asymclust._runtime import Array, Links, plain_or_compiled


class NearestLists:
    """The nearest entries of whole rows and columns, built up from those of blocks."""

    def __init__(self, n: int, k: int, dtype: np.dtype) -> None:
        rows, columns = (
            Nearest(np.full((n, k), np.inf, dtype), np.full((n, k), -1, np.int32), np.zeros(n, int))
            for _ in range(2)
        )
        self.k = k
        self.sides = rows, columns

    def add(self, place: tuple[slice, slice], parts: tuple[Nearest, Nearest]) -> None:
        for side, span, part in zip(self.sides, place, parts, strict=True):
            so_far = Nearest(*(field[span] for field in side))
            merged = _merge(so_far, part) if np.isfinite(so_far.values[:, 0]).any() else part
            for field, values in zip(so_far, merged, strict=True):
                field[:] = values

    def shortened(self, k: int) -> tuple[Nearest, Nearest]:
        return _shorten(self.sides[0], k), _shorten(self.sides[1], k)


def nearest_of_block(
    block: Block, k: int, n_nodes: int, minima: tuple[Array, Array] | None
) -> tuple[Nearest, Nearest]:
    """The k nearest entries of each row of a block, and of each column."""
    if not block.values.flags.c_contiguous:
        return nearest_of_block(block.transposed(), k, n_nodes, minima)[::-1]
    values, rows, columns = block
    by_kernel = partial(nearest_in_block, values, rows.start, columns.start, k, minima)
    by_sorting = partial(_by_sorting, block, k)
    return plain_or_compiled(by_sorting, by_kernel, n_nodes, 2.5e-8 * values.size)()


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


def _by_sorting(block: Block, k: int) -> tuple[Nearest, Nearest]:
    return _nearest_in_rows(block, k), _nearest_in_rows(block.transposed(), k)


def _nearest_in_rows(block: Block, k: int) -> Nearest:
    stripes = [_sort_cheapest(stripe, k) for stripe, _ in block.stripes(1 << 18)]
    return Nearest(*map(np.concatenate, zip(*stripes, strict=True)))


def _sort_cheapest(block: Block, k: int) -> Nearest:
    """Equal entries stay in the order of their nodes, as they do in the kernel."""
    height, width = block.values.shape
    lines = np.full((height, width + k), np.inf, block.values.dtype)
    lines[:, :width] = block.values
    lines[block.diagonal()] = np.inf
    kept = np.sort(np.argpartition(lines, k - 1, axis=1)[:, :k])
    rising = np.argsort(np.take_along_axis(lines, kept, axis=1), axis=1, kind="stable")
    kept = np.take_along_axis(kept, rising, axis=1)
    values = np.take_along_axis(lines, kept, axis=1)
    nodes = np.where(np.isinf(values), -1, kept + block.columns.start).astype(np.int32)
    return Nearest(values, nodes, (lines == values[:, -1:]).sum(axis=1))
