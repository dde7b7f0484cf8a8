"""Agreement with known groups, beside the methods that people use today.

    python benchmarks/quality.py [email-Eu-core.txt email-Eu-core-department-labels.txt]

It prints the table in doc/quality.rst, which describes the method. The two optional files are
from the Stanford Network Analysis Project. It needs the "benchmark" extra.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import quality_methods as methods
import quality_networks as networks
from quality_networks import Network
from sklearn.metrics import adjusted_mutual_info_score

RECIPES = {"shares": methods.shares, "overlap": methods.overlap, "walks": methods.walks}
COLUMNS = [
    "Ours, level",
    "Ours, branches",
    "Average linkage",
    "HDBSCAN",
    "Louvain",
    "Infomap",
    "Infomap, undirected",
]
#: Runs on a real network, which differ only in the seeds of Louvain and Infomap.
N_REPEATS = 5


def agreement(y: np.ndarray, labels: np.ndarray) -> float:
    """Adjusted mutual information, with each node labelled -1 in a cluster of its own."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The number of unique classes")
        return adjusted_mutual_info_score(y, np.where(labels < 0, -1 - np.arange(len(y)), labels))


def inputs(matrix: np.ndarray, holds_flows: bool) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each row of the table, the dissimilarities, and the flows for methods that need them."""
    if not holds_flows:
        yield matrix, methods.nearest_links(matrix)
        return
    for prepare in RECIPES.values():
        X = prepare(matrix)
        yield X, matrix if prepare is methods.shares else methods.nearest_links(X)


def compare(X: np.ndarray, flows: np.ndarray, y: np.ndarray, seed: int) -> list[float]:
    """The agreement of each method in `COLUMNS`."""
    found = [
        methods.level(X),
        methods.branches(X),
        methods.average_linkage(X, len(set(y))),
        methods.hdbscan(X),
        methods.louvain(flows, seed),
        methods.infomap(flows, seed, directed=True),
        methods.infomap(flows, seed, directed=False),
    ]
    return [agreement(y, labels) for labels in found]


def cases(n_seeds: int, email: Network | None) -> Iterator[tuple[str, list[Network], bool]]:
    """Each kind of network: its title, its instances, and whether they hold flows."""
    seeds = range(n_seeds)
    for t in (2, 3, 5):
        yield f"Cycles, t = {t}", [networks.cycles(seed, t) for seed in seeds], False
    yield "Supply chain", [networks.supply_chain(seed) for seed in seeds], False
    yield "Windy blobs", [networks.windy_blobs(seed) for seed in seeds], False
    yield "Block flows", [networks.block_flows(seed) for seed in seeds], True
    yield "Block links", [networks.block_links(seed) for seed in seeds], True
    yield "Fly", [networks.fly()] * N_REPEATS, True
    if email is not None:
        yield "Email", [email] * N_REPEATS, True


def print_table(n_seeds: int, email: Network | None) -> None:
    """Print the rows of a csv-table, with the best score on each network in bold."""
    print(", ".join(["Network", "Input", *(f'"{name}"' for name in COLUMNS)]))
    widest = 0.0
    for title, instances, holds_flows in cases(n_seeds, email):
        results = np.array(
            [
                [compare(X, flows, y, seed) for X, flows in inputs(matrix, holds_flows)]
                for seed, (matrix, y) in enumerate(instances)
            ]
        )
        means = results.mean(axis=0).round(2) + 0.0  # no "-0.00"
        for recipe, row in zip(RECIPES if holds_flows else ["as given"], means, strict=True):
            cells = [f"**{x:.2f}**" if x == means.max() else f"{x:.2f}" for x in row]
            print(", ".join([f'"{title}"', recipe, *cells]), flush=True)
        widest = max(widest, results.std(axis=0, ddof=1).max() / len(instances) ** 0.5)
    print(f"\nThe largest standard error of a mean is {widest:.2f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("email", nargs="*", type=Path, help="email-Eu-core's links and labels")
    parser.add_argument("--seeds", type=int, default=30, help="planted networks of each kind")
    options = parser.parse_args()
    if len(options.email) not in (0, 2) or not all(path.is_file() for path in options.email):
        parser.error("give the paths of both email files, the links first, or of neither")
    if options.seeds < 2:
        parser.error("--seeds must be 2 or more, for a standard error")
    print_table(options.seeds, networks.email(*options.email) if options.email else None)


if __name__ == "__main__":
    main()
