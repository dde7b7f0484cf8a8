"""What a fit found and why: its tables, its cycles and its merges, and a trial of the axioms."""

from asymclust._runtime import writable
from asymclust.inspection._axioms import Admissibility, Counterexample, check_admissible
from asymclust.inspection._causes import Cause, find_causes
from asymclust.inspection._cluster import (
    check_has_clusters,
    cluster_links,
    links_of_cluster,
)
from asymclust.inspection._compare import MISSING, Comparison, compare, number_groups
from asymclust.inspection._cycles import cycles
from asymclust.inspection._explain import explain_merge
from asymclust.inspection._explanation import Explanation
from asymclust.inspection._flows import branch_of_each_cluster, read_flows, takes_flows
from asymclust.inspection._methods import declares_chains
from asymclust.inspection._same_nodes import Nodes, pool_nodes
from asymclust.inspection._summarize import summarize, summary_of
from asymclust.inspection._summary import Summary
from asymclust.inspection._tally import PairTotals
from asymclust.inspection._thinning import ThinnedLinks

__all__ = [
    "Admissibility",
    "Comparison",
    "Counterexample",
    "Explanation",
    "Summary",
    "check_admissible",
    "cluster_links",
    "compare",
    "cycles",
    "explain_merge",
    "summarize",
]
