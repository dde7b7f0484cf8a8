"""Profiles: where each node's flows go to and come from within two steps, beyond chance."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from asymclust._flows._canonical import canonical_order, reordered
from asymclust._flows._communities import Communities, communities
from asymclust._flows._moves import Pooled
from asymclust._flows._sparse import ENTRY, as_matrix, by_row, scaled, with_values
from asymclust._flows._strongest import strongest_in_columns, strongest_products
from asymclust._input import require_room_for_links
from asymclust._runtime import Array, Sparse, Workers

#: The entries kept in each row of a walk. This cap is why a hub costs no more than its links.
_SIZE = 32
#: The weakest damped flow, as a share of the strongest. Products of two must fit in float32.
_WEAKEST = 1e-12
#: The binary digits kept of a damped flow, so that equal flows stay equal under tiny changes.
_DIGITS = 11
#: Cosines that differ by less than this fraction differ by rounding alone.
_TIE = 1e-5


class Likeness(NamedTuple):
    """The nodes that have flows, in a canonical order. The rest is about the places in it."""

    order: Array
    #: The square roots of the flows, so that a few huge ones do not decide everything.
    damped: Sparse
    #: A table of the nodes whose profiles are most similar to each node's.
    cosines: Array
    #: Those of the damped flows.
    communities: Communities

    @property
    def ranks(self) -> Array:
        """For each entry of `cosines`, one more than the number of larger ones in its row."""
        falling = self.cosines["value"][:, ::-1]
        falls = falling < np.roll(falling, 1, axis=1) * (1 - _TIE)
        places = np.arange(falling.shape[1], dtype=np.float32)
        return 1 + np.maximum.accumulate(falls * places, axis=1)[:, ::-1]

    def links(self, values: Array) -> Sparse:
        """The `values`, in place of the `cosines`."""
        return as_matrix(self.cosines, values, len(values)).sorted_indices()


def find_likeness(flows: Sparse, n_neighbors: int, workers: Workers) -> Likeness:
    """Compare the profiles of positive `flows` that have no diagonal."""
    n = flows.shape[0]
    per_node = 40 * min(_SIZE, n) + 100 * min(n_neighbors, n)
    require_room_for_links(
        n, flows.nnz, "Comparing the profiles of", per_node=per_node, per_link=80
    )
    damped = with_values(flows, _damped(flows.data))
    order = canonical_order(damped)
    damped = reordered(damped, order)
    if not len(order):
        return Likeness(order, damped, np.zeros((0, 1), ENTRY), Communities(order, order))
    workers.report("Finding communities", 0, 1)
    found = communities(Pooled.of(scaled(damped)))
    profiles = _profiles(damped, found.order, workers)
    # In a cosine, each place counts only for the nodes that have most of it.
    holders = strongest_in_columns(profiles, 2 * len(order), _SIZE, found.order, workers)
    cosines = strongest_products(
        profiles, holders, n_neighbors, found.order, workers, "Comparing profiles", diagonal=False
    )
    return Likeness(order, damped, cosines, found)


def _damped(flows: Array) -> Array:
    """The square roots, relative to the largest, and rounded."""
    roots = np.sqrt(flows, dtype=np.float64)
    fraction, exponent = np.frexp(np.maximum(roots / roots.max(initial=0), _WEAKEST))
    return np.ldexp(np.rint(fraction * 2**_DIGITS).astype(np.float32), exponent - _DIGITS)


def _profiles(damped: Sparse, visit: Array, workers: Workers) -> Array:
    """A table whose rows have unit length: the excess over chance of two steps out, and in.

    The second step goes either way, or with even odds stays where it is.
    """
    backwards = damped.T.tocsr()
    both_ways = damped + backwards
    strength = both_ways.sum(axis=1)
    chance = strength / strength.sum(dtype=np.float64)
    shares = with_values(both_ways, both_ways.data / strength.take(both_ways.indices))
    n, step = len(visit), one_step(shares, _SIZE, visit, workers)
    profiles = np.empty((n, 2 * min(_SIZE, n)), ENTRY)
    outward, inward = np.hsplit(profiles, 2)
    for links, half in (damped, outward), (backwards, inward):
        first = with_values(links, links.data / by_row(links, strength))
        strongest_products(
            first, step, _SIZE, visit, workers, "Following flows", chance=chance, out=half
        )
    inward["column"] += n
    lengths = np.sqrt(np.einsum("ij,ij->i", profiles["value"], profiles["value"]))
    profiles["value"] /= np.where(lengths > 0, lengths, 1)[:, None]
    return profiles


def one_step(links: Sparse, size: int, visit: Array, workers: Workers) -> Array:
    """A table of the odds of a step from each column to its `size` strongest rows.

    Each node also has a loop, of weight 1.
    """
    loops = sparse.eye_array(len(visit), dtype=np.float32, format="csr")
    step = strongest_in_columns(links + loops, len(visit), size, visit, workers)
    step["value"] /= step["value"].sum(axis=1, keepdims=True)
    return step
