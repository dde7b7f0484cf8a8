"""Time the readers of asymclust.io against pandas.read_csv on the same files.

Run: python benchmarks/reading.py [--links 10000000] [--nodes 4000]

The readers do more than the yardstick: they locate the table, keep labels as text, number the
nodes and build the sparse matrix. Times are CPU seconds, the least of --repeat runs.
"""

import argparse
import platform
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from asymclust.io import read_edgelist, read_matrix

#: A name, the file's text, its reader, and the arguments that pandas needs for it.
Case = tuple[str, str, Callable[[Path], Any], dict[str, Any]]


def lines(columns: list[np.ndarray], sep: str) -> str:
    """Join columns of text. This takes a fraction of the time of DataFrame.to_csv."""
    return "\n".join(map(sep.join, zip(*columns, strict=True))) + "\n"


def texts(template: str, values: np.ndarray) -> np.ndarray:
    return np.array([template.format(value) for value in values.tolist()], dtype=object)


def edge_lists(links: int, rng: np.random.Generator) -> Iterator[Case]:
    """Yield random networks with ten links for each node, in random order."""
    nodes = np.arange(max(links // 10, 2))
    sources, targets = rng.integers(len(nodes), size=(2, links))
    ids, names = texts("{}", nodes), texts("station_{}", nodes)
    weights = rng.choice(texts("{:.6f}", rng.random(100_000)), links)
    read = partial(read_edgelist, duplicates="sum")
    text = "# Directed graph\n" + lines([ids[sources], ids[targets]], "\t")
    yield "ids, no weights", text, read, {"sep": "\t", "header": None, "skiprows": 1}
    text = "source,target,weight\n" + lines([ids[sources], ids[targets], weights], ",")
    yield "ids and weights", text, read, {}
    text = "source,target,weight\n" + lines([names[sources], names[targets], weights], ",")
    yield "names and weights", text, read, {}


def table(cells: np.ndarray, names: list[str], sep: str) -> str:
    rows = [sep.join([name, *row]) for name, row in zip(names, cells.tolist(), strict=True)]
    return "\n".join([sep.join(["", *names]), *rows]) + "\n"


def matrices(nodes: int, rng: np.random.Generator) -> Iterator[Case]:
    """Yield labelled tables: two as pandas writes them, and one as a statistics office might."""
    names = [f"zone {node}" for node in range(nodes)]
    picks = rng.integers(100_000, size=(nodes, nodes))
    fractions = rng.random(100_000)
    text = table(texts("{!r}", fractions)[picks], names, ",")
    yield "matrix, 17 digits", text, read_matrix, {"index_col": 0}
    text = table(texts("{}", rng.poisson(20, 100_000))[picks], names, ",")
    yield "matrix, counts", text, read_matrix, {"index_col": 0}
    cells = texts("{:.2f}", 1000 * fractions)[picks]
    np.fill_diagonal(cells, "-")
    text = "Flows\n" + table(cells, [*names[:-1], "Total"], ";").replace(".", ",")
    options = {"index_col": 0, "sep": ";", "decimal": ",", "skiprows": 1, "na_values": "-"}
    yield "matrix, title, totals, 1,5", text, read_matrix, options


def seconds(read: Callable[[Path], Any], path: Path, repeat: int) -> float:
    times = []
    for _ in range(repeat):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--links", type=int, default=10_000_000)
    parser.add_argument("--nodes", type=int, default=4000)
    parser.add_argument("--repeat", type=int, default=1)
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "Dropped numbers")
    rng = np.random.default_rng(0)
    print(f"{arguments.links:,} links; {arguments.nodes:,} nodes in a matrix")
    print(f"pandas {pd.__version__}, Python {platform.python_version()}, {platform.machine()}")
    print(f"{'file':28}{'MB':>6}{'pandas':>9}{'asymclust':>11}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for cases in edge_lists(arguments.links, rng), matrices(arguments.nodes, rng):
            for name, text, read, options in cases:
                megabytes = path.write_bytes(text.encode()) / 1e6
                yardstick = seconds(partial(pd.read_csv, **options), path, arguments.repeat)
                ours = seconds(read, path, arguments.repeat)
                print(
                    f"{name:28}{megabytes:6.0f}{yardstick:9.2f}{ours:11.2f}{ours / yardstick:7.1f}"
                )


if __name__ == "__main__":
    main()
