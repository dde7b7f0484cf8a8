"""Agreement with known groups, beside the methods that people use today.

    python benchmarks/quality.py [FOLDER] [--seeds N]

It prints the tables in doc/quality.rst, which describes the method. FOLDER holds real networks, as
.npz files with the arrays source, target and weight (a flow), and labels (the group of each node).
Without it, two bundled networks are used. It needs the "benchmark" extra.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import quality_methods as methods
import quality_networks as networks
from quality_methods import BRANCHES, Flows
from quality_scores import agreement, purity
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

from asymclust import SemiReciprocalClustering
from asymclust.datasets import load_us_migration
from asymclust.model_selection import NetworkSearchCV

#: A score for each pair of a table's title and a method.
Scores = dict[tuple[str, str], float]
FREE, COUNTED, PURITY = "No count given", "Given the count", "Dendrogram purity"
#: Runs of Leiden and Infomap on each network of flows, which differ in their seeds.
N_RUNS = 3
N_REDRAWS = 100
#: A margin of error of the Census Bureau is this many standard errors.
MARGIN = 1.645
N_CHANGES = 5
#: The methods whose stability is measured.
GROUPS = {
    "FlowClustering": lambda X: methods.flow_clustering(X)[0],
    "Profiles": lambda X: methods.admissible(methods.profiles(X), **BRANCHES)[0],
    "Shares, level": lambda X: methods.admissible(methods.shares(X))[0],
    "Leiden": methods.leiden,
}


def on_flows(flows: Flows, y: np.ndarray) -> Scores:
    def over_seeds(method: Callable[[Flows, int], np.ndarray], X: Flows) -> float:
        return np.mean([agreement(y, method(X, seed)) for seed in range(N_RUNS)])

    k, profiles, shares = y.max() + 1, methods.profiles(flows), methods.shares(flows)
    ours = {
        "FlowClustering": methods.flow_clustering(flows),
        "Profiles": methods.admissible(profiles, **BRANCHES),
        "Overlap": methods.admissible(methods.overlap(flows), **BRANCHES),
        "Shares": methods.admissible(shares, **BRANCHES),
    }
    peers = {"Average linkage": methods.average_linkage(shares), "Paris": methods.paris(flows)}
    counted = {
        "FlowClustering": methods.flow_clustering(flows, k)[0],
        "Profiles": methods.admissible(profiles, **BRANCHES, n_clusters=k)[0],
    } | {name: tree.cut(k) for name, tree in peers.items()}
    trees = {name: tree for name, (_, tree) in ours.items()} | peers
    return {
        **{(FREE, name): agreement(y, labels) for name, (labels, _) in ours.items()},
        (FREE, "Shares, level"): agreement(y, methods.admissible(shares)[0]),
        (FREE, "Leiden"): over_seeds(methods.leiden, flows),
        (FREE, "Infomap"): over_seeds(methods.infomap, flows),
        (FREE, "Leiden, profiles"): over_seeds(methods.leiden, methods.likeness(flows)),
        **{(COUNTED, name): agreement(y, labels) for name, labels in counted.items()},
        **{(PURITY, name): purity(y, tree) for name, tree in trees.items()},
        **{
            ("Profiles, by t", str(t)): agreement(
                y, methods.admissible(profiles, t=t, **BRANCHES)[0]
            )
            for t in (2, 3, 5, methods.ANY_LENGTH)
        },
    }


def on_dissimilarities(X: np.ndarray, y: np.ndarray) -> Scores:
    grid, links = {"t": [2, 3, 4, 5, 8, methods.ANY_LENGTH]}, methods.nearest_links(X)
    hdbscan = HDBSCAN(min_cluster_size=4, metric="precomputed", copy=True)
    found = {
        "Level": NetworkSearchCV(SemiReciprocalClustering(), grid).fit_predict(X),
        "Branches": NetworkSearchCV(SemiReciprocalClustering(**BRANCHES), grid).fit_predict(X),
        "FlowClustering": methods.flow_clustering(links)[0],
        "Average linkage": methods.average_linkage(X).cut(y.max() + 1),
        "HDBSCAN": hdbscan.fit_predict((X + X.T) / 2),
        "Leiden": methods.leiden(links),
        "Infomap": methods.infomap(links),
    }
    return {("Dissimilarities", name): agreement(y, labels) for name, labels in found.items()}


def on_planted(families: dict, score: Callable[..., Scores], n_seeds: int) -> pd.DataFrame:
    """The mean scores of each family."""
    runs = {
        name: pd.DataFrame({seed: score(*make(seed)) for seed in range(n_seeds)})
        for name, make in families.items()
    }
    widest = max(scores.sem(axis=1).max() for scores in runs.values())
    print(f"{' | '.join(families)}: the largest standard error is {widest:.2f}.", flush=True)
    return pd.DataFrame({name: scores.mean(axis=1) for name, scores in runs.items()}).T


def print_tables(scores: pd.DataFrame) -> None:
    """As the rows of csv-tables, with the best of each row in bold."""
    for title in scores.columns.unique(0):
        table = scores[title].round(2) + 0.0  # no "-0.00"
        print(f"\n{title}\n", ", ".join(f'"{name}"' for name in ["Network", *table]), sep="\n")
        for name, row in table.iterrows():
            cells = [f"**{x:.2f}**" if x == row.max() else f"{x:.2f}" for x in row]
            print(", ".join([f'"{name}"', *cells]), flush=True)


def print_stability() -> None:
    """How well each method's regions survive a redraw of the Census table within its margins."""
    migration, rng = load_us_migration(), np.random.default_rng(0)
    movers, errors = migration.data.to_numpy(float), migration.margins.to_numpy() / MARGIN
    redrawn = [Flows(np.maximum(rng.normal(movers, errors), 0)) for _ in range(N_REDRAWS)]
    print(f"\nMean adjusted Rand index over {N_REDRAWS} redraws of the Census table\n")
    for name, method in GROUPS.items():
        regions = method(Flows(movers))
        print(f"{name}: {np.mean([adjusted_rand_score(regions, method(X)) for X in redrawn]):.2f}")


def print_steadiness(real: dict[str, networks.Network]) -> None:
    """How well the groups survive a tiny change to one flow, and the loss of one weak link."""
    print(f"\nMean adjusted Rand index over {N_CHANGES} changes to each network\n")
    for name in "FlowClustering", "Profiles":
        for factor in 1 + 1e-6, 0:
            rng, found = np.random.default_rng(0), []
            for flows, _ in real.values():
                labels = GROUPS[name](flows)
                weak = np.flatnonzero(flows.data <= np.quantile(flows.data, 0.1))
                for link in rng.choice(flows.nnz if factor else weak, N_CHANGES):
                    changed = flows.copy()
                    changed.data[link] *= factor
                    found.append(adjusted_rand_score(labels, GROUPS[name](changed)))
            print(f"{name}, one flow times {factor}: {np.mean(found):.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="real networks, as .npz files")
    parser.add_argument("--seeds", type=int, default=15, help="planted networks of each kind")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("--seeds must be 2 or more, for a standard error")
    if options.folder is None:
        real = networks.bundled()
    elif not (real := {p.stem: networks.read(p) for p in sorted(options.folder.glob("*.npz"))}):
        parser.error(f"{options.folder} holds no .npz file")
    warnings.filterwarnings("ignore", r"Found \d+ cluster")  # the score shows the shortfall
    scores = pd.DataFrame({name: on_flows(*network) for name, network in real.items()}).T
    scores.loc["Mean"] = scores.mean()
    print_tables(pd.concat([scores, on_planted(networks.PLANTED_FLOWS, on_flows, options.seeds)]))
    print_tables(on_planted(networks.PLANTED_DISSIMILARITIES, on_dissimilarities, options.seeds))
    print_stability()
    print_steadiness(real)
    noisy = networks.PLANTED_FLOWS["Few, large"]
    print_steadiness({f"Few, large {seed}": noisy(seed) for seed in range(options.seeds)})


if __name__ == "__main__":
    main()
