"""The formula on one-byte codes, at sizes that span panels, and with levels placed badly."""

from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import asymclust as ac
from asymclust._runtime import Workers
from asymclust._solvers._coded import _codes
from tests import naive, shapes


@pytest.fixture(autouse=True)
def _no_search(limits):
    limits(search_budget=0)


def assert_exact(X, a, hops, **options):
    fitted = ac.IntermediateClustering(t=hops[0], t_prime=hops[1], **options).fit(X)
    assert_array_equal(fitted.ultrametric_, naive.intermediate(a, *hops).astype(a.dtype))


@pytest.mark.parametrize(("shape", "hops"), [("current", (4, 4)), ("pecking_order", (1, 3))])
def test_more_nodes_than_a_panel(shape, hops):
    a = shapes.make(shape, _codes.PANEL + 30)
    assert_exact(np.asfortranarray(shapes.with_junk_diagonal(a)), a, hops, n_jobs=2)


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_sparse_single_precision_input(shape):
    a = shapes.make(shape, 330, seed=3).astype(np.float32)
    fitted = ac.IntermediateClustering(t=2, t_prime=3).fit(shapes.as_sparse(a))
    expected = ac.IntermediateClustering(t=2, t_prime=3, algorithm="power").fit(a)
    assert fitted.dendrogram_ == expected.dendrogram_


@pytest.mark.parametrize("hops", [(2, 2), (3, 1), (11, 11), (6, 20)])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_few_levels_and_every_shortcut(shape, hops, limits):
    limits(n_levels=6, few_pairs=0)
    a = shapes.make(shape, 150, seed=hops[0])
    assert_exact(a, a, hops, algorithm="graph")


def test_crowded_levels_are_placed_anew(stages):
    rng = np.random.default_rng(0)
    season = rng.integers(7, size=300)
    a = naive.as_dense(rng.random((300, 300)) + ((season - season[:, None]) % 7 != 1))
    assert_exact(a, a, (2, 2), algorithm="graph")
    assert [stage for stage, _ in groupby(stages)].count("Rounding") > 1


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("ends", [(0, np.inf), (1, 1 + 1e-4), (1e-30, 1e30)])
def test_a_code_counts_the_levels_below(dtype, ends):
    rng = np.random.default_rng(0)
    values = np.r_[ends, -0.0, np.inf, 1 + 1e-4 * rng.random(200), 10 ** rng.uniform(-9, 9, 50)]
    levels = np.unique(values.clip(*ends).astype(dtype))
    near = np.r_[values.astype(dtype), np.nextafter(levels, 0), np.nextafter(levels, np.inf)]
    a, order = rng.choice(near, (70, 70)), rng.permutation(70)
    out = np.empty((70, _codes.padded_width(70)), np.uint8)
    _codes.encode(a, order, levels, out, Workers())
    expected = (levels[:-1] < a[np.ix_(order, order)][..., None]).sum(axis=2)
    assert_array_equal(out[:, :70], expected * ~np.eye(70, dtype=bool))
