"""A square matrix that is read one block at a time, from memory, from disk or through Dask."""

from asymclust._blocks._base import Block, Blocks, as_floats, read_only
from asymclust._blocks._dask import DaskBlocks, is_dask_array
from asymclust._blocks._local import LocalBlocks

__all__ = [
    "Block",
    "Blocks",
    "DaskBlocks",
    "LocalBlocks",
    "as_floats",
    "is_dask_array",
    "read_only",
]
