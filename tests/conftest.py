from contextlib import ExitStack
from math import inf

import pytest
from hypothesis import HealthCheck, settings

from asymclust._runtime import LIMITS, Workers, allowance

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Packed files hold the time of day, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True, scope="session")
def _size_decides():
    """A test's size decides whether it runs kernels, and the tests before it do not."""
    with allowance(0):
        yield


@pytest.fixture(params=[inf, 0], ids=["first fit", "compiled"])
def either_side(request):
    """Run a test as a process's first fit, and again with the kernels."""
    with allowance(request.param):
        yield


@pytest.fixture
def limits():
    """A function that changes the package's limits until the test ends."""
    with ExitStack() as changes:
        yield lambda **values: changes.enter_context(LIMITS.set(**values))


@pytest.fixture
def stages(monkeypatch):
    """The stages that the progress bar is told of, which show the way that a fit took."""
    labels = []
    monkeypatch.setattr(Workers, "report", lambda self, label, *_: labels.append(label))
    return labels
