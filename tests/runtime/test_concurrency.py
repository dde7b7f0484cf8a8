"""The same fit from threads, forks and joblib's processes."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import joblib
import pytest

import asymclust as ac
from asymclust._runtime import SMALL
from tests import methods, shapes

A = shapes.make("islands", SMALL + 40)


def fit(t):
    return ac.SemiReciprocalClustering(t=t, n_jobs=2).fit(A)


def assert_same_as_here(fits, ts):
    for fitted, t in zip(fits, ts, strict=True):
        methods.assert_same_fit(fitted, fit(t))


def test_threads():
    ts = [2, 3, 4, 999] * 3
    with ThreadPoolExecutor(6) as pool:
        assert_same_as_here(pool.map(fit, ts), ts)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_after_a_fork():
    fit(3)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert_same_as_here(pool.map_async(fit, [2, 3]).get(300), [2, 3])


def test_joblib_processes_with_a_memory_mapped_input():
    calls = (joblib.delayed(ac.SemiReciprocalClustering(t=t).fit)(A) for t in (2, 3))
    assert_same_as_here(joblib.Parallel(2, max_nbytes=1000)(calls), [2, 3])
