from hypothesis import HealthCheck, settings

from asymclust._kernels import use_up

use_up()  # so that a test's size decides which path it takes, not the tests before it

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
