"""From a user's container to a network: its names, its checks, and what its values mean."""

from asymclust._input._containers import as_container
from asymclust._input._dissimilarities import check_no_nan, checked_rows
from asymclust._input._features import Metric, check_features, dissimilarities_between
from asymclust._input._flow_checks import checked_flows
from asymclust._input._flow_links import (
    as_flow_container,
    flows_of_rows,
    listed_flows,
    read_flow_network,
)
from asymclust._input._graphs import graph_matrix, is_graph
from asymclust._input._matching import (
    check_order,
    check_width,
    fitted_rows,
    in_fitted_order,
    positions,
    read_against_fit,
)
from asymclust._input._meaning import comes_from_flows, is_transformed, refuse_if_joined_by_zeros
from asymclust._input._named_csr import NamedCSR, with_names
from asymclust._input._names import (
    check_names,
    describe_cell,
    feature_names,
    is_unset,
    label_text,
    listed,
)
from asymclust._input._reading import read_network, restore_network
from asymclust._input._table import (
    Table,
    check_indices,
    read_table,
    require_room_for_links,
    require_room_for_sparse,
    shape_of,
)
from asymclust._input._transformed import remember_transformed
