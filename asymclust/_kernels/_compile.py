"""The one decorator, which imports numba and compiles only when a kernel is first called."""

from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType
from typing import Any

#: Networks of up to this many nodes take a fraction of a second in NumPy and plain Python,
#: which is less than importing numba does.
SMALL = 320

# Without its runtime (_nrt) numba counts no references, so slices and calls cost nothing.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}


class kernel:
    """A function that is compiled on its first call, with the plain functions that it calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted: Any = function
        self._compiled: Any = None
        update_wrapper(self, function)

    def __call__(self, *args: Any) -> Any:
        return self.compiled(*args)

    def for_size(self, n_nodes: int) -> Callable[..., Any]:
        """The interpreted function for a small network. For kernels that take linear time."""
        return self.interpreted if n_nodes <= SMALL else self

    @property
    def compiled(self) -> Any:
        if self._compiled is None:
            from numba import njit

            function = _with_compiled_callees(self.interpreted, {})
            try:
                self._compiled = njit(cache=True, **_OPTIONS)(function)
            except RuntimeError:  # there is no folder to cache in
                self._compiled = njit(**_OPTIONS)(function)
        return self._compiled


def _with_compiled_callees(function: FunctionType, callees: dict[str, Any]) -> FunctionType:
    """A twin of `function` that sees compiled versions of its file's functions."""
    from numba import njit

    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        callee = scope.get(name)
        if isinstance(callee, FunctionType) and callee.__module__ == function.__module__:
            if name not in callees:
                inner = njit(
                    forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
                )
                callees[name] = inner(_with_compiled_callees(callee, callees))
            scope[name] = callees[name]
    return FunctionType(function.__code__, scope)
