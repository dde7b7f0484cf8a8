"""Trees of clusters: their structure, their cuts and their conversions."""

from asymclust.hierarchy._cuts import (
    Cut,
    by_first_appearance,
    check_cut,
    cut_tree,
    smallest_branches,
    totals_by_level,
)
from asymclust.hierarchy._dendrogram import CUT_CONSTRAINTS, Dendrogram
from asymclust.hierarchy._modularity import cluster_modularities, partition_modularity
from asymclust.hierarchy._stretch import Stretch
from asymclust.hierarchy._tree import Tree
from asymclust.hierarchy._ultrametric import RangeMax, Ultrametric

__all__ = ["Dendrogram"]
