"""Progress, Ctrl-C, failures and lack of memory."""

import _thread
import signal
import sys
import threading

import numpy as np
import pytest
from scipy import sparse

import asymclust as ac
from asymclust._runtime import Workers
from asymclust.hierarchy import _cuts
from tests import shapes
from tests.runtime.scripts import run

A = shapes.make("current", 400)


@pytest.mark.filterwarnings("ignore:IProgress")
def test_a_bar_shows_only_when_asked_for(capsys):
    ac.SemiReciprocalClustering().fit(A)
    assert capsys.readouterr() == ("", "")
    ac.SemiReciprocalClustering(verbose=True).fit(A)
    shown = capsys.readouterr().err
    assert "Short cycles" in shown
    assert "Done: 100%" in shown.split("\r")[-1]


@pytest.fixture
def ctrl_c():
    """A function that presses it. A shell's background jobs ignore it unless told otherwise."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield _thread.interrupt_main
    signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize(
    ("estimator", "X", "stage"),
    [
        (ac.ReciprocalClustering(), A, "Spanning tree"),
        (ac.NonreciprocalClustering(), A, "Cycles"),
        (ac.NonreciprocalClustering(), sparse.csr_array(A), "Cycles"),
        (ac.SemiReciprocalClustering(), A, "Short cycles"),
        (ac.FlowClustering(), A, "Merging clusters"),
    ],
)
def test_ctrl_c_stops_a_kernel_at_its_first_step(estimator, X, stage, monkeypatch, ctrl_c):
    labels = estimator.fit(A[:5, :5]).labels_
    watch, finished, steps = Workers.watch_all, threading.Event(), []

    def interrupting(self, kernel, calls, total, label):
        def after_the_signal(*arguments):
            progress = arguments[-1]
            ctrl_c()
            while not progress.stop[0] and not finished.wait(0.01):
                pass
            kernel(*arguments)
            steps.append(progress.done[0])
            finished.set()

        return watch(
            self, after_the_signal if label == stage else kernel, calls, total=total, label=label
        )

    monkeypatch.setattr(Workers, "watch_all", interrupting)
    with pytest.raises(KeyboardInterrupt):
        estimator.fit(X)
    assert finished.wait(300)
    assert steps[0] <= 1
    assert estimator.labels_ is labels


def test_a_failure_at_the_last_step_leaves_the_estimator_as_it_was(monkeypatch):
    fitted, fresh = ac.ReciprocalClustering().fit(A[:5, :5]), ac.ReciprocalClustering()
    before = dict(vars(fitted)), dict(vars(fresh))
    monkeypatch.setattr(_cuts, "partition_modularity", lambda *_: 1 / 0)
    for estimator, state in zip((fitted, fresh), before, strict=True):
        with pytest.raises(ZeroDivisionError):
            estimator.fit(A[:9, :9])
        assert vars(estimator).keys() == state.keys()
        assert all(vars(estimator)[key] is state[key] for key in state)


def test_what_cannot_fit_is_refused_with_its_size_and_the_alternative(limits):
    limits(memory=8e9)
    X = 2 * sparse.eye_array(400_000, k=1)
    fitted = ac.QuasiClustering(resolution=0).fit(X)
    with pytest.raises(MemoryError, match=r"1,280.0 GB.* 8.0 GB.*dendrogram_"):
        _ = fitted.ultrametric_
    with pytest.raises(MemoryError, match=r"400,000 nodes.*dendrogram_"):
        _ = fitted.quasi_ultrametric_
    for cls in (ac.SemiReciprocalClustering, ac.UnilateralClustering):
        with pytest.raises(MemoryError, match=r"400,000 nodes.*'graph'"):
            cls(algorithm="power").fit(X)
    with pytest.raises(MemoryError, match="sparse graph"):
        ac.ReciprocalClustering(metric="euclidean").fit(np.ones((400_000, 1)))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("limit", "field"), [("RLIMIT_AS", "VmSize"), ("RLIMIT_DATA", "VmData")])
def test_a_memory_cap_is_respected(limit, field):
    code = f"""
        import re, resource
        import asymclust as ac
        from scipy import sparse

        fitted = ac.ReciprocalClustering().fit(sparse.eye_array(10_000, k=1))
        used = 1024 * int(re.search(r"{field}:\\s*(\\d+)", open("/proc/self/status").read())[1])
        resource.setrlimit(resource.{limit}, (used + 300_000_000,) * 2)
        try:
            fitted.ultrametric_
        except MemoryError as error:
            print(error)
    """
    assert "needs 800 MB" in run(code)
