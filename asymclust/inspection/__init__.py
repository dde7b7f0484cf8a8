"""Why nodes merge, what holds a cluster together, and whether a method meets the axioms."""

from asymclust.inspection._axioms import Admissibility, Counterexample, check_admissible
from asymclust.inspection._cluster import cluster_links
from asymclust.inspection._explain import explain_merge
from asymclust.inspection._explanation import Explanation

__all__ = [
    "Admissibility",
    "Counterexample",
    "Explanation",
    "check_admissible",
    "cluster_links",
    "explain_merge",
]
