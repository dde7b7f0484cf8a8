"""False positives and power of `significance` and `direction_test`, on random networks.

    python benchmarks/calibration.py [--networks 200] [--planted 50] [--jobs 1] [--only PATTERN]

A test at 5% uses 19 random copies, and one at 1% uses 99: the fewest that reach those levels. To
save time, only a network that is rejected among the first 19 goes on to the 99.
"""

import argparse
import re
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from joblib import Parallel, delayed
from measuring import print_table
from numpy.random import Generator
from scipy import sparse
from sklearn.pipeline import make_pipeline

from asymclust import FlowClustering, ReciprocalClustering, SemiReciprocalClustering
from asymclust.preprocessing import FlowDissimilarity
from asymclust.uncertainty import direction_test, significance

SHARES = make_pipeline(FlowDissimilarity(), SemiReciprocalClustering())
LINKS_PER_NODE = 8


def noise(n: int, rng: Generator) -> np.ndarray:
    """Log-normal factors, of which a pair's two directions share most."""
    shared = np.triu(rng.normal(0, 0.5, (n, n)), 1)
    return np.exp(shared + shared.T + rng.normal(0, 0.3, (n, n)))


def groups(n: int, factor: float) -> np.ndarray:
    """`factor` within each group of ten nodes, and 1 between groups."""
    group = np.arange(n) // 10
    return np.where(group[:, None] == group, factor, 1)


def quarters(n: int, factor: float) -> np.ndarray:
    """The same within each quarter of the nodes."""
    group = 4 * np.arange(n) // n
    return np.where(group[:, None] == group, factor, 1)


def cycles(n: int, factor: float) -> np.ndarray:
    """`factor` one way round each three nodes, and its inverse the other way."""
    turn = (np.arange(n) - np.arange(n)[:, None] + 1) % 3 - 1
    trio = np.arange(n) // 3
    return np.where(trio[:, None] == trio, float(factor) ** turn, 1)


def rates(pattern: np.ndarray, rng: Generator, imbalance: float) -> np.ndarray:
    """Flows between nodes of unequal sizes, with a mean of 1."""
    n = len(pattern)
    sends = rng.lognormal(0, rng.uniform(0.5, 1.5), n)
    flows = np.outer(sends, sends * rng.lognormal(0, imbalance, n)) * noise(n, rng) * pattern
    np.fill_diagonal(flows, 0)
    return flows / flows.mean()


def dense_flows(pattern: np.ndarray, rng: Generator, imbalance: float = 0.3) -> np.ndarray:
    """Counts with a mean between 3 and 300."""
    return rng.poisson(3 * 100 ** rng.random() * rates(pattern, rng, imbalance)).astype(float)


def sparse_flows(pattern: np.ndarray, rng: Generator, imbalance: float = 0.3) -> sparse.csr_array:
    """Counts so thin that only `LINKS_PER_NODE` are expected not to be zero."""
    mean, scale = rates(pattern, rng, imbalance), 1.0
    for _ in range(10):
        scale *= LINKS_PER_NODE * len(mean) / -np.expm1(-scale * mean).sum()
    return sparse.csr_array(rng.poisson(scale * mean).astype(float))


def dense_dissimilarities(pattern: np.ndarray, rng: Generator) -> np.ndarray:
    return noise(len(pattern), rng) / pattern


def sparse_dissimilarities(pattern: np.ndarray, rng: Generator) -> sparse.csr_array:
    return sparse.csr_array((sparse_flows(pattern, rng) > 0) * dense_dissimilarities(pattern, rng))


def remote_nodes(pattern: np.ndarray, rng: Generator) -> np.ndarray:
    remoteness = rng.lognormal(0, 0.5, len(pattern))
    return np.outer(remoteness, remoteness) * dense_dissimilarities(pattern, rng)


def scattered(n: int, rng: Generator) -> np.ndarray:
    """Places in the unit square, as complex numbers."""
    return rng.random(n) + 1j * rng.random(n)


def in_towns(n: int, rng: Generator) -> np.ndarray:
    return rng.choice(scattered(8, rng), n) + rng.normal(0, 0.05, (n, 2)) @ [1, 1j]


def with_decay(
    decay: Callable, count: Callable, place: Callable, pattern: np.ndarray, rng: Generator
) -> tuple[Any, np.ndarray]:
    """Flows that fall with distance, and the distances. The nodes are numbered by `quarters`."""
    places = np.sort(place(len(pattern), rng))
    places = np.concatenate([half[half.imag.argsort()] for half in np.array_split(places, 2)])
    distances = abs(places[:, None] - places)
    return count(pattern * decay(distances), rng), distances


def power_law(distances: np.ndarray) -> np.ndarray:
    return (0.02 + distances) ** -2


def exponential(distances: np.ndarray) -> np.ndarray:
    return np.exp(-8 * distances)


def travel_times(pattern: np.ndarray, rng: Generator) -> np.ndarray:
    """Distances with an error of 30% in each direction."""
    places = scattered(len(pattern), rng)
    return abs(places[:, None] - places) * rng.lognormal(0, 0.3, pattern.shape)


def smallest_pvalue(model: Any, X: Any, null: str = "shuffle", **options: Any) -> float:
    """1 where the null is refused."""
    if isinstance(X, tuple):
        X, options["distances"] = X if null == "distance" else (X[0], None)
    try:
        return significance(model, X, null=null, **options)["pvalue"].to_numpy().min(initial=1)
    except ValueError as error:
        if "looks like distances" not in str(error):
            raise
        return 1


def direction_pvalue(X: Any, **options: Any) -> float:
    return direction_test(X, transformer=FlowDissimilarity(), **options).pvalue


class Setting(NamedTuple):
    title: str
    pvalue: Callable[..., float]
    draw: Callable[[np.ndarray, Generator], Any]
    #: The pattern that the test should find, given the number of nodes.
    planted: Callable[[int], np.ndarray] | None
    sizes: tuple[int, ...] = (50, 200)


on_dissimilarities, on_shares, on_flows = (
    partial(smallest_pvalue, model) for model in (ReciprocalClustering(), SHARES, FlowClustering())
)
weak, strong = (partial(groups, factor=factor) for factor in (3, 10))
short_cycles = partial(cycles, factor=30)
dense_balanced, sparse_balanced = (partial(f, imbalance=0) for f in (dense_flows, sparse_flows))
borders = partial(quarters, factor=8)
shares_on_a_map, flows_on_a_map = (partial(test, null="distance") for test in (on_shares, on_flows))
by_power_law = partial(with_decay, power_law, dense_flows, scattered)
by_exponential = partial(with_decay, exponential, dense_flows, scattered)
between_towns = partial(with_decay, power_law, dense_flows, in_towns)
sparse_map = partial(with_decay, exponential, sparse_flows, scattered)
SETTINGS = [
    Setting("Dissimilarities, dense", on_dissimilarities, dense_dissimilarities, weak),
    Setting("Dissimilarities, sparse", on_dissimilarities, sparse_dissimilarities, strong),
    Setting("Shares, dense", on_shares, dense_flows, weak, (50,)),
    Setting("Shares, sparse", on_shares, sparse_flows, strong),
    Setting("FlowClustering, dense", on_flows, dense_flows, weak, (50,)),
    Setting("FlowClustering, sparse", on_flows, sparse_flows, strong, (200,)),
    Setting("Direction, dense", direction_pvalue, dense_balanced, short_cycles),
    Setting("Direction, sparse", direction_pvalue, sparse_balanced, short_cycles),
    Setting("Shares on a map, power law", shares_on_a_map, by_power_law, borders, (50,)),
    Setting("Shares on a map, exponential", shares_on_a_map, by_exponential, borders, (50,)),
    Setting("Shares on a map, towns", shares_on_a_map, between_towns, borders, (50,)),
    Setting("Shares, sparse map", shares_on_a_map, sparse_map, borders, (150,)),
    Setting("FlowClustering, power law", flows_on_a_map, by_power_law, borders, (100,)),
    Setting("FlowClustering, sparse map", flows_on_a_map, sparse_map, borders, (100,)),
    # These have no groups either, but are not what a shuffle assumes.
    Setting("Remote nodes, shuffled", on_dissimilarities, remote_nodes, None, (50,)),
    Setting("Travel times, shuffled", on_dissimilarities, travel_times, None, (20, 50)),
    Setting("Shares, power law, shuffled", on_shares, by_power_law, None, (50,)),
]


def is_rejected(setting: Setting, n: int, seed: int, *, level: float, planted: bool) -> bool:
    rng = np.random.default_rng([crc32(setting.title.encode()), n, seed, planted])
    X = setting.draw(setting.planted(n) if planted else np.ones((n, n)), rng)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return setting.pvalue(X, n_permutations=round(1 / level) - 1, random_state=seed) <= level


def measure(setting: Setting, n: int, options: argparse.Namespace) -> list[str]:
    """The false positives at 5% and at 1%, and the power at 5%."""

    def rejected(seeds: Sequence[int], level: float, planted: bool = False) -> list[int]:
        test = delayed(partial(is_rejected, setting, n, level=level, planted=planted))
        return list(compress(seeds, Parallel(options.jobs)(map(test, seeds))))

    false = rejected(range(options.networks), 0.05)
    if setting.planted is None:
        return [f"{len(false) / options.networks:.1%}", "", ""]
    return [
        f"{len(false) / options.networks:.1%}",
        f"{len(rejected(false, 0.01)) / options.networks:.1%}",
        f"{len(rejected(range(options.planted), 0.05, planted=True)) / options.planted:.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--networks", type=int, default=200, help="for the false positives")
    parser.add_argument("--planted", type=int, default=50, help="networks for the power")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", default="", help="a pattern for the titles of the settings")
    options = parser.parse_args()
    rows = []
    for setting in SETTINGS:
        for n in setting.sizes if re.search(options.only, setting.title) else ():
            rows.append([setting.title, n, *measure(setting, n, options)])
            print(*rows[-1], f"after {time.process_time():.0f} CPU seconds", flush=True)
    header = ["Setting", "Nodes", "False at 5%", "False at 1%", "Power at 5%"]
    print_table("Rejections", header, rows)


if __name__ == "__main__":
    main()
