"""Dask arrays, and memory maps that are too large to copy."""

import pickle
import sys
import tracemalloc

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline

from asymclust import NonreciprocalClustering
from asymclust._network import _mapped
from asymclust._runtime import LIMITS
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap
from tests.preprocessing import naive

UNEVEN = ((5, 0, 1, 6), (2, 7, 3))
FLOWS = naive.random_flows(1, 12)


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def mapped(tmp_path, limits):
    """A view, of FLOWS, into a memory map that counts as too large."""
    limits(memory=3 * FLOWS.nbytes)
    np.save(tmp_path / "flows.npy", np.pad(FLOWS.T[::-1], 2))
    return np.load(tmp_path / "flows.npy", mmap_mode="r")[2:-2, 2:-2][::-1].T


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("normalize", ["columns", "rows", "both"])
@pytest.mark.parametrize("dtype", [np.int64, np.float32])
def test_a_dask_array_stays_lazy(normalize, dtype):
    step, flows = FlowDissimilarity(normalize=normalize, max_iter=4), FLOWS.astype(dtype)
    expected, block = step.fit_transform(flows), step.transform(flows[:6])
    X = da.from_array(flows, UNEVEN)
    result = step.fit_transform(X)
    assert (result.chunks, result.dtype) == (UNEVEN, expected.dtype)
    assert result.compute().dtype == expected.dtype
    assert_allclose(result.compute(), expected, atol=0 if normalize != "both" else 1e-7, rtol=0)
    assert_allclose(step.transform(X[:6]).compute(), block, atol=1e-7)


def test_scales_that_leave_their_range_are_folded_into_a_dask_array():
    flows = np.array([[0, 1e-200, 1], [1, 0, 1], [1, 1e-200, 0]])
    result = FlowDissimilarity(normalize="both", tol=1e-3).fit_transform(da.from_array(flows, 2))
    assert_allclose((1 - result.compute() - np.eye(3)).sum(axis=0), 1, atol=1e-3)


@pytest.mark.parametrize("normalize", ["columns", "rows", "both"])
def test_a_bad_cell_is_named_at_once_by_its_place_in_the_whole(normalize):
    flows = FLOWS.copy()
    flows[7, 10] = -2
    step = FlowDissimilarity(normalize=normalize).fit(np.ones((12, 12)))
    X = da.from_array(flows, UNEVEN)
    for method, given in [(step.fit_transform, X), (step.transform, X[:9])]:
        with pytest.raises(ValueError, match=r"X\[7, 10\] .* is -2"):
            method(given)


@pytest.mark.parametrize("normalize", ["columns", "both"])
def test_the_matrix_is_never_held_whole(normalize):
    X = da.random.default_rng(0).random((2400, 2400), chunks=300)
    tracemalloc.start()
    try:
        result = FlowDissimilarity(normalize=normalize, tol=0.1).fit_transform(X)
        total = result.sum().compute()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total == pytest.approx(2400 * 2398, abs=2)
    assert peak < X.nbytes / 3


def test_a_lazy_result_is_not_made_a_frame():
    with pytest.raises(ValueError, match="lazy"):
        FlowDissimilarity().set_output(transform="pandas").fit_transform(da.from_array(FLOWS))


def test_a_large_memory_map_goes_through_dask(mapped):
    result = FlowDissimilarity().fit_transform(mapped)
    assert isinstance(result, da.Array)
    assert_array_equal(result.compute(), naive.by_columns(FLOWS))


def test_a_memory_map_is_pickled_by_its_place_in_the_file(mapped):
    stored = pickle.dumps(_mapped._Window(mapped))
    assert len(stored) < mapped.nbytes / 2
    assert_array_equal(pickle.loads(stored)[2:9, 1:], FLOWS[2:9, 1:])


def test_changes_to_a_private_memory_map_are_never_lost(mapped):
    private = np.load(mapped.filename, mmap_mode="c")
    private[0, 1] = 99
    assert_array_equal(FlowDissimilarity().fit_transform(private), naive.by_columns(private))
    with pytest.raises(TypeError, match="copy-on-write"):
        pickle.dumps(_mapped._Window(private))


def test_without_dask_a_large_memory_map_is_refused(mapped, monkeypatch):
    monkeypatch.setitem(sys.modules, "dask.array", None)
    with pytest.raises(MemoryError, match=r"memory map of \d+ MB.*\[dask\]"):
        FlowDissimilarity().fit(mapped)


def test_overlap_of_a_dask_array():
    result = NeighborOverlap().fit_transform(da.from_array(FLOWS, UNEVEN))
    assert_array_equal(result, naive.overlap(FLOWS))


def test_a_pipeline_on_a_cluster(mapped, limits):
    pipeline = make_pipeline(FlowDissimilarity(), NonreciprocalClustering())
    with LIMITS.set(memory=np.inf):
        expected = pipeline.fit(FLOWS)[-1].ultrametric_
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp", **options) as cluster,
        Client(cluster),
    ):
        for X in (mapped, da.from_array(FLOWS, UNEVEN)):
            shares = pipeline[0].fit_transform(X)
            limits(memory=np.inf)  # the map has been opened lazily, and a fit needs some room
            assert_array_equal(pipeline[-1].fit(shares).ultrametric_, expected)
