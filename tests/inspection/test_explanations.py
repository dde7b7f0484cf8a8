"""Explanations against the definitions of the methods."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import asymclust as ac
from asymclust.cluster import BaseClustering
from asymclust.hierarchy import Ultrametric
from asymclust.inspection import _steps, cluster_links, explain_merge
from tests import methods, naive, shapes

N = 16
FORMS = {"dense": shapes.with_junk_diagonal, "sparse": shapes.as_sparse}
CASES = [
    (shape, form)
    for shape in ("noise", "current", "grades", "few_links", "rings")
    for form in FORMS
]


def network(shape, n=N):
    a = shapes.make(shape, n)
    if shape in ("grades", "few_links"):
        a[[0, 1, 2, 3, 4], [1, 2, 0, 4, 3]] = 0  # a cycle and a pair that merge at zero
    return a


def pairs(u, count=5):
    """Pairs of nodes that merge at the lowest level, at the highest, and at some between."""
    candidates = np.argwhere(~np.eye(len(u), dtype=bool))
    np.random.default_rng(0).shuffle(candidates)
    _, first = np.unique(u[tuple(candidates.T)], return_index=True)
    return candidates[first[np.unique(np.linspace(0, len(first) - 1, count).astype(int))]].tolist()


def cost(a, chain):
    return a[chain[:-1], chain[1:]].max()


def most_links(estimator, why):
    """How many links the method allows a loop, there and back."""
    match estimator:
        case ac.ReciprocalClustering() | ac.SingleLinkageClustering() | ac.UnilateralClustering():
            return 1, 1
        case ac.SemiReciprocalClustering(t=t):
            return t - 1, t - 1
        case ac.IntermediateClustering(t=t, t_prime=t_prime):
            return t, t_prime
        case ac.GraftingClustering() if "reciprocal" in why.decided_by:
            return 1, 1
    return N, N


def assert_loops_make_the_chains(why, i, j):
    forward, backward = [i], [i]
    for there, back in why.loops:
        assert (there[0], there[-1]) == (back[-1], back[0])
        assert there[0] == forward[-1]
        forward, backward = forward + there[1:], back[:-1] + backward
    assert (why.forward, why.backward, forward[-1]) == (forward, backward, j)


def assert_links_are_the_loops(why, a):
    assert list(why.links.itertuples(index=False, name=None)) == [
        (x, y, a[x, y], k, way)
        for k, loop in enumerate(why.loops)
        for way, chain in zip(("forward", "backward"), loop, strict=True)
        for x, y in pairwise(chain)
    ]


def assert_shortest(why, a, t, t_prime):
    hops = shortest_path(np.ascontiguousarray(a <= why.resolution), unweighted=True)
    for there, back in why.loops:
        assert len(there) - 1 == hops[there[0], there[-1]] <= t
        assert len(back) - 1 == hops[back[0], back[-1]] <= t_prime
    loops = np.ascontiguousarray((hops <= t) & (t_prime >= hops.T))
    assert len(why.loops) == shortest_path(loops, unweighted=True)[why.a, why.b]


@pytest.mark.parametrize(("shape", "form"), CASES)
def test_every_method_gives_the_chains_of_its_definition(shape, form):
    a = network(shape)
    X = FORMS[form](a)
    every = [*methods.admissible(methods.middle_level(a))]
    for estimator, oracle in [*every, (ac.QuasiClustering(), naive.nonreciprocal)]:
        u, mixed = oracle(a), isinstance(estimator, ac.ConvexCombinationClustering)
        estimator.set_params(resolution=0).fit(X)
        for i, j in pairs(u):
            why = explain_merge(estimator, X, i, j)
            assert why.resolution == (pytest.approx(u[i, j]) if mixed else u[i, j])
            assert_links_are_the_loops(why, a)
            if np.isinf(u[i, j]):
                assert why.forward == why.backward == why.loops == []
                continue
            assert_loops_make_the_chains(why, i, j)
            worst = max(cost(a, why.forward), cost(a, why.backward))
            assert worst <= why.resolution
            if not mixed and "beta" not in why.decided_by:
                assert worst == why.resolution
                assert_shortest(why, a, *most_links(estimator, why))


@pytest.mark.parametrize(("shape", "form"), CASES)
@pytest.mark.parametrize("method", [ac.UnilateralClustering, ac.SingleLinkageClustering])
def test_undirected_methods_list_links_as_they_lie(method, shape, form):
    a = network(shape)
    either_way, u = np.minimum(a, a.T), naive.unilateral(a)
    a = a if method is ac.UnilateralClustering else either_way
    X = FORMS[form](a)
    fit = method(resolution=0).fit(X)
    for i, j in pairs(u):
        why = explain_merge(fit, X, i, j)
        assert why.resolution == u[i, j]
        if np.isfinite(u[i, j]):
            assert_loops_make_the_chains(why, i, j)
            assert_shortest(why, either_way, 1, 1)
            ends = why.links["source"], why.links["target"]
            assert list(why.links["dissimilarity"]) == list(a[ends]) == list(either_way[ends])
            assert set(map(frozenset, zip(*ends, strict=True))) == set(
                map(frozenset, pairwise(why.forward))
            )


@pytest.mark.parametrize(("t", "t_prime"), [(2, 2), (1, 3), (3, 2)])
@pytest.mark.parametrize("shape", ["giants", "current", "grades"])
def test_loops_are_fewest_in_a_larger_network(shape, t, t_prime):
    a = shapes.make(shape, 150)
    fit = ac.IntermediateClustering(t=t, t_prime=t_prime, resolution=0).fit(a)
    for i, j in pairs(fit.ultrametric_, 6):
        why = explain_merge(fit, a, i, j)
        assert_loops_make_the_chains(why, i, j)
        assert_shortest(why, a, t, t_prime)


def test_equally_short_chains_follow_the_strongest_link():
    a = np.array([[0, 2, 1, 9], [9, 0, 9, 2], [9, 9, 0, 2], [3, 9, 9, 0]])
    assert explain_merge(ac.NonreciprocalClustering().fit(a), a, 0, 3).forward == [0, 2, 3]


@pytest.mark.parametrize(
    ("variant", "beta", "decided_by", "backward"),
    [
        ("R/NR", 5, {"nonreciprocal": 3}, [1, 2, 0]),
        ("R/NR", 4, {"reciprocal": 5}, [1, 0]),
        ("R/Rmax", 5, {"reciprocal": 5}, [1, 0]),
        ("R/Rmax", 4, {"beta": 4}, [1, 2, 0]),
        ("R/Rmax", 2, {"nonreciprocal": 3}, [1, 2, 0]),
    ],
)
def test_a_grafting_says_which_part_decided(variant, beta, decided_by, backward):
    a = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    why = explain_merge(ac.GraftingClustering(beta=beta, variant=variant).fit(a), a, 0, 1)
    assert (why.decided_by, why.backward) == (decided_by, backward)
    assert [why.resolution] == list(decided_by.values())
    assert f"beta = {beta}" in why.reason


@pytest.mark.parametrize("weights", [[0.3, 0.7, 0], [0, 0.5, 0.5], [0.2, 0.3, 0.5]])
def test_a_combination_gives_the_terms_of_its_mean(weights):
    parts = {
        "both": ac.ReciprocalClustering(),
        "short": ac.IntermediateClustering(),
        "any": ac.NonreciprocalClustering(),
    }
    a = shapes.make("noise", 30)
    trees = [naive.reciprocal(a), naive.intermediate(a, 1, 2), naive.nonreciprocal(a)]
    u, weight = naive.convex(trees, weights), dict(zip(parts, weights, strict=True))
    fit = ac.ConvexCombinationClustering(estimators=list(parts.items()), theta=weights).fit(a)
    for i, j in pairs(u, 10):
        why = explain_merge(fit, a, i, j)
        assert list(why.decided_by) == [name for name in parts if weight[name]]
        mean = sum(weight[name] * value for name, value in why.decided_by.items())
        assert [mean, why.resolution] == pytest.approx([u[i, j]] * 2)
        assert_loops_make_the_chains(why, i, j)
        assert_links_are_the_loops(why, a)
        assert why.links["dissimilarity"].max() <= why.resolution


@pytest.mark.parametrize("shape", ["noise", "grades"])
def test_steps_are_found_in_a_mean_without_searching_all_pairs(shape):
    a = shapes.make(shape, 30)
    trees = [naive.reciprocal(a), naive.nonreciprocal(a)]
    parts = [Ultrametric.from_rows(30, tree.__getitem__) for tree in trees]
    u, mean = naive.convex(trees, [0.5, 0.5]), sum(trees) / 2
    for i, j in pairs(u, 10):
        stops = _steps.find_steps(parts, lambda values: sum(values) / 2, i, j, u[i, j], budget=0)
        assert (stops[0], stops[-1]) == (i, j)
        assert mean[stops[:-1], stops[1:]].max() == u[i, j]


@pytest.mark.parametrize(
    ("pair", "reason"),
    [
        ("ab", "Chains lead both ways, but not in loops as short"),
        ("da", "A chain leads from 'a' to 'd', but none leads back"),
        ("ae", "No chain leads from either"),
    ],
)
def test_nodes_that_never_merge_get_a_reason(pair, reason):
    a = np.full((5, 5), np.inf)
    a[[0, 1, 2, 2], [1, 2, 0, 3]] = 1
    why = explain_merge(ac.ReciprocalClustering().fit(a, names=list("abcde")), a, *pair)
    assert repr(why).startswith(f"{pair[0]!r} and {pair[1]!r} never merge.\n{reason}")


def test_a_node_is_with_itself_from_zero():
    a = shapes.make("noise", 4)
    why = explain_merge(ac.ReciprocalClustering().fit(a), a, 2, 2)
    assert (why.resolution, why.forward, why.backward, why.loops) == (0, [2], [2], [])


def test_a_long_chain_prints_its_ends_and_its_deciding_link():
    X = shapes.as_sparse(np.where(abs(np.subtract.outer(*[np.arange(400)] * 2)) == 1, 1.0, np.inf))
    X[200, 201] = 7
    why = explain_merge(ac.SemiReciprocalClustering(resolution=1).fit(X), X, 0, 399)
    lines = repr(why).splitlines()
    assert why.forward == list(range(400))
    assert len(lines) < 30
    assert [line for line in lines if "decides" in line] == ["  forward   7  200 -> 201  (decides)"]
    hidden = sum(int(line.split()[1]) for line in lines if "more in .links" in line)
    assert hidden + sum("->" in line for line in lines) == len(why.links) == 798


def test_close_values_print_apart():
    a = [[0, 1], [1 + 1e-9, 0]]
    lines = repr(explain_merge(ac.ReciprocalClustering().fit(a), a, 0, 1)).splitlines()
    assert lines[0] == "0 and 1 merge at 1.000000001."
    assert [line.split()[1] for line in lines[2:]] == ["1", "1.000000001"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", ["noise", "few_links"])
def test_a_nested_combination_with_a_unilateral_part_lists_real_links(shape, form):
    a = network(shape)
    X = FORMS[form](a)
    parts = [("inner", ac.ConvexCombinationClustering()), ("either", ac.UnilateralClustering())]
    fit = ac.ConvexCombinationClustering(estimators=parts).fit(X)
    inner = naive.convex([naive.reciprocal(a), naive.nonreciprocal(a)], [0.5, 0.5])
    u = naive.convex([inner, naive.unilateral(a)], [0.5, 0.5])
    for i, j in pairs(u)[:-1]:
        why = explain_merge(fit, X, i, j)
        assert why.resolution == pytest.approx(u[i, j])
        assert_loops_make_the_chains(why, i, j)
        values = a[why.links["source"], why.links["target"]]
        assert list(why.links["dissimilarity"]) == list(values)
        assert values.max() <= why.resolution


@pytest.mark.parametrize(
    "base", [BaseClustering, ac.NonreciprocalClustering, ac.SemiReciprocalClustering]
)
@pytest.mark.parametrize("shape", ["noise", "current", "rings"])
def test_a_new_method_is_explained_within_the_limits_that_it_declares(base, shape):
    class TriangleClustering(base):
        def _limits(self):
            return 1, 2

    a = network(shape)
    fit = TriangleClustering().fit(a)
    for i, j in pairs(fit.ultrametric_):
        why = explain_merge(fit, a, i, j)
        assert why.resolution == naive.intermediate(a, 1, 2)[i, j]
        if why.resolution < np.inf:
            assert_shortest(why, a, 1, 2)
            assert why.reason == "Loops of at most 1 link there and 2 back join them."


UNDECLARED = {
    "_ultrametric": lambda self, solve: solve(1, 2),
    "_build": lambda self, network: ac.ReciprocalClustering()._build(network),
    "_read": lambda self, X, names, **options: BaseClustering._read(self, X.T, names, **options),
}


@pytest.mark.parametrize("base", [ac.NonreciprocalClustering, ac.GraftingClustering])
@pytest.mark.parametrize("hook", UNDECLARED)
def test_an_unknown_method_is_given_no_explanation(base, hook):
    a = np.full((6, 6), np.inf)
    a[[0, 1, 2, 3, 4, 5], [1, 2, 3, 0, 5, 4]] = 1  # a cycle of four links, and a pair
    fit = type("Unknown", (base,), {hook: UNDECLARED[hook]})(resolution=1).fit(a)
    for pair in (0, 2), (4, 5), (0, 4):
        with pytest.raises(TypeError, match="Unknown does not declare which chains"):
            explain_merge(fit, a, *pair)
    assert len(cluster_links(fit, a, fit.labels_[4])) == 2


def test_an_unknown_part_of_a_combination_is_given_no_explanation():
    unknown = type("Unknown", (BaseClustering,), {"_ultrametric": UNDECLARED["_ultrametric"]})
    a = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
    parts = [("mutual", ac.ReciprocalClustering()), ("unknown", unknown())]
    with pytest.raises(TypeError, match="Unknown does not declare which chains"):
        explain_merge(ac.ConvexCombinationClustering(estimators=parts).fit(a), a, 0, 1)
