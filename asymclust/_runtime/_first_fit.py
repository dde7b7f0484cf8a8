"""When a step is better done in NumPy or plain Python than by waiting for the compiler.

Compiling the kernels of one fit takes about ten seconds, and loading them from the cache half a
second. So a process works without them until the time that this has cost says that more work is
coming. The times are estimates, not measurements: the same program always takes the same paths.
Every path gives the same result, to the last bit.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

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


def plain_or_compiled(plain: Any, compiled: Any, n_nodes: int, seconds: float = inf) -> Any:
    """Of two functions with the same result, the one that should run.

    `seconds` is what `plain` would take. Without it, `plain` serves for small networks only.
    One refusal ends the allowance.
    """
    return plain if is_small(n_nodes) or (seconds < inf and _draw("steps", seconds)) else compiled


def allows_tree(seconds: float) -> bool:
    """Whether to spend `seconds` on a tree without its kernels, the slowest to compile."""
    return _draw("trees", seconds)


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Set the allowance, whatever was spent: 0 for the kernels, and inf for their plain twins."""
    before = _spent.copy()
    _spent.update(dict.fromkeys(_spent, _FOR_TREES - seconds if seconds else inf))
    try:
        yield
    finally:
        _spent.update(before)


def _draw(purpose: str, seconds: float) -> bool:
    _spent[purpose] += seconds
    share = _SHARE_IF_CACHED if _has_cached_kernels() else 1
    within_steps = _spent["steps"] <= share * _FOR_STEPS
    return within_steps and (purpose == "steps" or _spent["trees"] <= share * _FOR_TREES)


@cache
def _has_cached_kernels() -> bool:
    """Look where numba keeps them, without importing it. A wrong answer only costs time."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places = [(Path(chosen), "_*/*.nbi")]
    else:
        places = [(Path(__file__).parents[1], "*/__pycache__/*.nbi"), (user_cache(), "_*/*.nbi")]
    try:
        return any(any(folder.glob(pattern)) for folder, pattern in places)
    except OSError:
        return False


def user_cache() -> Path:
    """Where numba keeps the kernels of a package in a folder that it cannot write to."""
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA", ""), "numba", "Cache")
    if sys.platform == "darwin":
        return Path(os.path.expanduser("~/Library/Caches"), "numba")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "numba")
