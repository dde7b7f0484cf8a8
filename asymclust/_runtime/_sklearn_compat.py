"""Every private name that we take from scikit-learn, so that an upgrade touches one file."""

import inspect
import traceback
from typing import Any

from sklearn.utils._param_validation import Interval, StrOptions, validate_params
from sklearn.utils._set_output import _get_output_config as get_output_config
from sklearn.utils.metaestimators import _BaseComposition as BaseComposition

__all__ = ["BaseComposition", "Interval", "StrOptions", "get_output_config", "validate_params"]


def calling_search() -> tuple[Any, bool]:
    """The estimator for which scikit-learn asks for a split, and whether it will drop rows of it.

    A splitter is told neither, so they are read off the stack. They serve only to turn a failure
    into a clear error: if scikit-learn changes, the answer is ``(None, False)``.
    """
    subsamples = False
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_globals.get("__name__", "").startswith("sklearn.model_selection"):
            owner = frame.f_locals.get("self")
            subsamples |= type(owner).__name__ == "_SubsampleMetaSplitter"
            if (
                found := frame.f_locals.get("estimator", getattr(owner, "estimator", None))
            ) is not None:
                return found, subsamples
    return None, subsamples
