"""The size of the explorer's page, and how fast it redraws beside matplotlib.

    python benchmarks/explorer.py [--nodes 5000]

It needs Playwright and Chromium. Times are CPU time. A redraw is all that the browser's main
thread does for one step of a drag across the whole axis, with the largest cluster selected.
"""

import argparse
import shutil
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib.pyplot as plt
import networks
import numpy as np
from measuring import print_table
from playwright.sync_api import Browser, sync_playwright

from asymclust import FlowClustering, SemiReciprocalClustering, plot

STEPS = 40


def cases(n: int) -> Iterator[tuple[str, Any, Any]]:
    links = networks.followers(n)
    yield "sparse flows", FlowClustering(), links
    yield "sparse, t = 3", SemiReciprocalClustering(), links
    yield "dense, t = 3", SemiReciprocalClustering(), networks.dense(networks.towns, n)
    many = networks.followers(10 * n)
    yield "sparse flows", FlowClustering(), many


def cpu_seconds(run: Callable[[], object]) -> float:
    """Of a second run, so that nothing is left to compile."""
    run()
    start = time.process_time()
    run()
    return time.process_time() - start


def draw_with_matplotlib(model: Any) -> None:
    plot.plot_dendrogram(model).figure.canvas.draw()
    plt.close()


def redraw_seconds(browser: Browser, path: Path) -> np.ndarray:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(path.as_uri())
    page.locator("#clusters button").first.click()
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy_seconds() -> float:
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    box = page.locator("#tree").bounding_box()
    page.locator("#cut rect").hover(force=True)
    page.mouse.down()
    totals = [busy_seconds()]
    for share in np.linspace(0.3, 1, STEPS):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 10)
        totals.append(busy_seconds())
    page.close()
    return np.diff(totals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=5000)
    plt.switch_backend("agg")
    rows = []
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        path = Path(folder, "page.html")
        for title, model, X in cases(parser.parse_args().nodes):
            n = X.shape[0]
            model.fit(X, names=[f"Company no. {node:08}" for node in range(n)])
            making = cpu_seconds(partial(plot.explore, model, X))
            plot.explore(model, X).save(path)
            redraws = 1000 * redraw_seconds(browser, path)
            peer = 1000 * cpu_seconds(partial(draw_with_matplotlib, model))
            megabytes = path.stat().st_size / 1e6
            rows.append(
                [title, f"{n:,}", megabytes, making, np.median(redraws), redraws.max(), peer]
            )
    header = ["Network", "Nodes", "MB", "explore, s", "Redraw, ms", "Slowest", "matplotlib, ms"]
    print_table("The explorer", header, rows)


if __name__ == "__main__":
    main()
