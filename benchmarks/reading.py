"""Time the readers of asymclust.io against pandas.read_csv on the same files.

Run: python benchmarks/reading.py [--links 10000000] [--nodes 4000]

The readers do more than the yardstick: they locate the table, keep labels as text, number the
nodes and build the sparse matrix. Times are CPU seconds, the least of --repeat runs.
"""

import argparse
import platform
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from asymclust.io import read_edgelist, read_matrix

#: A name, the file's text, its reader, and the arguments that pandas needs for it.
Case = tuple[str, bytes, Callable[[Path], Any], dict[str, Any]]


def texts(template: str, values: np.ndarray) -> np.ndarray:
    return np.array([template.format(value) for value in values.tolist()], dtype="S")


def join(*blocks: np.ndarray) -> bytes:
    """Join fixed-size cells row by row, in a fraction of the time of DataFrame.to_csv."""
    characters = np.hstack([block.view(np.uint8).reshape(len(block), -1) for block in blocks])
    return characters.tobytes().translate(None, b"\0")


def edge_lists(links: int, rng: np.random.Generator) -> Iterator[Case]:
    """Yield random networks with ten links for each node, in random order."""
    nodes = np.arange(max(links // 10, 2))
    sources, targets = rng.integers(len(nodes), size=(2, links))
    read = partial(read_edgelist, duplicates="sum")
    text = join(texts("{}\t", nodes)[sources], texts("{}\n", nodes)[targets])
    options = {"sep": "\t", "header": None, "skiprows": 1}
    yield "ids, no weights", b"# Directed graph\n" + text, read, options
    weights = rng.choice(texts("{:.6f}\n", rng.random(100_000)), links)
    for name, template in ("ids and weights", "{},"), ("names and weights", "station_{},"):
        labels = texts(template, nodes)
        text = join(labels[sources], labels[targets], weights)
        yield name, b"source,target,weight\n" + text, read, {}


def table(cells: np.ndarray, names: list[str], sep: str) -> bytes:
    """Label `cells`, each of which begins with the separator."""
    return sep.join(["", *names]).encode() + join(texts("\n{}", np.array(names)), cells) + b"\n"


def matrices(nodes: int, rng: np.random.Generator) -> Iterator[Case]:
    """Yield labelled tables: two as pandas writes them, and one as a statistics office might."""
    names = [f"zone {node}" for node in range(nodes)]
    picks = rng.integers(100_000, size=(nodes, nodes))
    fractions = rng.random(100_000)
    text = table(texts(",{!r}", fractions)[picks], names, ",")
    yield "matrix, 17 digits", text, read_matrix, {"index_col": 0}
    text = table(texts(",{}", rng.poisson(20, 100_000))[picks], names, ",")
    yield "matrix, counts", text, read_matrix, {"index_col": 0}
    cells = texts(";{:.2f}", 1000 * fractions)[picks]
    cells = cells.astype("S12")
    cells[-1] = cells[:, -1] = b";%d" % (1000 * nodes)
    np.fill_diagonal(cells, b";-")
    text = b"Flows\n" + table(cells, [*names[:-1], "Total"], ";").replace(b".", b",")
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
    rng = np.random.default_rng(0)
    print(f"{arguments.links:,} links; {arguments.nodes:,} nodes in a matrix")
    print(f"pandas {pd.__version__}, Python {platform.python_version()}, {platform.machine()}")
    print(f"{'file':28}{'MB':>6}{'pandas':>9}{'asymclust':>11}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for cases in edge_lists(arguments.links, rng), matrices(arguments.nodes, rng):
            for name, text, read, options in cases:
                megabytes = path.write_bytes(text) / 1e6
                yardstick = seconds(partial(pd.read_csv, **options), path, arguments.repeat)
                ours = seconds(read, path, arguments.repeat)
                print(
                    f"{name:28}{megabytes:6.0f}{yardstick:9.2f}{ours:11.2f}{ours / yardstick:7.1f}"
                )


if __name__ == "__main__":
    main()
