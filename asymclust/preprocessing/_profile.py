"""Dissimilarities from where the flows of two nodes go to and come from."""

from functools import partial
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from asymclust._flows import find_likeness, renumbered, uncovered
from asymclust._input import listed_flows
from asymclust._network import Matrix, clear_diagonal
from asymclust._runtime import Interval, MatrixLike, Sparse, Workers, calling_search, warn
from asymclust.preprocessing._base import Analysis, FlowTransformer

#: Distinct nodes never merge at zero, however alike they are.
_CLOSEST = 1e-6
_NEEDS_WHOLE = (
    "ProfileDissimilarity needs a whole network, since a profile needs both directions, and a fold "
    "holds only the flows from further nodes. Search with "
    "cv=asymclust.model_selection.WholeNetwork(), or call fit_transform on the network with those "
    "nodes in it."
)


class ProfileDissimilarity(FlowTransformer):
    r"""Turn flows into dissimilarities: a node is close to those with flows like its own.

    A node's *profile* is where its flows go to, and come from, within two steps and beyond chance.
    Flows count by their square roots; the diagonal and the unit play no part. Each node is linked,
    both ways, to the `n_neighbors` nodes with the most similar profiles. With :math:`F_{ik}` the
    odds that two steps along those links lead from i to k, a linked pair has

    .. math:: A_{ij} = 1 - \sum_k F_{ik}^{3/4} F_{jk}^{1/4},

    which is how little of i's neighbourhood is covered by j's. It is at least 1e-6. The result is
    asymmetric and always sparse: other pairs have no link, and nor has a node without flows. Where
    X names its nodes it is a :class:`~asymclust.NamedCSR`.

    Parameters
    ----------
    n_neighbors : int, default=16
        The number of most similar nodes that each node chooses.
    n_jobs : int, default=None
        The number of threads. None means 1, and -1 all processors. The result is the same.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    n_features_in_ : int
        The number of nodes.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        The column labels of X, if they are all text.

    See Also
    --------
    FlowDissimilarity : Shares of direct flows, so that a merge can be traced to flows.
    asymclust.FlowClustering : Groups from the same profiles, in one step.

    Notes
    -----
    A profile keeps its 32 largest entries each way, and a neighbourhood its 64, so time and memory
    are linear in the nodes and links, even with hubs. The square roots are rounded to about three
    digits. Ties go by the nodes' total flows, and then by their links, not by their given order.

    A group whose members have equal flows between them, and the same to other nodes, is linked
    through one member, at 1e-6.

    A method's axioms hold for these dissimilarities, and not for the flows: a larger flow can move
    two nodes apart. A profile needs both directions, so a fold's block is refused.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from asymclust import SemiReciprocalClustering
    >>> from asymclust.datasets import load_us_migration
    >>> from asymclust.preprocessing import ProfileDissimilarity
    >>> movers = load_us_migration().data
    >>> cut = SemiReciprocalClustering(selection="branches", min_cluster_size=4, assign_noise=True)
    >>> labels = make_pipeline(ProfileDissimilarity(), cut).fit_predict(movers)
    >>> state = dict(zip(movers.index, labels.tolist()))
    >>> state["Maine"] == state["Vermont"] != state["Oregon"]
    True
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_neighbors": [Interval(Integral, 1, None, closed="left")],
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }
    #: True if it was stored in format 2, whose results differ in their ties and their rounding.
    _has_earlier_fit = False

    def __init__(
        self, *, n_neighbors: int = 16, n_jobs: int | None = None, verbose: bool = False
    ) -> None:
        self.n_neighbors = n_neighbors
        self.n_jobs = n_jobs
        self.verbose = verbose

    def transform(self, X: MatrixLike) -> MatrixLike:
        """Return the dissimilarities of a whole network on the fitted nodes."""
        if self._has_earlier_fit:
            warn(
                "This ProfileDissimilarity was stored by an earlier release, whose results differ. "
                "A later step of a pipeline keeps its labels and its tree, but will not recognise "
                "the network that it was fitted to: refit the pipeline."
            )
        return super().transform(X)

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        return super()._migrated(state, version) | {"_has_earlier_fit": version < 3}

    def _analyze(self, flows: Matrix) -> Analysis:
        if calling_search().holds_out:  # or each score would be NaN, and the first candidate win
            raise ValueError(_NEEDS_WHOLE)
        build = partial(self._dissimilarities, clear_diagonal(listed_flows(flows)))
        return Analysis({"_has_earlier_fit": False}, build)

    def _dissimilarities(self, flows: Sparse) -> Sparse:
        with Workers(self.n_jobs, self.verbose) as workers:
            likeness = find_likeness(flows, int(self.n_neighbors), workers)
            if not len(likeness.order):
                return sparse.csr_array(flows.shape, dtype=flows.dtype)
            source, target, value = renumbered(uncovered(likeness, workers), likeness.order)
        value = np.maximum(value, _CLOSEST, dtype=flows.dtype)
        return sparse.csr_array((value, (source, target)), flows.shape)

    def _transform_block(self, flows: Matrix) -> Matrix:
        raise ValueError(_NEEDS_WHOLE)
