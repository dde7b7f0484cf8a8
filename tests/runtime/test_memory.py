"""How much memory is thought to be free, and how much sparse work is thought to need."""

import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import asymclust as ac
from asymclust._runtime import _memory
from asymclust.io import from_edgelist
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity

STEPS = [
    ac.ReciprocalClustering(),
    ac.SemiReciprocalClustering(),
    ac.GraftingClustering(),
    ac.ConvexCombinationClustering(),
    ac.QuasiClustering(),
    ac.FlowClustering(),
    FlowDissimilarity(),
    NeighborOverlap(),
    ProfileDissimilarity(),
]


@pytest.fixture
def system(tmp_path, monkeypatch):
    """A function that writes a file of a made-up /proc or /sys/fs/cgroup."""
    monkeypatch.setattr(_memory, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(_memory, "_CGROUP", tmp_path / "cgroup")

    def write(path, text):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)

    return write


@pytest.mark.parametrize(
    ("membership", "folder", "limit", "usage"),
    [
        ("0::/pod/job", "pod", "max", "anon 100\nfile 700\nshmem 300"),
        (
            "4:memory:/pod/job\n3:cpu:/",
            "memory/pod",
            "limit_in_bytes",
            "total_rss 100\ntotal_cache 700\ntotal_shmem 300",
        ),
    ],
    ids=["version 2", "version 1"],
)
def test_a_container_can_free_its_file_cache_but_not_its_shared_memory(
    system, membership, folder, limit, usage
):
    system("proc/meminfo", "MemTotal: 99 kB\nMemAvailable: 50 kB")
    assert _memory.available_memory() == 50 * 1024
    system("proc/self/cgroup", membership)
    system(f"cgroup/{folder}/memory.{limit}", "1000")
    system(f"cgroup/{folder}/memory.stat", usage)
    assert _memory.available_memory() == 600


def test_other_systems_report_what_is_available_and_not_their_total(system, monkeypatch):
    memory = SimpleNamespace(total=16_000, available=3_000)
    monkeypatch.setitem(sys.modules, "psutil", SimpleNamespace(virtual_memory=lambda: memory))
    assert _memory.available_memory() == 3_000


def links_between_ids(n):
    rng = np.random.default_rng(0)
    ends = rng.choice(rng.choice(n, 40, replace=False), (2, 300))
    return sparse.coo_array((rng.uniform(1, 2, 300), tuple(ends)), shape=(n, n))


def run(step, X):
    return getattr(step, "fit_transform", step.fit)(X)


def peak_of(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("step", STEPS, ids=repr)
def test_raw_ids_are_refused_before_anything_is_allocated(step, monkeypatch):
    monkeypatch.setattr(_memory, "available_memory", lambda: 5e8)
    X = links_between_ids(10_000_000)

    def refused():
        with pytest.raises(MemoryError, match=r"10,000,000 nodes.*raw ids.*from_edgelist"):
            run(step, X)

    assert peak_of(refused) < 1e6
    links = pd.DataFrame({"source": X.row, "target": X.col, "weight": X.data})
    assert run(step, from_edgelist(links, duplicates="sum")[0]) is not None


@pytest.mark.parametrize("step", STEPS[:-1], ids=repr)
def test_the_estimate_keeps_up_with_what_is_used(step, monkeypatch):
    X = links_between_ids(50_000)
    run(step, X)  # compiles
    used = peak_of(lambda: run(step, X))
    monkeypatch.setattr(_memory, "_ALWAYS_GRANTED", 0)
    monkeypatch.setattr(_memory, "available_memory", lambda: used / 1.5)
    with pytest.raises(MemoryError, match="50,000 nodes"):
        run(step, X)


def test_a_sparse_frame_is_not_made_dense_unless_that_fits(monkeypatch):
    monkeypatch.setattr(_memory, "available_memory", lambda: 1e7)
    X = pd.DataFrame.sparse.from_spmatrix(links_between_ids(1100))
    with pytest.raises(MemoryError, match=r"1,100 nodes.*X\.sparse\.to_coo\(\)"):
        FlowDissimilarity().fit_transform(X)
    assert sparse.issparse(FlowDissimilarity().fit_transform(X.sparse.to_coo()))
