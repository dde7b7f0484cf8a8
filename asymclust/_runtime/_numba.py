"""Numba's compiler, made safe from a damaged cache, a full disk and Ctrl-C."""

import sys
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from functools import cache, partial
from threading import current_thread, main_thread
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import config, njit, types
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from asymclust._runtime._kernel import prefetch
from asymclust._runtime._threads import in_background

# Without its runtime (_nrt) numba counts no references, so slices and calls cost nothing.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}


def compile_on_first_call(function: FunctionType) -> Any:
    """Numba's dispatcher for `function` and for the functions of its file that it calls."""
    twin = _with_compiled_callees(function, {})
    dispatcher: Any = njit(**_OPTIONS)(twin)
    if dispatcher is not twin:  # as it is under NUMBA_DISABLE_JIT
        try:
            dispatcher._cache = _ForgivingCache(twin)
        except (RuntimeError, OSError):  # there is no folder to cache in
            _announce("Set NUMBA_CACHE_DIR to a writable folder to keep it for later runs.")
        dispatcher.compile = partial(_compile_aside, dispatcher.compile)
    return dispatcher


def _with_compiled_callees(function: FunctionType, callees: dict[str, Any]) -> FunctionType:
    """A twin of `function` that sees compiled versions of its file's functions."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        callee = scope.get(name)
        if callee is prefetch and not config.DISABLE_JIT:
            scope[name] = _prefetch
        elif isinstance(callee, FunctionType) and callee.__module__ == function.__module__:
            if name not in callees:
                inner = njit(
                    forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
                )
                callees[name] = inner(_with_compiled_callees(callee, callees))
            scope[name] = callees[name]
    return FunctionType(function.__code__, scope)


@intrinsic
def _prefetch(_: Any, array: Any, entry: Any) -> tuple[Any, Callable[..., None]]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(start, [arguments[1]]), cgutils.voidptr_t)
        for_reading_data = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *for_reading_data])

    return types.void(array, types.intp), emit


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so no failure of it may stop a fit."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            found = None
            with suppress(OSError):
                self.flush()  # saving reads the index again, so it must be a sound one
        if found is None:
            _announce(f"It is kept for later runs, in {self.cache_path}.")
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and must not point to an older kernel's code.
            with suppress(OSError):
                self.flush()


def _compile_aside(compile_: Callable[[Any], Any], signature: Any) -> Any:
    """Compile on a thread that Ctrl-C does not reach: LLVM's callbacks would swallow it."""
    if current_thread() is not main_thread():
        return compile_(signature)
    outcome = in_background(compile_, signature)
    while not outcome.done():
        wait([outcome], timeout=0.1)
    return outcome.result()


@cache
def _announce(about_later_runs: str) -> None:
    """Tell someone who waits at a terminal or in a notebook, once. Logs stay quiet."""
    with suppress(AttributeError, OSError, ValueError):  # stderr may be None, or closed
        if "ipykernel" in sys.modules or sys.stderr.isatty():
            print(
                "asymclust is compiling its code for large networks, which takes up to about "
                f"20 seconds. {about_later_runs}",
                file=sys.stderr,
                flush=True,
            )
