"""The one decorator, which imports numba and compiles only when a kernel is first called.

Rules for a kernel:

- It allocates nothing. A plain function beside it makes its arrays.
- The functions and constants that it uses live in its own file: numba's cache watches no other.
- It is serial, and never uses ``fastmath``, which breaks ``inf``.
"""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from math import inf
from typing import Any

from asymclust._runtime._first_fit import plain_or_compiled

#: What plain Python takes for one turn of a kernel's loop.
_SECONDS_PER_TURN = 3e-6


class kernel:
    """A function that is compiled on its first call, with the plain functions that it calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted: Any = function
        update_wrapper(self, function)

    def __call__(self, *args: Any) -> Any:
        return self.compiled(*args)

    def for_size(self, n_nodes: int, n_turns: int | None = None) -> Callable[..., Any]:
        """The interpreted function for a small network. For kernels that take linear time.

        If the turns of its loops are counted, it also serves while the allowance lasts.
        """
        seconds = inf if n_turns is None else n_turns * _SECONDS_PER_TURN
        return plain_or_compiled(self.interpreted, self, n_nodes, seconds)

    @cached_property
    def compiled(self) -> Any:
        from asymclust._runtime._numba import compile_on_first_call

        return compile_on_first_call(self.interpreted)


def prefetch(array: Any, entry: int) -> None:
    """In a kernel, have the processor fetch an entry of a contiguous array before it is needed.

    The entry may lie past the end. Plain Python does nothing.
    """
