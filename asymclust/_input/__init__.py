"""From a user's container to a network: its names, its checks, and what its values mean."""

from asymclust._input._containers import as_container
from asymclust._input._dissimilarities import (
    FlowsWarning,
    check_no_nan,
    checked_rows,
    warn_of_flows,
    zeros_sign_of_flows,
)
from asymclust._input._features import Metric
from asymclust._input._flow_checks import checked_flows
from asymclust._input._flow_links import as_flow_container, listed_flows, read_flow_network
from asymclust._input._graphs import graph_matrix, is_graph
from asymclust._input._matching import check_order, check_width, positions, read_against_fit
from asymclust._input._named_csr import NamedCSR, with_names
from asymclust._input._names import check_names, describe_cell, feature_names, label_text, listed
from asymclust._input._reading import has_links, read_network, restore_network
from asymclust._input._table import (
    Table,
    check_indices,
    read_table,
    require_room_for_links,
    require_room_for_sparse,
    shape_of,
)
