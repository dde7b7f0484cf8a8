"""Seeded flows."""

import numpy as np
from scipy import sparse


def planted(n, n_groups, degree=8, inside=0.7, *, weighted=True, shift=0, seed=0):
    """Flows and groups. A share of each node's links goes to the group `shift` places on."""
    rng, groups = np.random.default_rng(seed), np.arange(n) % n_groups
    source = np.repeat(np.arange(n), degree)
    member = rng.integers(n // n_groups, size=len(source)) * n_groups + (source + shift) % n_groups
    target = np.where(rng.random(len(source)) < inside, member, rng.integers(n, size=len(source)))
    flows = np.zeros((n, n))
    flows[source, target] = rng.lognormal(size=len(source)) if weighted else 1
    np.fill_diagonal(flows, 0)
    return flows, groups


def star(n):
    """A hub, with flows of every size to and from each other node."""
    spokes, hub = np.arange(1, n), np.zeros(n - 1, int)
    flows = np.random.default_rng(0).lognormal(size=2 * n - 2)
    return sparse.csr_array((flows, (np.r_[hub, spokes], np.r_[spokes, hub])))
