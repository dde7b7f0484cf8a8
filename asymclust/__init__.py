"""Exact hierarchical clustering of asymmetric networks, as scikit-learn estimators."""

import importlib
from types import ModuleType

from asymclust._input import NamedCSR
from asymclust.cluster import (
    ConvexCombinationClustering,
    FlowClustering,
    GraftingClustering,
    IntermediateClustering,
    NonreciprocalClustering,
    QuasiClustering,
    ReciprocalClustering,
    RegionClustering,
    SemiReciprocalClustering,
    SingleLinkageClustering,
    UnilateralClustering,
)
from asymclust.hierarchy import Dendrogram

__version__ = "0.1.0"
__all__ = [
    "ConvexCombinationClustering",
    "Dendrogram",
    "FlowClustering",
    "GraftingClustering",
    "IntermediateClustering",
    "NamedCSR",
    "NonreciprocalClustering",
    "QuasiClustering",
    "ReciprocalClustering",
    "RegionClustering",
    "SemiReciprocalClustering",
    "SingleLinkageClustering",
    "UnilateralClustering",
]

_MODULES = (
    "datasets",
    "dioid",
    "inspection",
    "io",
    "metrics",
    "model_selection",
    "plot",
    "preprocessing",
    "uncertainty",
)


def __getattr__(name: str) -> ModuleType:
    """Import a module on first use, so that ``asymclust.plot`` needs no import of its own."""
    if name in _MODULES:
        return importlib.import_module(f"asymclust.{name}")
    raise AttributeError(f"module 'asymclust' has no attribute {name!r}")
