import sys
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust._runtime import allowance
from asymclust.inspection import cycles
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap
from tests import shapes


def links_of(cycle):
    return list(zip(cycle, [*cycle[1:], cycle[0]], strict=True))


def expected(allowed, max_length):
    graph = nx.DiGraph([(i, j) for i, j in np.argwhere(allowed).tolist() if i != j])
    return sorted(sorted(links_of(cycle)) for cycle in nx.simple_cycles(graph, max_length))


def assert_lists(found, a, allowed, max_length=4):
    walks = [links_of(cycle) for cycle in found["nodes"]]
    assert sorted(map(sorted, walks)) == expected(allowed & (a < np.inf), max_length)
    assert list(found["resolution"]) == [a[walk[-1]] for walk in walks]
    ranks = [(max(a[link] for link in walk), len(walk)) for walk in walks]
    assert list(zip(found["resolution"], found["length"], strict=True)) == ranks == sorted(ranks)


@pytest.mark.parametrize("max_length", [2, 3, 5])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_every_cycle_is_listed_once_the_tightest_first(shape, max_length):
    a = shapes.make(shape, 14)
    level = float(np.quantile(a, 0.35, method="lower"))
    for X in a, shapes.as_sparse(a):
        fit = ac.ReciprocalClustering(resolution=level).fit(X)
        assert_lists(cycles(fit, X, max_length=max_length), a, a <= level, max_length)


def test_a_larger_network_has_the_same_cycles_with_and_without_the_kernel(either_side):
    a = shapes.make("noise", 120)
    assert (a <= 0.04).sum() > 320 + 120
    assert_lists(cycles(ac.NonreciprocalClustering(resolution=0.04).fit(a), a), a, a <= 0.04)


def hubs(shape, k):
    """Links around hubs 0, 1 and 2, with k nodes on each way from a hub to a hub."""
    ways = {
        "star": [(0, 0)],
        "ring of hubs": [(0, 1), (1, 2), (2, 0)],
        "way back": [(0, 1), (1, 1)],
    }[shape]
    between = 3 + np.arange(len(ways) * k)
    start, end = np.repeat(ways, k, axis=0).T
    ends = np.r_[start, between, 1], np.r_[between, end, 0]
    values = 1 + np.random.default_rng(0).random(len(ends[0]))
    return sparse.csr_array((values, ends), shape=(between[-1] + 1,) * 2)


def lines_run(function):
    """How many lines of the search for cycles are run."""
    count = 0

    def trace(frame, event, _):
        nonlocal count
        count += 1
        return trace if frame.f_code.co_filename.endswith("_simple_cycles.py") else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        with allowance(inf):
            function()
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("shape", ["star", "ring of hubs", "way back"])
def test_the_work_on_hubs_is_linear(shape):
    def work(k):
        fit = ac.ReciprocalClustering(resolution=2).fit(X := hubs(shape, k))
        return lines_run(lambda: cycles(fit, X))

    assert 3 < (work(1000) - work(500)) / (work(250) - work(125)) < 4.5


def test_a_name_does_not_depend_on_the_worst_link_or_the_order_of_the_nodes():
    ring = pd.DataFrame([[0, 1, 9], [9, 0, 2], [3, 9, 0]], list("cab"), list("cab"))
    for X in ring, (4 - ring).where(ring.isin([1, 2, 3]), ring), ring.iloc[::-1, ::-1]:
        fit = ac.NonreciprocalClustering(resolution=3).fit(X)
        assert list(cycles(fit, X)["name"]) == ["a -> b -> c"]


def test_different_cycles_have_different_names():
    names = ["a", "b", "a -> b", 5, "5", "a ", "c", "a\udce9"]
    fit = ac.ReciprocalClustering(resolution=1).fit(a := shapes.make("noise", 8), names=names)
    assert cycles(fit, a)["name"].is_unique


def test_any_length_may_be_asked_for():
    a = shapes.make("rings", 16)
    fit = ac.NonreciprocalClustering(resolution=np.inf).fit(a)
    assert_lists(cycles(fit, a, max_length=10**30), a, a < np.inf, None)


def test_branches_have_the_cycles_within_their_own_resolutions():
    a = shapes.make("islands", 25)
    fit = ac.SemiReciprocalClustering(selection="branches", min_cluster_size=3).fit(a)
    allowed = np.zeros(a.shape, bool)
    for label in range(fit.n_clusters_):
        inside = np.outer(fit.labels_ == label, fit.labels_ == label)
        allowed |= (own := inside & (a <= fit.ultrametric_[inside].max()))
        assert_lists(cycles(fit, a, label=label), a, own)
    assert fit.n_clusters_ > 2
    assert_lists(cycles(fit, a), a, allowed)


@pytest.mark.parametrize("shape", ["noise", "grades"])
def test_the_limit_keeps_the_tightest_and_says_so(shape):
    a = shapes.make(shape, 8)
    fit = ac.ReciprocalClustering(resolution=np.inf).fit(a)
    every = cycles(fit, a, max_length=6)
    for limit in 1, 2, 7, 50, len(every) - 1:
        with pytest.warns(UserWarning, match=f"max_cycles={limit:,} .*Raise max_cycles"):
            found = cycles(fit, a, max_length=6, max_cycles=limit)
        assert list(found["resolution"]) == list(every["resolution"][:limit])
        assert found["name"].is_unique
        assert set(found["nodes"]) <= set(every["nodes"])
    pd.testing.assert_frame_equal(cycles(fit, a, max_length=6, max_cycles=len(every)), every)


def test_one_link_may_close_far_more_cycles_than_the_limit():
    a = np.where(np.triu(np.ones((40, 40))), 1.0, np.inf)
    a[1, 0], a[-1, 0] = 1, 2
    fit = ac.NonreciprocalClustering(resolution=2).fit(a)
    with pytest.warns(UserWarning, match="max_cycles=5"):
        found = cycles(fit, a, max_length=40, max_cycles=5)
    assert list(found["resolution"]) == [1, 2, 2, 2, 2]


@pytest.mark.parametrize("step", [FlowDissimilarity(), NeighborOverlap()], ids=str)
@pytest.mark.parametrize("resolution", [0, 0.9])
def test_the_flow_of_a_cycle_is_its_smallest(step, resolution):
    names = list("abcdefgh")
    flows = pd.DataFrame(np.random.default_rng(0).poisson(0.6, (8, 8)), names, names)
    model = make_pipeline(step, ac.ReciprocalClustering(resolution=resolution)).fit(flows)
    found = cycles(model, flows)
    assert len(found) or not resolution
    assert list(found["flow"]) == [
        min(flows.loc[link] for link in links_of(cycle)) for cycle in found["nodes"]
    ]


def test_refusals():
    fit = ac.ReciprocalClustering().fit(a := shapes.make("noise", 5))
    for options in [{"max_length": 1}, {"max_cycles": 0}, {"label": 7}, {"label": -1}]:
        with pytest.raises(ValueError, match=next(iter(options))):
            cycles(fit, a, **options)
    with pytest.raises(ValueError, match="not the network that was fitted"):
        cycles(fit, a.T)
