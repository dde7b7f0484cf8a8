"""The estimators. Import them from :mod:`asymclust`."""

from asymclust.cluster._base import BaseClustering
from asymclust.cluster._comparable import refuse_incomparable
from asymclust.cluster._convex import ConvexCombinationClustering
from asymclust.cluster._declaration import estimator
from asymclust.cluster._estimator import Prepared, TreeEstimator
from asymclust.cluster._extremes import NonreciprocalClustering, ReciprocalClustering
from asymclust.cluster._flow import FlowClustering
from asymclust.cluster._grafting import GraftingClustering
from asymclust.cluster._intermediate import IntermediateClustering, SemiReciprocalClustering
from asymclust.cluster._quasi import QuasiClustering
from asymclust.cluster._region import RegionClustering
from asymclust.cluster._undirected import SingleLinkageClustering, UnilateralClustering
from asymclust.cluster._unwrap import last_estimator, refit_transform, takes_flows, unwrap
from asymclust.cluster._view import Flows, ModelView

__all__ = [
    "ConvexCombinationClustering",
    "FlowClustering",
    "GraftingClustering",
    "IntermediateClustering",
    "NonreciprocalClustering",
    "QuasiClustering",
    "ReciprocalClustering",
    "RegionClustering",
    "SemiReciprocalClustering",
    "SingleLinkageClustering",
    "UnilateralClustering",
]
