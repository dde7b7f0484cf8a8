"""The first stage, *prepare*: what X means, as dissimilarities or as flows, and how it is stored.

`read_network` gives a `Network`, which hides whether its links are dense, sparse or in blocks.
"""

from asymclust._network._affinity import Affinity, affinity_of
from asymclust._network._blocks import BlockNetwork
from asymclust._network._canonical import renumbered
from asymclust._network._containers import NamedCSR, as_container, is_dask_array, with_names
from asymclust._network._dense import DenseNetwork
from asymclust._network._entries import Matrix, clear_diagonal, map_entries, off_diagonal
from asymclust._network._features import Metric
from asymclust._network._flow_links import as_flow_container, listed_flows, read_flow_network
from asymclust._network._flows import checked_flows
from asymclust._network._forms import (
    Table,
    as_floats,
    check_indices,
    read_table,
    require_room_for_sparse,
    shape_of,
)
from asymclust._network._links import Block, as_level, links_frame
from asymclust._network._matching import check_order, check_width, positions, read_against_fit
from asymclust._network._names import check_names, describe_cell, feature_names, label_text, listed
from asymclust._network._nearest import NearestLists, listed_links
from asymclust._network._network import Network
from asymclust._network._profiles import divide_rows, find_likeness, one_step, with_values
from asymclust._network._ranks import N_NEIGHBORS
from asymclust._network._reading import has_links, read_network, restore_network
from asymclust._network._sparse import SparseNetwork, fill_with_inf
from asymclust._network._totals import Totals, running_totals, totals
from asymclust._network._validation import (
    FlowsWarning,
    check_no_nan,
    checked_rows,
    zeros_sign_of_flows,
)
from asymclust._network._weights import Weights
