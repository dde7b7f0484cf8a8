"""Which clusters to trust: support under noise, certificates and tests."""

from asymclust.uncertainty._bootstrap import bootstrap
from asymclust.uncertainty._branches import branch_values
from asymclust.uncertainty._certify import certify
from asymclust.uncertainty._direction import direction_test
from asymclust.uncertainty._results import BootstrapResult, BranchTable, DirectionResult
from asymclust.uncertainty._significance import significance

__all__ = [
    "BootstrapResult",
    "BranchTable",
    "DirectionResult",
    "bootstrap",
    "certify",
    "direction_test",
    "significance",
]
