"""Profiles: where each node's flows go to and come from within two steps, beyond chance."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from asymclust._flows._canonical import canonical_order, reordered
from asymclust._flows._communities import communities
from asymclust._flows._moves import Pooled
from asymclust._flows._strongest import strongest_products
from asymclust._input import require_room_for_links
from asymclust._runtime import Array, Links, Sparse, Workers

#: The entries kept in each row of a walk. This cap is why a hub costs no more than its links.
_WALK_SIZE = 32
#: The weakest damped flow, as a share of the strongest. Products of two must fit in float32.
_WEAKEST = 1e-12


class Likeness(NamedTuple):
    """The nodes that have flows, in a canonical order. The rest is about the places in it."""

    order: Array
    #: The square roots of the flows, so that a few huge ones do not decide everything.
    damped: Sparse
    #: From each node to those with the most similar profiles. Each row lists them by falling value.
    cosines: Sparse
    #: The communities of the damped flows.
    communities: Array

    @property
    def ranks(self) -> Sparse:
        """In place of the cosines, 1 for the largest of its row, 2 for the next, and so on."""
        ranks = np.arange(1, self.cosines.nnz + 1) - self._row_starts()
        return with_values(self.cosines, ranks.astype(np.float32))

    @property
    def relative_cosines(self) -> Array:
        """Each stored cosine over the largest of its row."""
        return self.cosines.data.astype(np.float64) / self.cosines.data[self._row_starts()]

    def _row_starts(self) -> Array:
        return self.cosines.indptr[Links.of(self.cosines).source]


def find_likeness(flows: Sparse, n_neighbors: int, workers: Workers) -> Likeness:
    """Compare the profiles of positive `flows` that have no diagonal."""
    n = flows.shape[0]
    per_node = 40 * min(_WALK_SIZE, n) + 100 * min(n_neighbors, n)
    require_room_for_links(
        n, flows.nnz, "Comparing the profiles of", per_node=per_node, per_link=80
    )
    roots = np.sqrt(flows.data, dtype=np.float64)
    # Rounding to float32 also hides the rounding that another unit would bring.
    roots = np.maximum(roots / roots.max(initial=0), _WEAKEST).astype(np.float32)
    damped = with_values(flows, roots)
    order = canonical_order(damped)
    order = order[(np.diff(flows.indptr) + np.bincount(flows.indices, minlength=n))[order] > 0]
    damped = reordered(damped, order)
    if not len(order):
        return Likeness(order, damped, damped, order)
    labels, together = communities(Pooled.of(scaled(damped)), workers)
    # Listing each community's nodes together keeps the products in cache, which halves their time.
    damped = reordered(damped, together)
    cosines = _most_alike(_profiles(damped, workers), n_neighbors, workers)
    return Likeness(order[together], damped, cosines, labels[together])


def _profiles(damped: Sparse, workers: Workers) -> Sparse:
    """Rows of unit length: the excess over chance of two steps out, beside that of two steps in.

    The second step goes either way, or with even odds stays where it is.
    """
    both_ways = damped + damped.T
    strength = both_ways.sum(axis=1)
    step = one_step(divide_rows(both_ways, strength), _WALK_SIZE, workers)
    chance = strength / strength.sum(dtype=np.float64)
    halves = [
        strongest_products(
            divide_rows(links, strength), step, _WALK_SIZE, workers, label, chance=chance
        )
        for links, label in [(damped, "Following flows"), (damped.T.tocsr(), "Tracing flows back")]
    ]
    profiles = sparse.hstack(halves, format="csr")
    return divide_rows(profiles, np.sqrt(with_values(profiles, profiles.data**2).sum(axis=1)))


def _most_alike(profiles: Sparse, n_neighbors: int, workers: Workers) -> Sparse:
    """The largest cosines, in which each place counts only for the nodes that have most of it."""
    holders = _strongest(profiles.T.tocsr(), _WALK_SIZE, workers)
    return strongest_products(
        profiles, holders, n_neighbors, workers, "Comparing profiles", diagonal=False
    )


def one_step(links: Sparse, size: int, workers: Workers) -> Sparse:
    """The odds of a step along a node's `size` strongest links, counting a loop of weight 1."""
    step = _strongest(links + _identity(links.shape[0]), size, workers)
    return divide_rows(step, step.sum(axis=1))


def _strongest(matrix: Sparse, size: int, workers: Workers) -> Sparse:
    identity = _identity(matrix.shape[1])
    return strongest_products(matrix, identity, size, workers, "Keeping the strongest links")


def _identity(n: int) -> Sparse:
    return sparse.eye_array(n, dtype=np.float32, format="csr")


def divide_rows(matrix: Sparse, divisors: Array) -> Sparse:
    return with_values(matrix, matrix.data / np.repeat(divisors, np.diff(matrix.indptr)))


def scaled(matrix: Sparse, total: float = 1) -> Sparse:
    """In float64, with a sum of `total`."""
    values = matrix.data.astype(np.float64)
    values *= total / (values.sum() or 1)
    return with_values(matrix, values)


def with_values(matrix: Sparse, values: Array) -> Sparse:
    """Other values at the same entries. The indices are shared, so neither may be sorted later."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
