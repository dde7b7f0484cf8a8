"""The one decorator, which imports numba and compiles only when a kernel is first called."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

from asymclust._kernels._allowance import SMALL, allows_step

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
        if n_turns is None:
            return self.interpreted if n_nodes <= SMALL else self
        return self.interpreted if allows_step(n_nodes, n_turns * _SECONDS_PER_TURN) else self

    @cached_property
    def compiled(self) -> Any:
        from asymclust._kernels._numba import compile_on_first_call

        return compile_on_first_call(self.interpreted)
