"""The regions that are found, against their definitions."""

import threading
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from asymclust import RegionClustering
from asymclust._runtime import Workers, allowance
from asymclust.datasets import make_commuting
from tests.regions import naive

RULE = {"min_size": 1000, "min_containment": 0.7, "target_size": 5000, "target_containment": 0.8}
COUNTRY = make_commuting(150, random_state=0)


def random_case(seed):
    """Flows with ties or without, with idle units, one-way links and islands, and a rule."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 10) if seed % 2 else rng.integers(13, 45)
    flows = rng.integers(1, 4, (n, n)) * (rng.random((n, n)) < 3 / n) + np.diag(rng.poisson(4, n))
    active = rng.random(n) < 0.9
    flows = (flows * np.outer(active, active)).astype(float)
    flows[0, 0] += 20
    borders = None
    if seed % 3:
        # Without ties, each island has one strongest flow.
        flows *= rng.lognormal(0, seed % 4 or 1e-3, (n, n))
        borders = rng.random((n, n)) < rng.uniform(0, 3) / n
    rule = {"min_size": rng.choice([0, 0.5, 1]) * flows[0, 0]}
    rule["min_containment"] = rng.choice([0.3, 0.5, 2 / 3, 0.9, 1])
    if seed % 5 < 2 and rule["min_containment"] < 0.9:
        rule |= {"target_size": rule["min_size"] + 30, "target_containment": 0.9}
    return flows, borders, rule


def assert_sound(model, flows, borders, rule):
    touch, labels = naive.touching(flows, borders), model.labels_
    for part in naive.pieces(touch, range(len(flows))):
        assert ((labels[part] >= 0) == naive.is_valid(flows, part, **rule)).all()
    for label, row in model.regions_.iterrows():
        members = np.flatnonzero(labels == label)
        assert naive.is_valid(flows, members, **rule)
        assert len(naive.pieces(touch, members)) == 1
        size, jobs, inside = naive.totals(flows, members)
        assert_allclose(row.iloc[:3], [size, inside / size, inside / jobs])
        assert row["validity"] >= 1
    assert len(model.regions_) == model.n_clusters_
    level = model.dendrogram_.cut(resolution=model.resolution_)
    assert adjusted_rand_score(level[labels >= 0], labels[labels >= 0]) == 1
    clusters = [[unit] for unit in range(len(flows))]
    for (a, b), height in zip(model.children_, model.distances_, strict=True):
        assert height == inf or touch[np.ix_(clusters[a], clusters[b])].any()
        clusters.append(clusters[a] + clusters[b])


@pytest.mark.parametrize("seed", range(60))
def test_regions_are_valid_and_whole_in_any_order(seed):
    flows, borders, rule = random_case(seed)
    names = np.arange(len(flows))
    model = RegionClustering(**rule, connectivity=borders).fit(flows, names=names)
    assert_sound(model, flows, borders, rule)
    order = np.random.default_rng(seed).permutation(len(flows))
    grid = np.ix_(order, order)
    other = RegionClustering(**rule, connectivity=None if borders is None else borders[grid])
    assert_array_equal(other.fit(flows[grid], names=order).ultrametric_, model.ultrametric_[grid])


def test_more_rounds_find_more_regions_with_no_less_cohesion_than_none():
    flows, borders = COUNTRY.flows.toarray(), COUNTRY.borders.toarray()
    first, last = (
        RegionClustering(**RULE, connectivity=borders, n_rounds=n).fit(flows) for n in (0, None)
    )
    assert_sound(last, flows, borders, RULE)
    assert last.n_clusters_ > first.n_clusters_
    assert naive.cohesion(flows, last.labels_) >= naive.cohesion(flows, first.labels_)


def test_cohesion_keeps_its_floor_where_more_regions_cost_it():
    flows = COUNTRY.flows.toarray()
    first, last = (
        RegionClustering(min_containment=0.3, n_rounds=n).fit_predict(flows) for n in (0, 30)
    )
    assert naive.cohesion(flows, last) >= naive.cohesion(flows, first)


def test_small_countries_nearly_always_get_the_most_regions():
    shortfalls = []
    for seed in range(15):
        country = make_commuting(8, random_state=seed)
        flows, touch = country.flows.toarray(), country.borders.toarray() > 0
        rule = {"min_size": 400, "min_containment": 0.55}
        found = RegionClustering(**rule, connectivity=touch).fit(flows).n_clusters_
        shortfalls.append(naive.most_regions(flows, touch, **rule) - found)
    assert set(shortfalls) <= {0, 1}
    assert sum(shortfalls) <= 1


def test_a_first_fit_gives_what_the_kernel_gives():
    country = make_commuting(45, random_state=1)
    model = RegionClustering(**RULE, connectivity=country.borders, n_rounds=8)
    with allowance(inf):
        plain = model.fit(country.flows).dendrogram_
    assert model.fit(country.flows).dendrogram_ == plain


def test_ties_do_not_go_by_position_without_names():
    rng = np.random.default_rng(0)
    flows = (rng.random((80, 80)) < 0.04) + 4 * np.eye(80)
    order = rng.permutation(80)
    labels = RegionClustering(min_size=20).fit_predict(flows)
    shuffled = RegionClustering(min_size=20).fit_predict(flows[np.ix_(order, order)])
    assert labels.max() > 3
    assert adjusted_rand_score(labels[order], shuffled) == 1


def test_names_decide_among_units_that_are_all_alike():
    ring = 4 * np.eye(20) + np.roll(np.eye(20), 1, 0) + np.roll(np.eye(20), -1, 0)
    order = np.random.default_rng(0).permutation(20)
    model = RegionClustering(min_size=18)
    labels = model.fit_predict(ring, names=range(20))
    assert labels.max() + 1 == 6
    shuffled = model.fit_predict(ring[np.ix_(order, order)], names=order)
    assert adjusted_rand_score(labels[order], shuffled) == 1


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_unit_of_the_flows_plays_no_part(scale):
    labels, scaled = (
        RegionClustering(min_size=2000 * unit, n_rounds=5).fit_predict(COUNTRY.flows * unit)
        for unit in (1, scale)
    )
    assert_array_equal(labels, scaled)


def test_a_tiny_change_of_a_flow_changes_nothing():
    model, nudged = RegionClustering(**RULE, n_rounds=5), COUNTRY.flows.astype(float)
    nudged[0, 1] *= 1 + 1e-9
    assert_array_equal(model.fit_predict(COUNTRY.flows), model.fit_predict(nudged))


def test_a_region_that_just_meets_the_rule_is_valid():
    model = RegionClustering(min_size=0.3).fit([[0.2, 0.1], [0.1, 0.2]])
    assert model.regions_["validity"].tolist() == [1, 1]


def test_a_hub_takes_in_the_suburbs_that_it_needs():
    n = 3000
    suburbs = np.arange(1, n)
    to_hub = sparse.csr_array((np.ones(n - 1), (suburbs, 0 * suburbs)), (n, n))
    model = RegionClustering(n_rounds=1).fit(to_hub + sparse.diags_array(3 + np.arange(n) / n))
    assert model.regions_["validity"].min() >= 1
    # Two thirds of the hub's jobs are filled from inside once it has about a third of the suburbs.
    assert model.n_clusters_ > 0.6 * n


def test_an_island_joins_along_its_strongest_flow():
    flows = [[90, 5, 0], [5, 90, 0], [4, 6, 1]]
    borders = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    assert RegionClustering(connectivity=borders).fit_predict(flows).tolist() == [0, 1, 1]


def test_an_empty_unit_joins_a_neighbour_if_it_has_one():
    flows, borders = np.diag([5, 0, 0, 7]), np.zeros((4, 4))
    borders[0, 1] = 1
    assert RegionClustering(connectivity=borders).fit_predict(flows).tolist() == [0, 0, -1, 1]
    assert RegionClustering().fit_predict(flows).tolist() == [0, -1, -1, 1]


def test_an_interrupt_stops_an_endless_search(monkeypatch):
    def interrupt(self, label, done, total):
        if label == "Growing regions" and done:
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    monkeypatch.setattr(Workers, "report", interrupt)
    model = RegionClustering(n_rounds=10**9)
    with pytest.raises(KeyboardInterrupt):
        model.fit(COUNTRY.flows)
    assert not hasattr(model, "labels_")
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
