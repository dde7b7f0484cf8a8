"""Time and peak memory of whole fits, beside their peers in the same run.

    python benchmarks/speed.py [SUITE ...]

It needs the benchmark extra, 12 GB of memory and a quiet machine. All suites take about 30 minutes.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter

import networks
import numpy as np
from measuring import peak_bytes, print_table, seconds
from scipy.cluster.hierarchy import linkage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import squareform
from sklearn.base import BaseEstimator
from threadpoolctl import threadpool_limits

import asymclust as ac
from asymclust import dioid
from asymclust._runtime import allowance

PLOT = Path(__file__).parents[1] / "doc" / "images" / "scaling.png"


def yardstick(A: np.ndarray, link: Callable = linkage) -> np.ndarray:
    """What people run today. It throws the direction away."""
    return link(squareform(np.maximum(A, A.T), checks=False), "single")


def methods(A: object) -> dict[str, BaseEstimator]:
    levels = ac.ReciprocalClustering().fit(A).distances_
    return {
        "reciprocal": ac.ReciprocalClustering(),
        "nonreciprocal": ac.NonreciprocalClustering(),
        "grafting": ac.GraftingClustering(beta=float(np.median(levels[levels < np.inf]))),
        "convex": ac.ConvexCombinationClustering(),
        "t = 3": ac.SemiReciprocalClustering(t=3),
        "t = 5": ac.SemiReciprocalClustering(t=5),
        "t = 30": ac.SemiReciprocalClustering(t=30),
        "(1, 3)": ac.IntermediateClustering(t=1, t_prime=3),
    }


def dense(n: int = 4000) -> None:
    import fastcluster

    shapes, times, memory = networks.ORDINARY + networks.TIED + networks.DRIFTING, [], []
    for shape in shapes:
        A = networks.dense(shape, n)
        calls = {"yardstick": partial(yardstick, A), "one read": A.min}
        calls["fastcluster"] = partial(yardstick, A, fastcluster.linkage)
        calls |= {name: partial(method.fit, A) for name, method in methods(A).items()}
        base, *others = map(seconds, calls.values())
        times.append([f"{base:.2f} s", *(time / base for time in others)])
        memory.append([peak_bytes(call) / A.nbytes for call in calls.values()])
    header = ["Method", *(shape.__name__ for shape in shapes)]
    for title, columns in [("Time, in yardsticks", times), ("Peak memory, in inputs", memory)]:
        print_table(f"{title}; {n:,} nodes", header, list(zip(calls, *columns, strict=True)))


def hostile(n: int = 2000) -> None:
    shapes, columns = networks.HOSTILE, []
    for shape in shapes:
        A = networks.dense(shape, n)
        estimators = {
            name: m for name, m in methods(A).items() if name not in ("grafting", "convex")
        }
        columns.append(
            [
                seconds(partial(method.fit, A))
                / seconds(partial(method.set_params(algorithm="power").fit, A))
                for method in estimators.values()
            ]
        )
    print_table(
        f"Time of algorithm='auto' over that of 'power'; {n:,} nodes",
        ["Method", *(shape.__name__ for shape in shapes)],
        list(zip(estimators, *columns, strict=True)),
    )


def sparse(n: int = 1_000_000) -> None:
    A = networks.followers(n)
    calls = {"minimum_spanning_tree": partial(minimum_spanning_tree, A)}
    calls |= {name: partial(method.fit, A) for name, method in list(methods(A).items())[:5]}
    times = [seconds(call) for call in calls.values()]
    rows = [
        [name, time, time / times[0], peak_bytes(call) / 1e9]
        for (name, call), time in zip(calls.items(), times, strict=True)
    ]
    print_table(f"{n:,} nodes, {A.nnz:,} links", ["Method", "Seconds", "Ratio", "Peak GB"], rows)


def growth(sizes: tuple[int, int] = (10_000, 100_000)) -> None:
    parts = [(f"t = {t}", ac.SemiReciprocalClustering(t=t)) for t in (2, 3, sizes[1])]
    three = ac.ConvexCombinationClustering(estimators=parts, theta=[0.25, 0.25, 0.5])
    semi = {f"t = {t}": ac.SemiReciprocalClustering(t=t) for t in (3, 5)}
    rows = []
    for shape, estimators in [
        (networks.shoppers, semi),
        (networks.papers, semi),
        (networks.followers, semi | {"convex, three parts": three}),
    ]:
        for name, method in estimators.items():
            small, large = (seconds(partial(method.fit, shape(n))) for n in sizes)
            rows.append([shape.__name__, name, large, large / small])
    header = ["Shape", "Method", f"Seconds at {sizes[1]:,}", f"Over those at {sizes[0]:,}"]
    print_table("Growth of sparse fits", header, rows)


def threads() -> None:
    """The two timings take turns, so that a change in the machine's load hits both."""
    cases = {
        "reciprocal, slopes": (ac.ReciprocalClustering, networks.dense(networks.slopes, 8000)),
        "t = 3, trade": (ac.SemiReciprocalClustering, networks.dense(networks.trade, 8000)),
        "t = 3, river": (ac.SemiReciprocalClustering, networks.dense(networks.river, 4000)),
        "t = 3, followers": (ac.SemiReciprocalClustering, networks.followers(300_000)),
        "FlowClustering, followers": (ac.FlowClustering, networks.followers(100_000)),
    }
    rows = []
    for name, (method, A) in cases.items():
        times = [[seconds(partial(method(n_jobs=k).fit, A)) for k in (1, 2)] for _ in range(2)]
        one, two = np.min(times, axis=0)
        rows.append([name, f"{A.shape[0]:,}", one, two, f"{one / two:.2f}"])
    print_table("Seconds by n_jobs", ["Fit", "Nodes", "One thread", "Two", "Gain"], rows)


def chunks(n: int = 6000) -> None:
    import dask
    import dask.array as da

    A, layouts, columns = networks.dense(networks.slopes, n), [(300, n), (30, n), (n, 300)], []
    estimators = {name: methods(A)[name] for name in ("reciprocal", "nonreciprocal", "t = 3")}
    with dask.config.set(scheduler="synchronous"):
        for layout in [(2000, 2000), *layouts]:
            lazy = da.from_array(A, layout, name=False).map_blocks(np.copy)
            columns.append([seconds(partial(method.fit, lazy)) for method in estimators.values()])
    print_table(
        f"Time over that with square chunks of 2,000; {n:,} nodes",
        ["Method", *(f"{height:,} by {width:,}" for height, width in layouts)],
        list(zip(estimators, *np.divide(columns[1:], columns[0]), strict=True)),
    )


def product(n: int = 2000) -> None:
    shapes, columns = networks.ORDINARY + networks.TIED[:1] + networks.DRIFTING[:2], []
    for shape in shapes:
        A = networks.dense(shape, n)
        blas, alone = seconds(partial(np.matmul, A, A)), seconds(partial(dioid.product, A, A))
        closure = seconds(partial(dioid.closure, A))
        columns.append([f"{blas:.2f} s", alone / blas, closure / blas])
    print_table(
        f"Time over that of A @ A; {n:,} nodes",
        ["Call", *(shape.__name__ for shape in shapes)],
        list(zip(["A @ A", "product", "closure"], *columns, strict=True)),
    )


def peers(n: int = 1000) -> None:
    import graphblas

    A = networks.dense(networks.towns, n)
    B = graphblas.Matrix.from_dense(A)
    fitted = ac.NonreciprocalClustering().fit(A)

    def in_graphblas() -> np.ndarray:
        return B.mxm(B, graphblas.semiring.min_max).new().to_dense()

    assert np.array_equal(by_squaring(A), fitted.ultrametric_)
    assert np.array_equal(in_graphblas(), dioid.product(A, A))
    pairs = [
        ("nonreciprocal", "NumPy squaring", partial(fitted.fit, A), partial(by_squaring, A)),
        ("product", "python-graphblas", partial(dioid.product, A, A), in_graphblas),
    ]
    rows = [
        [task, peer, seconds(theirs) / seconds(ours), peak_bytes(theirs) / A.nbytes]
        for task, peer, ours, theirs in pairs
    ]
    print_table(f"{n:,} nodes", ["Task", "Peer", "Its time over ours", "Its peak, in inputs"], rows)


def by_squaring(A: np.ndarray) -> np.ndarray:
    """The paper's algorithm for the nonreciprocal ultrametric, stopped once it is stable."""
    while True:
        square = np.array([np.maximum(row[:, None], A).min(axis=0) for row in A])
        if np.array_equal(square, A):
            return np.maximum(A, A.T)
        A = square


def scaling(sizes: tuple[int, ...] = (2000, 4000, 8000, 16_000)) -> None:
    from matplotlib.figure import Figure

    names = ["yardstick", "reciprocal", "nonreciprocal", "t = 3"]
    figure, rows = Figure(figsize=(9, 5.5), layout="constrained"), []
    panels = figure.subplots(2, 3, sharex=True, sharey=True).flat
    bound = np.square(sizes) * np.log(sizes)
    for shape, ax in zip([*networks.ORDINARY, networks.grades], panels, strict=True):
        times = np.array([_times_at(networks.dense(shape, n), names[1:]) for n in sizes])
        rows.append([shape.__name__, *(times[-1] / times[0] / (bound[-1] / bound[0]))])
        for line, name, marker in zip(times.T, names, "xosd", strict=True):
            ax.loglog(sizes, line, marker=marker, label=name)
        ax.loglog(sizes, times[0, 0] * bound / bound[0], "k:", label="n² log n")
        ax.set_title(shape.__name__)
        ax.set_xticks(sizes, [f"{n:,}" for n in sizes])
        ax.tick_params(which="minor", bottom=False, labelbottom=False)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.supxlabel("Nodes")
    figure.supylabel("Seconds")
    figure.savefig(PLOT, dpi=90)
    title = f"Growth from {sizes[0]:,} to {sizes[-1]:,} nodes, over that of n² log n"
    print_table(title, ["Shape", *names], rows)


def _times_at(A: np.ndarray, names: list[str]) -> list[float]:
    estimators = methods(A)
    calls = [partial(yardstick, A), *(partial(estimators[name].fit, A) for name in names)]
    return [seconds(call) for call in calls]


def start() -> None:
    """Whole processes, each with an empty cache of compiled code."""
    fit = "import asymclust as ac, numpy as np, scipy.sparse as sp\nac.{}Clustering().fit({})"
    table = "ac.preprocessing.FlowDissimilarity().fit_transform(ac.datasets.load_us_economy().data)"
    programs = {
        "t = 3, the bundled table": fit.format("SemiReciprocal", table),
        "t = 3, 1,000 nodes": fit.format("SemiReciprocal", "np.random.rand(1000, 1000)"),
        "t = 3, 4,000 nodes": fit.format("SemiReciprocal", "np.random.rand(4000, 4000)"),
        "nonreciprocal, 1,000 nodes": fit.format("Nonreciprocal", "np.random.rand(1000, 1000)"),
        "nonreciprocal, 4,000 nodes": fit.format("Nonreciprocal", "np.random.rand(4000, 4000)"),
        "t = 3, 8,000 nodes": fit.format("SemiReciprocal", "np.random.rand(8000, 8000)"),
    }
    base, *times = (
        min(_cold_run(code) for _ in range(2))
        for code in ["import sklearn.cluster", *programs.values()]
    )
    rows = [[name, time, time / base] for name, time in zip(programs, times, strict=True)]
    print_table("First runs", ["Program", "Seconds", "Over importing sklearn.cluster"], rows)


def _cold_run(code: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment, began = os.environ | {"NUMBA_CACHE_DIR": cache}, perf_counter()
        subprocess.run([sys.executable, "-c", code], env=environment, check=True)
        return perf_counter() - began


def main() -> None:
    every = [dense, hostile, sparse, growth, threads, chunks, product, peers, scaling, start]
    suites = {suite.__name__: suite for suite in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(suites)}; all by default")
    chosen = parser.parse_args().suites or list(suites)
    if unknown := set(chosen) - set(suites):
        parser.error(f"no suite is named {', '.join(sorted(unknown))}")
    os.environ["OMP_NUM_THREADS"] = "1"  # for the libraries that load later

    with threadpool_limits(1), allowance(0):  # the kernels, not the first fits of a process
        for name in chosen:
            suites[name]()


if __name__ == "__main__":
    main()
