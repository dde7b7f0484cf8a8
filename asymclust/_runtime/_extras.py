"""Lazy imports of optional dependencies."""

import importlib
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
