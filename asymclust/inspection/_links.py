"""The links within a resolution, from every form of network."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from asymclust._blocks import Block, Blocks, LocalBlocks
from asymclust._network import Matrix
from asymclust._runtime import Array, Links, Workers, require_memory
from asymclust._ultrametric import as_level
from asymclust.dioid._blockwise._gathered import links_where

Result = TypeVar("Result")

#: What a link costs by the time it is sorted and indexed from both ends.
_BYTES_A_LINK = 64


def links_within(matrix: Matrix, resolution: float, among: Array | None = None) -> Links:
    """The links of at most `resolution`, between the nodes of the mask `among` if it is given."""
    batches, count = [], 0
    for batch in map_links(matrix, partial(_between, among), resolution):
        batches.append(batch)
        count += len(batch.value)
        require_memory(
            count * _BYTES_A_LINK,
            f"Listing over {count:,} links within resolution {resolution:.4g}",
            "Ask about nodes that merge at a lower resolution.",
        )
    return Links.join(*batches)


def map_links(
    matrix: Matrix, function: Callable[[Links], Result], resolution: float = np.inf
) -> Iterator[Result]:
    """Yield `function` of each batch of the links of at most `resolution`."""
    level = float(min(as_level(resolution, matrix.dtype), np.finfo(matrix.dtype).max))
    if sparse.issparse(matrix):
        return iter([function(Links.of(matrix).select(matrix.data <= level))])
    if not isinstance(matrix, Blocks):
        matrix = LocalBlocks(matrix, matrix.dtype, Workers(), n_rows=256)
    return matrix.map(partial(_on_block, function, level), "Reading links")


def links_frame(links: Links, names: Array | None) -> pd.DataFrame:
    ends = {"source": links.source, "target": links.target}
    called = {
        column: nodes.astype(np.intp) if names is None else names[nodes]
        for column, nodes in ends.items()
    }
    return pd.DataFrame(called | {"dissimilarity": links.value}).infer_objects()


def _between(among: Array | None, links: Links) -> Links:
    return links if among is None else links.select(among[links.source] & among[links.target])


def _on_block(function: Callable[[Links], Result], level: float, block: Block) -> Result:
    return function(links_where(block, block.values <= level))
