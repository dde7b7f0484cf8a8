"""Passes over blocks give the tree that memory gives, however little they may gather."""

import dask
import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import asymclust as ac
from asymclust._runtime import LIMITS
from tests import methods, naive, shapes

UNEVEN = ((40, 1, 0, 49), (25, 65))


@pytest.fixture(autouse=True)
def _one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def tight(limits):
    """Limits so low that a small network takes every path that a huge one can."""
    limits(block_side=50, stripe=1000, tile=24, panel=32, landmarks=1)
    limits(links_per_node=3, first_gathered=2, later_gathered=1)


def tree_in_blocks(estimator, a, folder):
    """The tree of a memory map that is too large to copy."""
    np.save(folder / "a.npy", a)
    with LIMITS.set(copies_of_map=np.inf):
        return estimator.fit(np.load(folder / "a.npy", mmap_mode="r")).dendrogram_.ultrametric()


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_dask_arrays_give_the_same_fit(shape):
    a = shapes.make(shape, 90).astype(np.float32)
    lazy = da.from_array(shapes.with_junk_diagonal(a), UNEVEN)
    for estimator, _ in [
        *methods.admissible(methods.middle_level(a)),
        (ac.UnilateralClustering(), 0),
    ]:
        methods.assert_same_fit(clone(estimator).fit(lazy), estimator.fit(a))


@pytest.mark.usefixtures("tight")
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_memory_maps_are_exact_under_tight_limits(shape, tmp_path, stages):
    a = shapes.make(shape, 90)
    for estimator, oracle in methods.admissible(methods.middle_level(a)):
        found = tree_in_blocks(estimator, shapes.with_junk_diagonal(a), tmp_path)
        assert_array_equal(found, oracle(a), err_msg=repr(estimator))
    assert {"Spanning forests", "Open links"} <= set(stages)


@pytest.mark.usefixtures("tight")
def test_a_pecking_order_is_split_into_groups(tmp_path, stages):
    a = shapes.make("pecking_order", 200)
    found = tree_in_blocks(ac.NonreciprocalClustering(), a, tmp_path)
    assert_array_equal(found, naive.nonreciprocal(a))
    assert "Chains" in stages
    found = tree_in_blocks(ac.SemiReciprocalClustering(), a, tmp_path)
    assert_array_equal(found, naive.semi_reciprocal(a, 3))


@pytest.mark.parametrize("chunks", [(4, -1), (-1, (1, 0, 59, *[3] * 20)), (4, 60)])
def test_thin_chunks_are_read_as_seldom_as_square_ones(chunks, limits):
    limits(block_side=13)
    a, read = shapes.make("islands", 120), []

    def entries_read(estimator, chunks):
        read.clear()
        lazy = da.from_array(a, chunks).map_blocks(lambda x: read.append(x.size) or x, meta=a[:0])
        methods.assert_same_fit(clone(estimator).fit(lazy), estimator.fit(a))
        return sum(read)

    for estimator in (ac.ReciprocalClustering(), ac.NonreciprocalClustering()):
        assert entries_read(estimator, chunks) == entries_read(estimator, 40)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_tiny_dask_arrays(n):
    a = shapes.make("noise", n)
    for estimator, oracle in methods.admissible():
        assert_array_equal(estimator.fit(da.from_array(a, 1)).ultrametric_, oracle(a))


def test_the_fallback_works_in_blocks_where_its_matrices_would_not_fit(limits, stages):
    a = shapes.make("current", 100)
    limits(search_budget=0, memory=2 * a.nbytes)
    fitted = ac.SemiReciprocalClustering(algorithm="graph").fit(a)
    assert_array_equal(fitted.ultrametric_, naive.semi_reciprocal(a, 3))
    assert "Open links" in stages


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-1, "Negative")])
@pytest.mark.parametrize("cls", methods.ESTIMATORS)
def test_an_error_names_the_cell_in_the_whole_matrix(cls, value, word):
    a = shapes.make("noise", 90)
    a[77, 31] = value
    with pytest.raises(ValueError, match=rf"{word}.*X\[77, 31\]"):
        cls().fit(da.from_array(a, UNEVEN))


def test_the_common_mistakes_are_seen_across_blocks():
    a = shapes.make("noise", 90)
    with pytest.raises(ValueError, match="similarity matrix"):
        ac.ReciprocalClustering().fit(da.from_array(1 - a, UNEVEN))
    with pytest.raises(ValueError, match="adjacency matrix"):
        ac.NonreciprocalClustering().fit(da.from_array((a > 0.8).astype(np.int8), UNEVEN))


def test_unknown_chunk_sizes_name_the_remedy():
    lazy = da.ones((4, 4), chunks=2)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        ac.ReciprocalClustering().fit(lazy[lazy[:, 0] > 0])
