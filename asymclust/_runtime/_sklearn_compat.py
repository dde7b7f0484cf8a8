"""Every private name that we take from scikit-learn, so that an upgrade touches one file."""

from sklearn.utils._param_validation import Interval, StrOptions, validate_params
from sklearn.utils._set_output import _get_output_config as get_output_config
from sklearn.utils.metaestimators import _BaseComposition as BaseComposition

__all__ = ["BaseComposition", "Interval", "StrOptions", "get_output_config", "validate_params"]
