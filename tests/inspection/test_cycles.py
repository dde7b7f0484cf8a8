import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.inspection import _simple_cycles, cycles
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


def test_the_compiled_search_resumes_where_it_stopped(monkeypatch):
    a = shapes.make("noise", 250)
    fit = ac.NonreciprocalClustering(resolution=0.04).fit(a)
    assert (a <= 0.04).sum() > _simple_cycles._FEW_LINKS + 250
    assert_lists(found := cycles(fit, a), a, a <= 0.04)
    monkeypatch.setattr(_simple_cycles, "_FEW_LINKS", np.inf)
    monkeypatch.setattr(_simple_cycles, "_STEPS", 100)
    pd.testing.assert_frame_equal(cycles(fit, a), found)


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


def test_the_limit_keeps_the_tightest_and_says_so():
    a = shapes.make("noise", 8)
    fit = ac.ReciprocalClustering(resolution=1).fit(a)
    every = cycles(fit, a)
    with pytest.warns(UserWarning, match="more than max_cycles=50 .*Raise max_cycles"):
        assert list(cycles(fit, a, max_cycles=50)["resolution"]) == list(every["resolution"][:50])
    pd.testing.assert_frame_equal(cycles(fit, a, max_cycles=len(every)), every)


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
