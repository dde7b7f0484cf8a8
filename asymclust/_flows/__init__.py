"""From a network of flows to a tree and its cut: profiles, affinity and average linkage."""

from asymclust._flows._affinity import Affinity, affinity_of, flow_merges
from asymclust._flows._canonical import renumbered, scrambled
from asymclust._flows._coverage import uncovered
from asymclust._flows._cut import cut_flow_tree, require_same_score
from asymclust._flows._linkage import average_linkage
from asymclust._flows._moves import Pooled
from asymclust._flows._profiles import find_likeness
