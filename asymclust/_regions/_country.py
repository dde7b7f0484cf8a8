"""The units, in an order that does not depend on the given one, with their flows and borders."""

from typing import Any, NamedTuple

import numpy as np
from pandas.util import hash_array
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from asymclust._input import describe_cell, require_room_for_links
from asymclust._network import FlowNetwork
from asymclust._regions._borders import read_borders
from asymclust._regions._rule import Rule
from asymclust._runtime import Array, Links, Sparse

#: Units that look alike as far as this many links away are told apart by name.
_MAX_ROUNDS = 12


class Country(NamedTuple):
    """The units that can be in a valid region. No flow or border leads to any other."""

    #: The position of each unit in X.
    units: Array
    #: The flows between different units, and each unit's flow to itself.
    flows: Sparse
    stay: Array
    #: A symmetric pattern. Units with a flow between them are connected by a path in it.
    borders: Sparse

    @property
    def residents(self) -> Array:
        return self.flows.sum(axis=1) + self.stay

    @property
    def jobs(self) -> Array:
        return self.flows.sum(axis=0) + self.stay

    def select(self, places: Array) -> "Country":
        flows, borders = (m[places][:, places].sorted_indices() for m in (self.flows, self.borders))
        return Country(self.units[places], flows, self.stay[places], borders)


def country_of(network: FlowNetwork, connectivity: Any, rule: Rule) -> Country:
    """Without `connectivity`, units touch where there is a flow between them."""
    n, names = network.n_nodes, network.names
    _check_diagonal(network)
    require_room_for_links(n, network.matrix.nnz, "Regions of", per_node=600, per_link=200)
    flows, stay = network.matrix.astype(np.float64), network.diagonal.astype(np.float64)
    borders = flows + flows.T > 0 if connectivity is None else read_borders(connectivity, names, n)
    country = Country(np.arange(n), flows, stay, borders)
    country = _with_bridges(country.select(_canonical_order(country, names)))
    # No flow leaves a connected part, so it holds a valid region if and only if it is large enough.
    parts = connected_components(country.borders, directed=False)[1]
    sizes = np.bincount(parts, country.residents)
    if not (is_large := rule.is_large(sizes)).any():
        raise ValueError(
            f"No region can have min_size={rule.min_size:g}: the largest connected part of X has "
            f"{sizes.max():g} residents. Lower min_size, which is in the unit of the flows."
        )
    firsts = np.unique(parts, return_index=True)[1]
    return country.select(_outward_from(firsts[is_large], country.borders))


def _check_diagonal(network: FlowNetwork) -> None:
    need = "Containment counts those who live and work in the same unit, so put them there."
    for unit in np.flatnonzero(np.isnan(network.diagonal))[:1]:
        raise ValueError(
            f"The diagonal of X contains NaN: {describe_cell(unit, unit, network.names)} is "
            f"missing. {need} Where nobody does, put 0."
        )
    if not network.diagonal.any():
        raise ValueError(
            f"The diagonal of X is all zeros. {need} In a list of links, they are the rows from a "
            "unit to itself. If there really are none, put a tiny flow there, such as 1e-9."
        )


def _canonical_order(country: Country, names: Array | None) -> Array:
    """Sort by those who stay, the number of links and the largest, and then by colour refinement.

    A unit's colour is a hash of its last colour, and of the values and colours of its links. Sums
    of integers wrap around and are exact, so the order of their terms plays no part.
    """
    flows, borders = country.flows, country.borders.astype(np.uint64)
    hashed = sparse.csr_array((hash_array(flows.data), flows.indices, flows.indptr), flows.shape)
    colours, count = hash_array(country.stay + 1), 0
    for _ in range(_MAX_ROUNDS):
        for links in (hashed, hashed.T, borders):
            colours = hash_array(colours + links @ hash_array(colours))
        before, count = count, len(np.unique(colours))
        if count in (before, len(colours)):
            break
    keys = [colours, flows.max(axis=1).toarray().ravel(), np.diff(flows.indptr), country.stay]
    if names is not None and count < len(colours):
        keys.insert(0, np.array([str(name) for name in names]))
    return np.lexsort(keys)


def _with_bridges(country: Country) -> Country:
    """Join the land masses along their strongest flows, in a maximum spanning forest."""
    land = connected_components(country.borders, directed=False)[1]
    links = Links.of(country.flows + country.flows.T)
    links = links.select(land[links.source] < land[links.target])
    ranks = np.argsort(np.argsort(-links.value, kind="stable")) + 2.0  # borders, at 1, come first
    a, b, cost = Links.join(links._replace(value=ranks), Links.of(country.borders))
    # A matrix, unlike an array, narrows its indices to the 32 bits that csgraph needs.
    bridges = minimum_spanning_tree(sparse.csr_matrix((cost, (a, b)), country.borders.shape)) > 1
    return country._replace(borders=country.borders + bridges + bridges.T)


def _outward_from(firsts: Array, borders: Sparse) -> Array:
    """All that borders lead to from the `firsts`, so that neighbours lie close in memory."""
    root = borders.shape[0]
    a, b = np.c_[borders.nonzero(), (np.full(len(firsts), root), firsts)]
    rooted = sparse.csr_matrix((np.ones(len(a)), (a, b)), (root + 1, root + 1))
    return breadth_first_order(rooted, root, return_predecessors=False)[1:]
