"""The cost of a search over five values of t, beside the six fits that it cannot avoid.

    python benchmarks/search.py [--nodes 4000]

Times are CPU seconds, the least of a few runs, after the kernels are compiled.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, ParameterGrid
from sklearn.pipeline import Pipeline

from asymclust import SemiReciprocalClustering
from asymclust.model_selection import NetworkSearchCV, WholeNetwork
from asymclust.preprocessing import FlowDissimilarity

T_VALUES = [2, 3, 4, 6, 10**6]


def cpu_seconds(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def measure(estimator: Any, grid: dict[str, list[int]], X: np.ndarray, repeats: int) -> np.ndarray:
    """Seconds for the plain fits, for NetworkSearchCV and for GridSearchCV."""
    best = NetworkSearchCV(estimator, grid).fit(X).best_params_
    runs = [
        lambda: [clone(estimator).set_params(**p).fit(X) for p in [*ParameterGrid(grid), best]],
        lambda: NetworkSearchCV(estimator, grid).fit(X),
        lambda: GridSearchCV(estimator, grid, cv=WholeNetwork()).fit(X),
    ]
    return np.min([[cpu_seconds(run) for run in runs] for _ in range(repeats)], axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=4000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    X = np.random.default_rng(0).random((options.nodes, options.nodes))
    bare = SemiReciprocalClustering()
    pipeline = Pipeline([("flow", FlowDissimilarity()), ("cluster", bare)])
    print(f"{'':10}{'six fits':>10}{'NetworkSearchCV':>22}{'GridSearchCV':>22}")
    for title, estimator, name in [("bare", bare, "t"), ("pipeline", pipeline, "cluster__t")]:
        fits, *searches = measure(estimator, {name: T_VALUES}, X, options.repeats)
        cells = [f"{seconds:.2f} s ({seconds / fits:.2f} times)" for seconds in searches]
        print(f"{title:10}{fits:8.2f} s{cells[0]:>22}{cells[1]:>22}", flush=True)


if __name__ == "__main__":
    main()
