"""Sparse networks whose cycles pass through few nodes: hubs, and links against a ranking."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import asymclust as ac
from asymclust._solvers._cycles import _feedback, _hubs_first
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


@pytest.fixture
def searches(monkeypatch):
    """The length of the lists in each search, and whether it finished."""
    calls, search = [], _hubs_first.search_short_cycles

    def spy(lists, hops, lower, budget, workers):
        links = search(lists, hops, lower, budget, workers)
        calls.append((len(lists.nodes), links is not None))
        return links

    monkeypatch.setattr(_hubs_first, "search_short_cycles", spy)
    return calls


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("shape", [shops, citations])
def test_a_few_origins_do_all_the_work(shape, hops, monkeypatch):
    monkeypatch.setattr(_feedback, "_SHARE", 0.3)
    monkeypatch.setattr(_hubs_first, "search_short_cycles", lambda *_: None)
    assert_exact(shape(150, np.random.default_rng(hops)), hops)


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_any_network_can_be_done_origin_by_origin(shape, hops, monkeypatch):
    monkeypatch.setattr(_feedback, "_SHARE", 99.0)
    monkeypatch.setattr(_hubs_first, "_FIRST_TURN", 0.01)
    monkeypatch.setattr(_hubs_first, "search_short_cycles", lambda *_: None)
    assert_exact(shapes.make(shape, 40, seed=sum(hops)), hops)


@pytest.mark.parametrize("hops", HOPS[:3])
def test_giant_hubs_are_removed_and_the_rest_is_searched(hops, searches, monkeypatch):
    monkeypatch.setattr(_feedback, "_HUB", 1)
    monkeypatch.setattr(_feedback, "_SHARE", 0.0)
    search = _hubs_first.search_short_cycles
    monkeypatch.setattr(
        _hubs_first,
        "search_short_cycles",
        lambda *args: search(*args) if args[3] == np.inf else None,
    )
    a = shops_and_friends(200, np.random.default_rng(hops))
    assert_exact(a, hops)
    [(n_listed, _)] = searches
    assert 0 < n_listed <= 2 * np.isfinite(a[3:, 3:]).sum()


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("shape", [shops, shops_and_friends])
def test_the_search_alone_follows_long_lists_to_their_end(shape, hops, monkeypatch):
    monkeypatch.setattr(_hubs_first, "_LONGEST", 0)
    assert_exact(shape(220, np.random.default_rng(hops)), hops)
