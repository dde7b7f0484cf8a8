"""Cluster a matrix on two Dask workers that are each too small to hold it.

    python benchmarks/large.py [--nodes N] [--shapes NAME ...] [--limit SIZE]

It needs the dask extra, Linux, and room for the matrix on disk and, to check the trees, in memory.
"""

import argparse
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import dask.array as da
import networks
import numpy as np
from distributed import Client, LocalCluster
from measuring import peak_bytes, print_table, resident_bytes

import asymclust as ac

METHODS = {
    "reciprocal": ac.ReciprocalClustering,
    "nonreciprocal": ac.NonreciprocalClustering,
    "t = 3": ac.SemiReciprocalClustering,
}


def store(shape: str, n: int, side: int, folder: Path) -> list[tuple[ac.Dendrogram, float]]:
    """Write one file for each chunk. Return each method's tree and time, in memory."""
    A = networks.dense(getattr(networks, shape), n).astype(np.float32)
    for i in range(0, n, side):
        for j in range(0, n, side):
            np.save(folder / f"{i // side}-{j // side}.npy", A[i : i + side, j : j + side])
    results = []
    for method in METHODS.values():
        method().fit(A[:500, :500].copy())  # compiles
        start = time.perf_counter()
        results.append((method().fit(A).dendrogram_, time.perf_counter() - start))
    return results


def load(folder: Path, block_id: tuple[int, int] | None = None) -> np.ndarray:
    """Read a chunk, and log its size."""
    chunk = np.load(folder / "{}-{}.npy".format(*block_id))
    with (folder / "reads").open("a") as log:
        print(chunk.nbytes, file=log)
    return chunk


def loopback_bytes() -> int:
    return int(Path("/sys/class/net/lo/statistics/tx_bytes").read_text())


def measure(shape: str, n: int, side: int, limit: str) -> list[list[object]]:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as elsewhere:
            in_memory = elsewhere.submit(store, shape, n, side, folder).result()
        chunks = da.core.normalize_chunks(side, (n, n))
        A = da.map_blocks(partial(load, folder), chunks=chunks, meta=np.empty((0, 0), np.float32))
        options = {"threads_per_worker": 1, "memory_limit": limit, "dashboard_address": None}
        with LocalCluster(n_workers=2, host="127.0.0.1", **options) as cluster, Client(cluster):
            ac.SemiReciprocalClustering().fit(A[:1000, :1000])  # compiles
            for (title, method), (tree, local) in zip(METHODS.items(), in_memory, strict=True):
                (folder / "reads").write_text("")
                estimator, sent, start = method(), loopback_bytes(), time.perf_counter()
                peak_bytes(partial(estimator.fit, A))
                elapsed, sent = time.perf_counter() - start, loopback_bytes() - sent
                assert estimator.dendrogram_ == tree
                passes = sum(map(int, (folder / "reads").read_text().split())) / A.nbytes
                client = resident_bytes("VmHWM")
                rows.append([shape, title, elapsed, local, passes, sent / 1e6, client / 1e6])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=24_000)
    parser.add_argument("--shapes", nargs="+", default=["noise", "towns", "trade"])
    parser.add_argument("--chunk", type=int, default=3000, help="the side of a chunk")
    parser.add_argument("--limit", default="900MB", help="the memory of each worker")
    args = parser.parse_args()
    rows = [row for s in args.shapes for row in measure(s, args.nodes, args.chunk, args.limit)]
    print_table(
        f"{args.nodes:,} nodes, {4 * args.nodes**2 / 1e9:.1f} GB; all trees equal those in memory",
        ["Shape", "Method", "Seconds", "In memory", "Passes", "MB sent", "Client's peak MB"],
        rows,
    )


if __name__ == "__main__":
    main()
