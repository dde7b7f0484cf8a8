from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import chisquare

from asymclust.uncertainty._rewiring import rewire, swap_ends


def naive_swaps(ends, n_mutual, chances):
    links, m = ends.T.tolist(), ends.shape[1]
    for first, second in chances:
        one, other, side = int(first * m), n_mutual + int(second * (m - n_mutual)), 0
        if one < n_mutual:
            other, side = divmod(int(second * 2 * n_mutual), 2)
        (a, b), c, d = links[one], links[other][side], links[other][1 - side]
        if all(len(new) == 2 and new not in map(set, links) for new in ({a, d}, {c, b})):
            links[one][1], links[other][1 - side] = d, b
    return np.transpose(links)


@pytest.mark.parametrize("n_buckets", [1, 4, 256])
def test_the_hash_table_gives_the_swaps_of_a_plain_search(n_buckets):
    rng = np.random.default_rng(n_buckets)
    ends = rng.permutation(np.triu_indices(20, 1), axis=1)[:, :70].copy()
    chances, before = rng.random((500, 2)), ends.copy()
    swap_ends(ends, 30, chances, rng.integers(n_buckets, size=20), np.full(70 + n_buckets, -1))
    assert_array_equal(ends, naive_swaps(before, 30, chances))
    assert (ends != before).any(axis=0).mean() > 0.8


@pytest.mark.parametrize(("n_mutual", "n_networks"), [(3, 15), (0, 6)])
def test_rewiring_favours_no_network(n_mutual, n_networks):
    """Six nodes pair up in 15 ways; three senders and three receivers, in 6."""
    rng, ends, seen = np.random.default_rng(0), np.arange(6).reshape(2, 3), Counter()
    for _ in range(900):
        ends = rewire(6, ends, n_mutual, rng)
        seen[frozenset(map(frozenset, ends.T.tolist()))] += 1
    assert len(seen) == n_networks
    assert chisquare(list(seen.values())).pvalue > 0.001


class CountedReads(list):
    reads = 0

    def __getitem__(self, place):
        self.reads += 1
        return super().__getitem__(place)


@pytest.mark.parametrize("n_hubs", [1, 3])
@pytest.mark.parametrize("m", [100, 2000])
def test_the_work_of_a_swap_does_not_grow_with_the_hubs(n_hubs, m):
    rng, n_buckets = np.random.default_rng(0), 2 << m.bit_length()
    ends = np.array([np.arange(m) % n_hubs, n_hubs + np.arange(m)])
    codes, chains = rng.integers(n_buckets, size=m + n_hubs), CountedReads([-1] * (m + n_buckets))
    swap_ends.interpreted(ends, m, rng.random((m, 2)), codes, chains)
    assert m < chains.reads < 25 * m
