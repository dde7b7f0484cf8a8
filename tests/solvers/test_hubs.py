"""Sparse networks whose cycles pass through few nodes: hubs, and links against a ranking."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import asymclust as ac
from tests import naive, shapes

HOPS = [(2, 2), (1, 2), (4, 4), (2, 4), (3, 3), (3, 6), (2, 5)]


def shops(n, rng):
    a, customers = np.full((n, n), np.inf), np.arange(3, n)
    a[customers, rng.integers(3, size=n - 3)] = rng.random(n - 3)
    a[rng.integers(3, size=n - 3), customers] = rng.random(n - 3)
    return a


def shops_and_friends(n, rng):
    return np.minimum(
        shops(n, rng), np.where(rng.random((n, n)) < 6 / n, rng.random((n, n)), np.inf)
    )


def citations(n, rng):
    share = np.where(np.tri(n, k=-1), 10 / n, 0.4 / n)
    return np.where(rng.random((n, n)) < share, rng.integers(40, size=(n, n)), np.inf)


def assert_exact(a, hops):
    estimator = ac.IntermediateClustering(t=hops[0], t_prime=hops[1], algorithm="graph")
    expected = naive.intermediate(naive.as_dense(a), *hops)
    assert_array_equal(estimator.fit(shapes.as_sparse(a)).ultrametric_, expected)


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("shape", [shops, citations])
def test_a_few_origins_do_all_the_work(shape, hops, limits, stages):
    limits(backward_share=0.3, search_budget=0)
    assert_exact(shape(150, np.random.default_rng(hops)), hops)
    assert "Cycles through hubs" in stages


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_any_network_can_be_done_origin_by_origin(shape, hops, limits):
    limits(backward_share=99.0, first_turn=0.01, search_budget=0)
    assert_exact(shapes.make(shape, 40, seed=sum(hops)), hops)


@pytest.mark.parametrize("hops", HOPS[:3])
def test_giant_hubs_are_removed_and_the_rest_is_searched(hops, limits, stages):
    limits(hub=1, backward_share=0.0, search_budget=0)
    assert_exact(shops_and_friends(200, np.random.default_rng(hops)), hops)
    assert "Short cycles" in stages[stages.index("Cycles through hubs") :]


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("shape", [shops, shops_and_friends])
def test_the_search_alone_follows_long_lists_to_their_end(shape, hops, limits, stages):
    limits(longest_listed=0)
    assert_exact(shape(220, np.random.default_rng(hops)), hops)
    assert "Cycles through hubs" not in stages
