"""The cost of `bootstrap`, beside a plain loop that draws the same noise and refits.

    python benchmarks/bootstrap.py [--dense 4000] [--sparse 100000] [--resamples 10]

Both fit X itself once. Times are CPU seconds, the least of a few runs, after the kernels are
compiled.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import networks
import numpy as np
from measuring import print_table
from scipy import sparse
from sklearn.base import clone

from asymclust import ReciprocalClustering, SemiReciprocalClustering
from asymclust.uncertainty import bootstrap

NOISE = 0.1


def plain_loop(model: Any, X: Any, n_resamples: int) -> None:
    rng = np.random.default_rng(0)
    clone(model).fit(X)
    for _ in range(n_resamples):
        copy = X.copy()
        entries = copy.data if sparse.issparse(X) else copy
        entries *= np.exp(NOISE * rng.standard_normal(entries.shape))
        clone(model).fit(copy)


def cpu_seconds(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def measure(model: Any, X: Any, n_resamples: int, repeats: int) -> list[str]:
    resample = partial(bootstrap, model, X, noise=NOISE, random_state=0)
    resample(n_resamples=1)
    runs = partial(plain_loop, model, X, n_resamples), partial(resample, n_resamples=n_resamples)
    loop, ours = np.min([[cpu_seconds(run) for run in runs] for _ in range(repeats)], axis=0)
    return [f"{loop:.1f}", f"{ours:.1f}", f"{ours / loop:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dense", type=int, default=4000)
    parser.add_argument("--sparse", type=int, default=100_000)
    parser.add_argument("--resamples", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    inputs = {
        f"{options.dense:,} dense": networks.dense(networks.towns, options.dense),
        f"{options.sparse:,} sparse": networks.followers(options.sparse),
    }
    rows = [
        [title, type(model).__name__, *measure(model, X, options.resamples, options.repeats)]
        for title, X in inputs.items()
        for model in (ReciprocalClustering(), SemiReciprocalClustering())
    ]
    header = ["Nodes", "Method", "Plain loop, s", "bootstrap, s", "Ratio"]
    print_table(f"{options.resamples} resamples", header, rows)


if __name__ == "__main__":
    main()
