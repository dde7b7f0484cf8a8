"""How a network is stored: dense, sparse or in blocks. A `Network` hides which."""

from asymclust._network._blocks import BlockNetwork
from asymclust._network._chunks import chunk_spans, delayed_chunks
from asymclust._network._dask import DaskNetwork
from asymclust._network._dense import DenseNetwork, MappedNetwork
from asymclust._network._entries import (
    Matrix,
    clear_diagonal,
    keep_entries,
    map_entries,
    off_diagonal,
)
from asymclust._network._floats import as_floats
from asymclust._network._links import Block, as_level, links_frame
from asymclust._network._mapped import map_as_dask_array
from asymclust._network._nearest import NearestLists, listed_links
from asymclust._network._nearest_in_block import Nearest, nearest_in_block
from asymclust._network._network import Meaning, Network
from asymclust._network._ranks import N_NEIGHBORS, weigh_by_sorting
from asymclust._network._sparse import FlowNetwork, SparseNetwork, fill_with_inf
from asymclust._network._weights import Weights
