"""Why nodes merge, what holds a cluster together, and whether a method meets the axioms."""

from asymclust.inspection._axioms import Admissibility, Counterexample, check_admissible
from asymclust.inspection._cluster import cluster_links, labels_of_cut, links_of_cluster
from asymclust.inspection._explain import explain_merge
from asymclust.inspection._explanation import Explanation
from asymclust.inspection._numbers import formatter

__all__ = [
    "Admissibility",
    "Counterexample",
    "Explanation",
    "check_admissible",
    "cluster_links",
    "explain_merge",
]
