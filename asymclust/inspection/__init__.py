"""What a fit found and why, how it changes between periods, and a trial of the axioms."""

from asymclust.inspection._axioms import Admissibility, Counterexample, check_admissible
from asymclust.inspection._causes import Cause, find_causes
from asymclust.inspection._cluster import check_has_clusters, cluster_links, links_of_cluster
from asymclust.inspection._compare import Comparison, compare, number_groups
from asymclust.inspection._cycles import cycles
from asymclust.inspection._explain import explain_merge
from asymclust.inspection._explanation import Explanation
from asymclust.inspection._matching import MISSING
from asymclust.inspection._methods import declares_chains
from asymclust.inspection._names import Nodes, pool_nodes
from asymclust.inspection._summarize import summarize, summary_of
from asymclust.inspection._summary import Summary
from asymclust.inspection._tally import PairTotals
from asymclust.inspection._thinning import ThinnedLinks
from asymclust.inspection._track import History, track

__all__ = [
    "Admissibility",
    "Comparison",
    "Counterexample",
    "Explanation",
    "History",
    "Summary",
    "check_admissible",
    "cluster_links",
    "compare",
    "cycles",
    "explain_merge",
    "summarize",
    "track",
]
