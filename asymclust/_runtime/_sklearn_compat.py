"""Every private name that we take from scikit-learn, so that an upgrade touches one file."""

import inspect
import traceback
from collections.abc import Iterator, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.utils import get_tags
from sklearn.utils._param_validation import Interval, StrOptions, validate_params
from sklearn.utils._set_output import _get_output_config as get_output_config
from sklearn.utils.metaestimators import _BaseComposition as BaseComposition

__all__ = ["BaseComposition", "Interval", "StrOptions", "get_output_config", "validate_params"]


class Search(NamedTuple):
    """A running search or cross-validation of scikit-learn's."""

    estimator: Any = None
    X: Any = None
    #: Whether it leaves rows out of the splits, as the halving searches do.
    drops_rows: bool = False
    fit_params: Mapping[str, Any] | None = None
    #: The search itself, if it has fitted no candidate yet.
    starting: Any = None
    #: The arguments as the user gave them, before scikit-learn converted any.
    given: tuple = ()
    #: Whether the present split tests on other nodes than it trains on.
    holds_out: bool = False

    def refuse_what_it_cannot_slice(self) -> None:
        """It slices by position, which fails obscurely on a frame, or on a graph's nodes."""
        for key, value in (self.fit_params or {}).items():
            if key.split("__")[-1] == "names" and isinstance(value, Mapping | Set | Iterator):
                raise ValueError(
                    f"scikit-learn's searches cannot slice names in a {type(value).__name__}. "
                    "Pass list(names)."
                )
        if any(sparse.issparse(X) and X.format == "bsr" and not X.data.all() for X in self.given):
            raise ValueError(
                "scikit-learn's searches would turn the zeros that pad a BSR matrix into links. "
                "Convert it with X.tocsr() and call that matrix's eliminate_zeros(), or use "
                "asymclust.model_selection.NetworkSearchCV."
            )
        if self.X is None or isinstance(self.X, np.ndarray) or sparse.issparse(self.X):
            return
        if get_tags(self.estimator).input_tags.pairwise:
            kind = f"{type(self.X).__module__.partition('.')[0]}.{type(self.X).__name__}"
            raise ValueError(
                f"scikit-learn's searches cannot slice a network in a {kind}. Use "
                "asymclust.model_selection.NetworkSearchCV, which takes X as fit does."
            )


def calling_search() -> Search:
    """The innermost search that led to this call.

    Neither a splitter nor an estimator is told of it, so it is read off the stack. That serves
    only to tell what to refuse: if scikit-learn changes, the answer is empty.
    """
    found, drops_rows, given = None, False, []
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        module, function = frame.f_globals.get("__name__", ""), frame.f_code.co_name
        if found is None and module.startswith("sklearn.model_selection"):
            drops_rows |= type(frame.f_locals.get("self")).__name__ == "_SubsampleMetaSplitter"
            found = _search_in(frame.f_locals, function)
        elif found and module.startswith("sklearn.") and function == "wrapper":
            given += [*frame.f_locals.get("args", ()), *frame.f_locals.get("kwargs", {}).values()]
    return (found or Search())._replace(drops_rows=drops_rows, given=tuple(given))


def _search_in(variables: Mapping[str, Any], function: str) -> Search | None:
    owner = variables.get("self")
    estimator = variables.get("estimator", getattr(owner, "estimator", None))
    if estimator is None or "X" not in variables:
        return None
    return Search(
        estimator,
        variables["X"],
        fit_params=variables.get("params"),
        starting=owner if function == "fit" and "base_estimator" not in variables else None,
        holds_out=not np.array_equal(variables.get("train", 0), variables.get("test", 0)),
    )


class NetworkInputMixin:
    """For estimators of networks. A search clones them before it slices X, whatever its `cv`."""

    def __sklearn_clone__(self) -> Any:
        calling_search().refuse_what_it_cannot_slice()
        return super().__sklearn_clone__()  # type: ignore[misc]
