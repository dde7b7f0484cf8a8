"""The refusal to choose between scores that rest on different weights."""

import warnings
from collections.abc import Iterable
from copy import copy
from typing import Any

from sklearn.base import BaseEstimator
from sklearn.model_selection import ParameterGrid, ParameterSampler

from asymclust._runtime import calling_search
from asymclust.cluster._unwrap import unwrap

#: How many candidates are drawn to see what a random search varies.
_DRAWS = 20


def refuse_incomparable(model: Any, grid: Iterable[dict[str, Any]]) -> None:
    """Raise unless the ``score`` of `model` rests on the same weights for all of the `grid`."""
    bases = set()
    for chosen in grid:
        changes = {name: _copied(value) for name, value in chosen.items()}
        transformers, last = unwrap(_copied(model).set_params(**changes))
        if hasattr(last, "_weighing_parameters"):
            bases.add(repr([*map(_effect, transformers), last._weighing_parameters()]))
    if len(bases) > 1:
        raise ValueError(
            "This search changes the weights that the score rests on, through n_neighbors, a "
            "transformer or the metric, so its scores cannot be compared. Search over the other "
            "parameters, or score against known groups y, as with scoring='adjusted_rand_score' "
            "in asymclust.model_selection.NetworkSearchCV."
        )


def refuse_incomparable_search() -> None:
    """The same for a search of scikit-learn's that is about to start, with no `scoring`."""
    search = calling_search().starting
    if search is None or search.scoring is not None:
        return
    if hasattr(search, "param_grid"):
        grid = ParameterGrid(search.param_grid)
    else:
        with warnings.catch_warnings(action="ignore"):  # of a grid with fewer candidates
            grid = list(ParameterSampler(search.param_distributions, _DRAWS, random_state=0))
    refuse_incomparable(search.estimator, grid)


def _copied(value: Any) -> Any:
    """New estimators with the very same parameters, whose copies might not compare equal."""
    if isinstance(value, BaseEstimator):
        value = copy(value)
        value.__dict__ = {name: _copied(part) for name, part in vars(value).items()}
    return type(value)(map(_copied, value)) if type(value) in (list, tuple) else value


def _effect(step: Any) -> Any:
    """A transformer's parameters, less those that only say how it runs."""
    if not isinstance(step, BaseEstimator):
        return type(step)
    own = step.get_params(deep=False)
    return type(step), {k: v for k, v in own.items() if k not in ("n_jobs", "verbose")}
