"""A real browser. Without one its tests are skipped, or fail if ASYMCLUST_REQUIRE_BROWSER=1."""

import os
import shutil

import pytest

from asymclust import plot
from tests.explorer.reader import Reader

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]


@pytest.fixture(scope="package")
def browser():
    give_up = pytest.fail if os.environ.get("ASYMCLUST_REQUIRE_BROWSER") == "1" else pytest.skip
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        give_up("Playwright is not installed.")
    path = next(filter(None, map(shutil.which, BROWSERS)), None)  # or else Playwright's own
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=path)
        except Error as error:
            give_up(f"Chromium did not start: {error.message.splitlines()[0]}")
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails if the page reports an error, or asks for anything else."""
    pages, faults = [], []

    def open_file(path, **options):
        page = browser.new_page(**{"viewport": {"width": 1400, "height": 1000}} | options)
        pages.append(page)
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request))
        page.goto(path.as_uri())
        return page

    yield open_file
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture
def explore(visit, tmp_path):
    """Saves the explorer of a fit, and opens it."""

    def open_fit(model, X, support=None, **options):
        plot.explore(model, X, support=support).save(tmp_path / "page.html")
        return Reader(visit(tmp_path / "page.html", **options))

    return open_fit
