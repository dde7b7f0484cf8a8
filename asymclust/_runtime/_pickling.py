"""The version of what is pickled, so that every later release can open it."""

from typing import Any

#: Raise this whenever the state of an estimator or a dendrogram changes, migrate older states in
#: `opened`, and add a fixture for the new version to the tests.
FORMAT_VERSION = 1


def stamped(state: dict[str, Any]) -> dict[str, Any]:
    return {**state, "_format_version": FORMAT_VERSION}


def opened(state: dict[str, Any]) -> dict[str, Any]:
    """A stored state in the current format."""
    state = dict(state)
    version = state.pop("_format_version")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"This object was stored in format {version}, but this asymclust reads formats up to "
            f"{FORMAT_VERSION}. Upgrade asymclust to open it."
        )
    return state
