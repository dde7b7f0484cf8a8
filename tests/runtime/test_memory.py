"""How much memory is thought to be free, and how much sparse work is thought to need."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import asymclust as ac
from asymclust._runtime import allowance
from asymclust._runtime._memory import container_room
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
    tmp_path, membership, folder, limit, usage
):
    assert list(container_room(tmp_path / "own", tmp_path)) == []
    (tmp_path / "own").write_text(membership)
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / f"memory.{limit}").write_text("1000")
    (tmp_path / folder / "memory.stat").write_text(usage)
    assert list(container_room(tmp_path / "own", tmp_path)) == [600]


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
def test_raw_ids_are_refused_before_anything_is_allocated(step, limits):
    limits(memory=5e8)
    X = links_between_ids(10_000_000)

    def refused():
        with pytest.raises(MemoryError, match=r"10,000,000 nodes.*raw ids.*from_edgelist"):
            run(step, X)

    assert peak_of(refused) < 1e6
    links = pd.DataFrame({"source": X.row, "target": X.col, "weight": X.data})
    assert run(step, from_edgelist(links, duplicates="sum")[0]) is not None


@pytest.mark.parametrize("step", STEPS[:-1], ids=repr)
def test_the_estimate_keeps_up_with_what_is_used(step, limits):
    X = links_between_ids(50_000)
    run(step, X)  # compiles
    used = peak_of(lambda: run(step, X))
    limits(memory=used / 1.5)
    with pytest.raises(MemoryError, match="50,000 nodes"):
        run(step, X)


def test_a_sparse_frame_is_not_made_dense_unless_that_fits(limits):
    limits(memory=1e7)
    X = pd.DataFrame.sparse.from_spmatrix(links_between_ids(1100))
    with pytest.raises(MemoryError, match=r"1,100 nodes.*X\.sparse\.to_coo\(\)"):
        FlowDissimilarity().fit_transform(X)
    assert sparse.issparse(FlowDissimilarity().fit_transform(X.sparse.to_coo()))


def test_a_first_fit_keeps_a_sparse_network_sparse():
    X = links_between_ids(3000)
    run(ac.ReciprocalClustering(), X)  # compiles
    with allowance(np.inf):
        assert peak_of(lambda: run(ac.ReciprocalClustering(), X)) < 3000**2
