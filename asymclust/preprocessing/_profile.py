"""Dissimilarities from where the flows of two nodes go to and come from."""

from functools import partial
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from asymclust._flows import (
    divide_rows,
    find_likeness,
    one_step,
    renumbered,
    strongest_products,
    with_values,
)
from asymclust._input import listed_flows
from asymclust._network import Matrix, clear_diagonal
from asymclust._runtime import Interval, Links, Sparse, Workers
from asymclust.preprocessing._base import Analysis, FlowTransformer
from asymclust.preprocessing._coverage import overlaps

#: The exponent of a node's own neighbourhood. One half would make the result symmetric.
_POWER = 0.75
#: The nodes kept in a neighbourhood.
_SIZE = 64
#: Distinct nodes never merge at zero, however alike they are.
_CLOSEST = 1e-6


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
    are linear in the nodes and links, even with hubs. Both are worked out in float32. Ties are
    broken in an order of the nodes that is worked out from the links.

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

    def __init__(
        self, *, n_neighbors: int = 16, n_jobs: int | None = None, verbose: bool = False
    ) -> None:
        self.n_neighbors = n_neighbors
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _analyze(self, flows: Matrix) -> Analysis:
        return Analysis({}, partial(self._dissimilarities, clear_diagonal(listed_flows(flows))))

    def _dissimilarities(self, flows: Sparse) -> Sparse:
        with Workers(self.n_jobs, self.verbose) as workers:
            likeness = find_likeness(flows, int(self.n_neighbors), workers)
            order, ranks = likeness.order, likeness.ranks
            alike = with_values(ranks, 1 / ranks.data).sorted_indices()
            if not alike.nnz:
                return sparse.csr_array(flows.shape, dtype=flows.dtype)
            links = _uncovered(alike + alike.T, workers)
        source, target, value = renumbered(links, order.astype(np.int32))
        return sparse.csr_array((value.astype(flows.dtype), (source, target)), flows.shape)

    def _transform_block(self, flows: Matrix) -> Matrix:
        raise ValueError(
            f"ProfileDissimilarity needs a whole network, and X holds only the flows from "
            f"{flows.shape[0]:,} further node(s), as a cross-validation fold does. A profile needs "
            "both directions: search with cv=asymclust.model_selection.WholeNetwork(), or call "
            "fit_transform on the network with those nodes in it."
        )


def _uncovered(pairs: Sparse, workers: Workers) -> Links:
    """For each pair, how little of the first's two-step neighbourhood the second's covers."""
    step = one_step(pairs, _SIZE, workers)
    walks = strongest_products(step, step, _SIZE, workers, "Finding neighbourhoods")
    covered = overlaps(divide_rows(walks, walks.sum(axis=1)), _POWER, pairs, workers)
    return Links.of(pairs)._replace(value=np.maximum(1 - covered, _CLOSEST))
