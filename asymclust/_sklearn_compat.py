"""Every private name that we take from scikit-learn, so that an upgrade touches one file."""

from sklearn.utils._param_validation import Interval, StrOptions, validate_params
from sklearn.utils.metaestimators import _BaseComposition as BaseComposition

__all__ = ["BaseComposition", "Interval", "StrOptions", "validate_params"]
