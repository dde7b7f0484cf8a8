"""Trees of symmetric matrices in one pass: only each block's spanning forest can matter."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from asymclust._network import Block, BlockNetwork
from asymclust._runtime import LIMITS, Array, Links, Workers, spans
from asymclust._solvers._prim import grow_tree
from asymclust.hierarchy import Ultrametric


def close_pairs(network: BlockNetwork, combine: np.ufunc) -> Ultrametric:
    """The closure of ``combine(A, Aᵀ)``."""
    forests = network.map_pairs(partial(_forest_of_pair, combine), "Spanning forests")
    return Ultrametric.from_batches(network.n_nodes, forests)


def forests_between(values: Array, rows: Array, columns: Array) -> Iterator[Links]:
    """Spanning forests that stand for the undirected links from the nodes `rows` to `columns`."""
    for a, b in product(spans(len(rows), LIMITS.tile), spans(len(columns), LIMITS.tile)):
        tile, nodes = values[a, b], np.r_[rows[a], columns[b]]
        square = np.full((len(nodes), len(nodes)), np.inf, values.dtype)
        square[: len(tile), len(tile) :], square[len(tile) :, : len(tile)] = tile, tile.T
        order, gaps = grow_tree(square, False, Workers())
        yield Ultrametric(nodes[order], gaps).links()


def _forest_of_pair(combine: np.ufunc, block: Block, mirror: Block) -> Links:
    height, width = block.values.shape
    on_diagonal = block.rows == block.columns
    nodes = np.r_[block.rows] if on_diagonal else np.r_[block.rows, block.columns]
    rows, columns = np.arange(height), np.arange(len(nodes) - width, len(nodes))

    def forests() -> Iterator[Links]:
        for a, b in product(spans(height, LIMITS.tile), spans(width, LIMITS.tile)):
            if on_diagonal and a.start > b.start:
                continue
            tile = combine(block.values[a, b], mirror.values[b, a].T)
            if on_diagonal and a == b:
                np.fill_diagonal(tile, 0)
            yield from forests_between(tile, rows[a], columns[b])

    tree = Ultrametric.from_batches(len(nodes), forests())
    return Ultrametric(nodes[tree.order].astype(np.int32), tree.gaps).links()
