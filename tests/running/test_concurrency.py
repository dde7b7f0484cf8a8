"""The same fit from threads, forks, joblib's processes and a read-only install."""

import multiprocessing
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import pytest

import asymclust as ac
from asymclust._kernels import SMALL
from tests import methods, shapes
from tests.running.scripts import run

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


def test_an_install_with_nowhere_to_cache(tmp_path):
    # A file in a folder's place stops even the superuser, which permissions do not.
    package = tmp_path / "asymclust"
    shutil.copytree(Path(ac.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "_kernels" / "__pycache__"
    blocked.touch()
    code = f"""
        import asymclust as ac
        assert ac.__file__.startswith({str(package)!r})
        X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
        print(ac.ReciprocalClustering(algorithm="graph").fit(X).distances_)
    """
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked / "x"))
    assert run(code, cwd=tmp_path, **nowhere) == "[2. 4.]"
    assert not list(tmp_path.rglob("*.nbi"))


def test_small_networks_import_nothing_heavy():
    code = """
        import sys
        import asymclust as ac
        from asymclust import datasets, preprocessing
        from tests import methods

        for flows in (datasets.load_us_economy().data, datasets.load_us_flights().data):
            X = preprocessing.FlowDissimilarity().fit_transform(flows)
            for estimator, _ in methods.admissible():
                estimator.set_params(selection="branches", min_cluster_size=2, assign_noise=True)
                estimator.fit(X).ultrametric_
        print(sorted({"numba", "dask", "matplotlib", "networkx"} & set(sys.modules)))
    """
    assert run(code) == "[]"
