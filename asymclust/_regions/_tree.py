"""The tree around the regions: units merge inside them, and then the regions merge."""

import numpy as np
from scipy import sparse

from asymclust._flows import Pooled, average_linkage
from asymclust._regions._country import Country
from asymclust._runtime import Array, Links, Workers

#: The resolution at which the clusters are the regions.
LEVEL = 1.0
#: The share of all flow that a border counts for, so that neighbours merge even without flows.
_BORDER = 1e-12


def merges_around(country: Country, labels: Array, workers: Workers) -> Links:
    """Links between units of X, evenly spaced up to `LEVEL` inside regions, and then up to 2."""
    _, firsts, labels = np.unique(labels, return_index=True, return_inverse=True)
    inside = _merges(country, np.arange(len(labels)), labels, workers)
    above = _merges(country, labels, np.zeros_like(firsts), workers)
    above = Links(firsts[above.source], firsts[above.target], LEVEL + above.value)
    source, target, height = Links.join(inside, above)
    return Links(country.units[source], country.units[target], height)


def _merges(country: Country, parts: Array, wholes: Array, workers: Workers) -> Links:
    """Average linkage on the flows between the `parts` that touch and are in one of the `wholes`.

    `parts` labels the units, and `wholes` the parts. A merge's value is its rank, scaled to 1.
    """
    members = sparse.csr_array((np.ones(len(parts)), (np.arange(len(parts)), parts)))
    a, b = (members.T @ country.borders @ members).nonzero()
    touch = sparse.csr_array(((a != b) & (wholes[a] == wholes[b]), (a, b)), (len(wholes),) * 2)
    flows, total = members.T @ country.flows @ members, country.residents.sum()
    weights = touch.multiply(flows + flows.T) / total + _BORDER * touch
    sends, gets = country.residents @ members / total, country.jobs @ members / total
    merges = average_linkage(Pooled(weights, sends, gets), workers)
    return merges._replace(value=np.linspace(0, LEVEL, len(merges.value) + 1)[1:])
