"""Passes over blocks give the tree that memory gives, however little they may gather."""

import dask
import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import asymclust as ac
from asymclust._input import _table
from asymclust._network import _dask, _dense
from asymclust._solvers import _dispatch
from asymclust._solvers._blockwise import _gathered, _intermediate, _nonreciprocal, _pairs, _panels
from tests import methods, naive, shapes

UNEVEN = ((40, 1, 0, 49), (25, 65))


@pytest.fixture(autouse=True)
def _one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def tight(monkeypatch):
    """Limits so low that a small network takes every path that a huge one can."""
    monkeypatch.setattr(_gathered, "LINKS_PER_NODE", 3)
    monkeypatch.setattr(_nonreciprocal, "N_NEIGHBORS", 2)
    monkeypatch.setattr(_nonreciprocal, "_CHEAPEST", 1)
    monkeypatch.setattr(_intermediate, "_LANDMARKS", 1)
    monkeypatch.setattr(_panels, "PANEL", 32)
    monkeypatch.setattr(_pairs, "_TILE", 24)
    monkeypatch.setattr(_dense, "BLOCK_SIDE", 50)
    monkeypatch.setattr(_table, "fits_in_memory", lambda _: False)
    for module in (_nonreciprocal, _intermediate):
        monkeypatch.setattr(module, "STRIPE", 1000)


def mapped(a, folder):
    np.save(folder / "a.npy", a)
    return np.load(folder / "a.npy", mmap_mode="r")


def spy(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: calls.append(args) or function(*args))
    return calls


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
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_memory_maps_are_exact_under_tight_limits(shape, seed, tmp_path, monkeypatch):
    passes = spy(monkeypatch, _dense.MappedNetwork, "_map_pairs")
    a = shapes.make(shape, 90, seed)
    on_disk = mapped(shapes.with_junk_diagonal(a), tmp_path)
    for estimator, oracle in methods.admissible(methods.middle_level(a)):
        assert_array_equal(estimator.fit(on_disk).ultrametric_, oracle(a), err_msg=repr(estimator))
    assert passes


@pytest.mark.usefixtures("tight")
def test_a_pecking_order_is_split_into_groups_and_gathers_little(tmp_path, monkeypatch):
    splits = spy(monkeypatch, _nonreciprocal, "split_groups")
    panels = spy(monkeypatch, _panels, "_first_links")
    solved = spy(monkeypatch, _gathered, "close_sparse")
    a = shapes.make("pecking_order", 200)
    fitted = ac.SemiReciprocalClustering().fit(mapped(a, tmp_path))
    assert_array_equal(fitted.ultrametric_, naive.semi_reciprocal(a, 3))
    assert splits
    assert panels
    assert max(network.matrix.nnz for network, *_ in solved) < 30 * len(a)


@pytest.mark.parametrize("chunks", [(4, -1), (-1, (1, 0, 59, *[3] * 20)), (4, 60)])
def test_thin_chunks_are_read_as_seldom_as_square_ones(chunks, monkeypatch):
    monkeypatch.setattr(_dask, "_SIDE", 13)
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


def test_the_fallback_works_in_blocks_where_its_matrices_would_not_fit(monkeypatch):
    monkeypatch.setattr(_dispatch, "_search_budget", lambda *_: 0)
    monkeypatch.setattr(_dispatch, "codes_fit", lambda *_: False)
    calls = spy(monkeypatch, _dispatch, "close_blocks")
    a = shapes.make("current", 100)
    fitted = ac.SemiReciprocalClustering(algorithm="graph").fit(a)
    assert_array_equal(fitted.ultrametric_, naive.semi_reciprocal(a, 3))
    assert calls


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-1, "Negative")])
@pytest.mark.parametrize("cls", methods.ESTIMATORS)
def test_an_error_names_the_cell_in_the_whole_matrix(cls, value, word):
    a = shapes.make("noise", 90)
    a[77, 31] = value
    with pytest.raises(ValueError, match=rf"{word}.*X\[77, 31\]"):
        cls().fit(da.from_array(a, UNEVEN))


def test_the_common_mistakes_are_seen_across_blocks():
    a = shapes.make("noise", 90)
    with pytest.warns(UserWarning, match="similarity matrix"):
        ac.ReciprocalClustering().fit(da.from_array(1 - a, UNEVEN))
    with pytest.warns(UserWarning, match="adjacency matrix"):
        ac.NonreciprocalClustering().fit(da.from_array((a > 0.8).astype(np.int8), UNEVEN))


def test_unknown_chunk_sizes_name_the_remedy():
    lazy = da.ones((4, 4), chunks=2)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        ac.ReciprocalClustering().fit(lazy[lazy[:, 0] > 0])
