"""Lazy imports of optional dependencies."""

import importlib
import sys
from types import ModuleType


def import_extra(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which extra of asymclust installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}, which comes with asymclust's {extra!r} extra. "
            f'In a clone of asymclust, run: pip install ".[{extra}]"'
        ) from error


def is_a(X: object, module: str, name: str) -> bool:
    """``isinstance``, without importing a library that the user has not."""
    return isinstance(X, getattr(sys.modules.get(module), name, ()))


def is_dask_array(X: object) -> bool:
    return is_a(X, "dask.array", "Array")
