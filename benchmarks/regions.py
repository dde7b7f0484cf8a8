"""How many regions RegionClustering finds, and what that costs.

    python benchmarks/regions.py optimum [--cases N]
    python benchmarks/regions.py speed [--units N ...]
    python benchmarks/regions.py country FLOWS.npz BORDERS.npz MIN_SIZE MIN_C TARGET_SIZE TARGET_C

The first compares with all the ways to divide small countries, and prints the table in
doc/regions.rst. The last takes a real country, as two files of ``scipy.sparse.save_npz``.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

import numpy as np
from measuring import peak_bytes, print_table, seconds
from scipy import sparse

from asymclust import FlowClustering, RegionClustering
from asymclust.datasets import make_commuting

sys.path.append(str(Path(__file__).parents[1]))
from tests.regions import naive

RULE = {"min_size": 3500, "target_size": 25_000, "target_containment": 0.75}


def small_case(n: int, seed: int) -> tuple[np.ndarray, np.ndarray, dict[str, float]]:
    """Flows, borders and a random rule. Every other case has flows that ignore the towns."""
    rng, country = np.random.default_rng(seed), make_commuting(n, random_state=seed)
    flows, touch = country.flows.toarray(), country.borders.toarray() > 0
    if seed % 2:
        flows = rng.poisson(5 * rng.random((n, n)) * (touch + 0.2)) + np.diag(rng.poisson(20, n))
    min_size = flows.sum() / n * rng.uniform(0, 1.5)
    return flows, touch, {"min_size": min_size, "min_containment": rng.uniform(0.55, 0.75)}


def optimum(cases: int) -> None:
    rows = []
    for n in (8, 10, 12):
        short = np.zeros((cases, 2))
        for seed in range(cases):
            flows, touch, rule = small_case(n, seed)
            model = partial(RegionClustering, **rule, connectivity=touch)
            found = [model(n_rounds=rounds).fit(flows).n_clusters_ for rounds in (0, None)]
            short[seed] = naive.most_regions(flows, touch, **rule) - np.array(found)
        shares = (f"{share:.0%}" for share in (short == 0).mean(axis=0))
        rows.append([n, *shares, int(short[:, 1].max())])
    header = ["Units", "First growth", "Default", "Most regions missed"]
    print_table(f"The share of {cases} countries that get the most regions", header, rows)


def speed(units: list[int]) -> None:
    rows = []
    for n in units:
        country = make_commuting(n, random_state=0)
        model = RegionClustering(**RULE, connectivity=country.borders)
        fit, rival = (partial(m.fit, country.flows) for m in (model, FlowClustering()))
        times = seconds(fit), seconds(rival)
        rows.append([f"{n:,}", model.n_clusters_, *times, peak_bytes(fit) / 1e6])
    print_table("Regions", ["Units", "Regions", "Seconds", "FlowClustering", "MB"], rows)


def country(flows: Path, borders: Path, rule: list[float]) -> None:
    names = ["min_size", "min_containment", "target_size", "target_containment"]
    model = RegionClustering(**dict(zip(names, rule, strict=True)))
    X = sparse.load_npz(flows)
    time = seconds(partial(model.set_params(connectivity=sparse.load_npz(borders)).fit, X))
    row = [model.n_clusters_, f"{naive.cohesion(X.toarray(), model.labels_):.2f}", time]
    print_table(flows.stem, ["Regions", "Cohesion", "Seconds"], [row])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("optimum").add_argument("--cases", type=int, default=100)
    sizes = [1000, 10_000, 100_000]
    commands.add_parser("speed").add_argument("--units", type=int, nargs="+", default=sizes)
    real = commands.add_parser("country")
    real.add_argument("flows", type=Path)
    real.add_argument("borders", type=Path)
    real.add_argument("rule", type=float, nargs=4)
    arguments = vars(parser.parse_args())
    {"optimum": optimum, "speed": speed, "country": country}[arguments.pop("command")](**arguments)


if __name__ == "__main__":
    main()
