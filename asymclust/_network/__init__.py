"""What input means. Nothing else in the package interprets X."""

from asymclust._network._forms import Table, read_table
from asymclust._network._labels import check_names, describe_cell, listed
from asymclust._network._network import Matrix, Network, fill_with_inf, read_network, to_dense
from asymclust._network._values import check_no_nan

__all__ = [
    "Matrix",
    "Network",
    "Table",
    "check_names",
    "check_no_nan",
    "describe_cell",
    "fill_with_inf",
    "listed",
    "read_network",
    "read_table",
    "to_dense",
]
