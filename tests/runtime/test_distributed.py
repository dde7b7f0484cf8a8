"""Fits on a real cluster of two processes, on loopback."""

import os
import signal

import dask.array as da
import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.preprocessing import FlowDissimilarity
from tests import methods, shapes

ESTIMATORS = ac.ReciprocalClustering(), ac.NonreciprocalClustering(), ac.SemiReciprocalClustering()


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_a_cluster_gives_the_same_fit(client, shape, limits):
    limits(links_per_node=24)
    a = shapes.make(shape, 150).astype(np.float32)
    lazy = da.from_array(a, ((100, 50), (70, 80)))
    for estimator in ESTIMATORS:
        methods.assert_same_fit(clone(estimator).fit(lazy), estimator.fit(a))


def test_a_pipeline_stays_lazy(client):
    flows = np.random.default_rng(0).integers(100, size=(80, 80))
    pipeline = make_pipeline(FlowDissimilarity(), ac.GraftingClustering(beta=0.98))
    lazy = da.from_array(flows, 30)
    assert isinstance(pipeline[0].fit_transform(lazy), da.Array)
    methods.assert_same_fit(clone(pipeline).fit(lazy)[-1], pipeline.fit(flows)[-1])


def test_an_error_comes_back_from_a_worker(client):
    a = shapes.make("noise", 60)
    a[50, 40] = np.nan
    with pytest.raises(ValueError, match=r"X\[50, 40\]"):
        ac.ReciprocalClustering().fit(da.from_array(a, 25))


def test_joblibs_dask_backend(client):
    a = shapes.make("islands", 350)
    with joblib.parallel_config(backend="dask"):
        fits = joblib.Parallel()(joblib.delayed(clone(e).fit)(a) for e in ESTIMATORS)
    for fitted, estimator in zip(fits, ESTIMATORS, strict=True):
        methods.assert_same_fit(fitted, estimator.fit(a))


def test_a_worker_that_dies_in_mid_fit_changes_nothing(client, tmp_path):
    a, test_process, stop = shapes.make("islands", 150), os.getpid(), getattr(signal, "SIGKILL", 9)

    def die_on_the_second_pass(chunk, block_id=None):
        if block_id == (1, 1) and os.getpid() != test_process:
            visits = len(list(tmp_path.iterdir()))
            (tmp_path / str(visits)).write_text(str(os.getpid()))
            if visits == 1:
                os.kill(os.getpid(), stop)
        return chunk

    lazy = da.from_array(a, 50).map_blocks(die_on_the_second_pass, meta=a[:0, :0])
    fitted = ac.SemiReciprocalClustering().fit(lazy)
    assert_array_equal(fitted.children_, ac.SemiReciprocalClustering().fit(a).children_)
    assert_array_equal(fitted.distances_, ac.SemiReciprocalClustering().fit(a).distances_)
    assert int((tmp_path / "1").read_text()) not in client.run(os.getpid).values()
