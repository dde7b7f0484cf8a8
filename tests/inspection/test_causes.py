"""The loops behind all the merges at once, checked against the network itself."""

import numpy as np
import pytest

import asymclust as ac
from asymclust._runtime import Links
from asymclust.cluster import ModelView
from asymclust.inspection import ThinnedLinks, find_causes
from tests import methods, shapes


def causes_of(model, X, **options):
    tree = model.dendrogram_._tree
    merges = np.arange(len(tree.order), np.isfinite(tree.heights).sum())
    return list(find_causes(ModelView(model, X), merges, **options))


def assert_proves(cause, model, a, u):
    """A closed walk through two nodes that merge there, of real links within the resolution."""
    tree, (source, target, value) = model.dendrogram_._tree, cause.links
    height = tree.heights[cause.merge]
    assert {cause.a, cause.b} <= set(tree.members(cause.merge))
    assert u[cause.a, cause.b] == pytest.approx(height)
    assert (a[source, target] == value).all()
    assert (source[0], target[cause.n_forward - 1], target[-1]) == (cause.a, cause.b, cause.a)
    assert (source[1:] == target[:-1]).all()
    if isinstance(model, ac.ConvexCombinationClustering | ac.GraftingClustering):
        assert value.max() <= height
    else:
        t, t_prime = model._limits()
        assert value.max() == height
        assert cause.n_forward <= t
        assert len(value) - cause.n_forward <= t_prime


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_every_merge_is_proved_by_one_loop_that_the_method_allows(shape):
    a = shapes.make(shape, 24)
    X = shapes.as_sparse(a) if np.isinf(a).any() else a
    for model, oracle in methods.admissible(methods.middle_level(a)):
        u, causes = oracle(a), causes_of(model.fit(X), X)
        assert len(causes) == len(model.dendrogram_.to_frame())
        for cause in causes:
            assert_proves(cause, model, a, u)


def test_a_unilateral_merge_is_caused_by_one_link():
    a = shapes.make("few_links", 30).astype(np.float32)
    model = ac.UnilateralClustering().fit(a)
    causes = causes_of(model, a)
    assert len(causes) > 3
    for cause in causes:
        (source,), (target,), (value,) = cause.links
        assert {source, target} == {cause.a, cause.b}
        assert value == a[source, target] == model.dendrogram_._tree.heights[cause.merge]


@pytest.mark.parametrize("model", [ac.ReciprocalClustering(), ac.NonreciprocalClustering()])
def test_of_too_many_links_those_between_distant_clusters_are_kept(model):
    a = shapes.make("islands", 100)
    causes = causes_of(model.fit(a), a, most_links=1000)
    assert (a <= model.distances_[-1]).sum() > 2000
    assert None not in causes[-4:]
    for cause in filter(None, causes):
        assert_proves(cause, model, a, model.ultrametric_)


def test_cheap_links_that_go_one_way_do_not_crowd_out_those_that_decide():
    a = shapes.make("pecking_order", 40)
    model = ac.ReciprocalClustering().fit(a)
    for cause in causes_of(model, a, most_links=400):
        assert_proves(cause, model, a, model.ultrametric_)


def test_a_merge_whose_links_were_dropped_gets_no_cause_rather_than_a_wrong_one():
    a = shapes.make("noise", 60)
    for model in ac.SemiReciprocalClustering(), ac.ConvexCombinationClustering():
        causes = causes_of(model.fit(a), a, most_links=120)
        assert None in causes
        for cause in filter(None, causes):
            assert_proves(cause, model, a, model.ultrametric_)


@pytest.mark.parametrize("n", [30, 400])
def test_thinning_keeps_each_nodes_cheapest_links_out_and_in(n):
    rng = np.random.default_rng(n)
    a = np.where(rng.random((n, n)) < 0.5, rng.random((n, n)), np.inf)
    source, target = rng.permutation(np.argwhere(np.isfinite(a))).T
    thinned = ThinnedLinks(n, limit=6 * n)
    for batch in np.array_split(np.arange(len(source)), 50):
        thinned.add(Links(source, target, a[source, target]).select(batch))
    wanted = (a <= np.sort(a, axis=1)[:, 2:3]) | (a <= np.sort(a, axis=0)[2])
    kept = thinned.result()
    assert kept.value.tolist() == sorted(a[wanted]) == a[kept.source, kept.target].tolist()


def test_thinning_equal_links_favours_no_node():
    source, target = np.nonzero(~np.eye(400, dtype=bool))
    thinned = ThinnedLinks(400, limit=8000)
    thinned.add(Links(source, target, np.ones(len(source))))
    degrees = np.bincount(thinned.result().target)
    assert 10 <= degrees.min() <= degrees.max() <= 30
