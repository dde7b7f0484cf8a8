"""Parameters as values that can be compared, to tell when work can be shared."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator


def settings(value: Any) -> Any:
    """A key that two values share only if they act alike. It survives ``clone``, as a rule."""
    if isinstance(value, BaseEstimator):
        return type(value), settings(vars(value))
    if isinstance(value, dict):
        return tuple((key, settings(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return type(value), tuple(map(settings, value))
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    return (type(value), value) if isinstance(value, Hashable) else object()
