"""From a network of flows to a tree and its cut: profiles, affinity and average linkage."""

from asymclust._flows._affinity import Affinity, affinity_of
from asymclust._flows._canonical import renumbered
from asymclust._flows._cut import cut_flow_tree
from asymclust._flows._linkage import average_linkage
from asymclust._flows._moves import Pooled, move_nodes
from asymclust._flows._profiles import divide_rows, find_likeness, one_step, with_values
from asymclust._flows._strongest import strongest_products
