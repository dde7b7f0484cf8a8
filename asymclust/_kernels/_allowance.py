"""When a step is better done in NumPy or plain Python than by waiting for the compiler.

Compiling the kernels of one fit takes about ten seconds, and loading them from the cache half a
second. So a process works without them until the time that this has cost says that more work is
coming. The times are estimates, not measurements: the same program always takes the same paths.
Every path gives the same result, to the last bit.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from math import inf
from pathlib import Path

#: Networks of up to this many nodes take a fraction of a second in NumPy and plain Python,
#: which is less than importing numba does. They never draw on the allowance.
SMALL = 320
#: The same among many fits, where only the time of each counts.
_SMALL_AMONG_MANY = 80

#: The seconds allowed for building trees, and for all other steps, while nothing is compiled.
_FOR_TREES, _FOR_STEPS = 3.0, 1.0
#: The share of those that is allowed where compiled kernels only have to be loaded.
_SHARE_IF_CACHED = 0.1

_spent = {"trees": 0.0, "steps": 0.0}
_small = ContextVar("small", default=SMALL)


def is_small(n_nodes: int) -> bool:
    """Whether a network is better off without the kernels, whatever is left of the allowance."""
    return n_nodes <= _small.get()


@contextmanager
def among_many_fits() -> Iterator[None]:
    """Let all but the smallest networks use the kernels, in this thread."""
    token = _small.set(_SMALL_AMONG_MANY)
    try:
        yield
    finally:
        _small.reset(token)


def allows_step(n_nodes: int, seconds: float) -> bool:
    """Whether to spend `seconds` on a step without its kernel. One refusal ends the allowance."""
    return is_small(n_nodes) or _draw("steps", seconds)


def allows_tree(seconds: float) -> bool:
    """The same for building a tree, whose kernels take the longest to compile."""
    return _draw("trees", seconds)


def use_up() -> None:
    """From now on, use the kernels for every network that is not small."""
    _spent["steps"] = inf


def _draw(purpose: str, seconds: float) -> bool:
    _spent[purpose] += seconds
    share = _SHARE_IF_CACHED if _has_cached_kernels() else 1
    within_steps = _spent["steps"] <= share * _FOR_STEPS
    return within_steps and (purpose == "steps" or _spent["trees"] <= share * _FOR_TREES)


@cache
def _has_cached_kernels() -> bool:
    """Look where numba keeps them, without importing it. A wrong answer only costs time."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places = [(chosen, "_kernels_*/*.nbi")]
    else:
        for_user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        beside = os.path.dirname(__file__)
        places = [(beside, "__pycache__/*.nbi"), (for_user, "numba/_kernels_*/*.nbi")]
    try:
        return any(any(Path(folder).glob(pattern)) for folder, pattern in places)
    except OSError:
        return False
