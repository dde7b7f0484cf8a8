"""Time and memory from flows to groups, beside igraph's Leiden on directed modularity.

    python benchmarks/flows.py [--nodes N ...] [--shapes NAME ...] [--leiden-up-to N] [--jobs N]

It prints a table for doc/speed.rst. It needs the "benchmark" extra, and Linux for the memory.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial

import igraph
import numpy as np
from measuring import peak_bytes, print_table
from numpy.random import Generator
from scipy import sparse
from threadpoolctl import threadpool_limits

from asymclust import FlowClustering
from asymclust.preprocessing import ProfileDissimilarity

LINKS_PER_NODE = 10


def towns(source: np.ndarray, n: int, rng: Generator) -> np.ndarray:
    """Seven trips in ten stay in a town of a hundred nodes. The rest lean towards popular nodes."""
    nearby = source - source % 100 + rng.integers(100, size=len(source))
    anywhere = (n * rng.power(0.5, len(source))).astype(int)
    return np.where(rng.random(len(source)) < 0.7, nearby, anywhere) % n


def hubs(source: np.ndarray, n: int, rng: Generator) -> np.ndarray:
    """Targets follow Zipf's law, so the first is linked to a large share of all nodes."""
    return (n ** rng.random(len(source))).astype(int) - 1


def star(source: np.ndarray, n: int, rng: Generator) -> np.ndarray:
    """Every link ends at one node."""
    return np.zeros_like(source)


SHAPES = {shape.__name__: shape for shape in (towns, hubs, star)}
METHODS: dict[str, Callable[[sparse.csr_array, int], object]] = {
    "FlowClustering": lambda X, jobs: FlowClustering(n_jobs=jobs).fit(X),
    "ProfileDissimilarity": lambda X, jobs: ProfileDissimilarity(n_jobs=jobs).fit_transform(X),
}


def network(shape: str, n: int) -> sparse.csr_array:
    """Counts on ten random links for each node, with the nodes in a random order."""
    rng = np.random.default_rng(n)
    source = rng.integers(n, size=LINKS_PER_NODE * n)
    ends = rng.permutation(n).astype(np.int32)[[source, SHAPES[shape](source, n, rng)]]
    return sparse.csr_array((np.ceil(rng.lognormal(2, 1, len(source))), tuple(ends)), (n, n))


def measure(call: Callable[[], object]) -> tuple[float, float]:
    """The seconds and the peak gigabytes of one call."""
    start = time.perf_counter()
    peak = peak_bytes(call)
    return time.perf_counter() - start, peak / 1e9


def leiden_seconds(flows: sparse.csr_array) -> float:
    """With its default two rounds. Building the graph is not counted."""
    links = flows.tocoo()
    graph = igraph.Graph(flows.shape[0], np.c_[links.row, links.col].tolist(), directed=True)
    return measure(partial(graph.community_leiden, "modularity", weights=links.data.tolist()))[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--leiden-up-to", type=int, default=100_000, metavar="N")
    parser.add_argument("--jobs", type=int, default=1, metavar="N")
    args = parser.parse_args()
    for method in METHODS.values():
        method(network("towns", 2000), args.jobs)  # compiles
    rows = []
    for shape in args.shapes:
        for n in args.nodes:
            flows = network(shape, n)
            peer = leiden_seconds(flows) if n <= args.leiden_up_to else None
            for name, method in METHODS.items():
                seconds, peak = measure(partial(method, flows, args.jobs))
                ratio = seconds / peer if peer else "not run"
                rows.append([shape, f"{n:,}", name, seconds, ratio, peak])
    header = ["Shape", "Nodes", "Step", "Seconds", "Over Leiden", "Peak GB"]
    print_table("From flows to groups", header, rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
