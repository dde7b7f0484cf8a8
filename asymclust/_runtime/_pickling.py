"""The version of what is pickled, so that every later release can open it."""

from inspect import signature
from typing import Any

from sklearn.base import BaseEstimator

#: Raise this whenever the state of an estimator or a dendrogram changes, migrate older states in
#: the class's `_migrated`, and add a fixture for the new version to the tests.
FORMAT_VERSION = 3


def stamped(state: dict[str, Any]) -> dict[str, Any]:
    return {**state, "_format_version": FORMAT_VERSION}


def opened(state: dict[str, Any]) -> tuple[dict[str, Any], int]:
    """A stored state, and the version of its format."""
    state = dict(state)
    version = state.pop("_format_version")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"This object was stored in format {version}, but this asymclust reads formats up to "
            f"{FORMAT_VERSION}. Upgrade asymclust to open it."
        )
    return state, version


class Stored(BaseEstimator):
    """An estimator whose pickles carry the version of their format."""

    def __getstate__(self) -> dict[str, Any]:
        return stamped(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        state, version = opened(state)
        if version < FORMAT_VERSION:
            state = self._migrated(default_parameters(type(self)) | state, version)
        super().__setstate__(state)

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        """The state of an older version in today's format. New parameters are already in it."""
        return state


def default_parameters(cls: type) -> dict[str, Any]:
    return {k: p.default for k, p in signature(cls).parameters.items() if p.default is not p.empty}
