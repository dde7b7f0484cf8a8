"""Set-up for the manual's doctests: ``pytest doc --doctest-glob="*.rst"``."""

from collections.abc import Iterator

import matplotlib.pyplot as plt
import pytest

# Sphinx's settings and templates, and what a build writes.
collect_ignore = ["conf.py", "_templates", "_build", "auto_examples", "generated"]


@pytest.fixture(autouse=True)
def _hidden_figures() -> Iterator[None]:
    plt.switch_backend("agg")
    yield
    plt.close("all")
