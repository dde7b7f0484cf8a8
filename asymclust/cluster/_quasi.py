"""Nonreciprocal clusters, with the one-way influence that remains between them."""

from typing import Any, ClassVar

from asymclust._input import restore_network
from asymclust._network import Network
from asymclust._runtime import Array, Sparse, Workers
from asymclust._solvers import close_network, reach_between_clusters
from asymclust.cluster._declaration import estimator
from asymclust.cluster._extremes import NonreciprocalClustering


@estimator
class QuasiClustering(NonreciprocalClustering):
    r"""Nonreciprocal clustering that also keeps which clusters influence which.

    .. math:: \tilde u = A^*, \qquad u = \max(\tilde u, \tilde u^T)

    This method comes from another paper of the same authors. Clusters that reach each other
    have merged, so the influence between the rest is a partial order. A fit costs that of
    :class:`NonreciprocalClustering`, and keeps a copy of the network: X must fit in memory.

    Parameters
    ----------
    <shared parameters>

    Attributes
    ----------
    <shared attributes>
    quasi_ultrametric_ : ndarray of shape (n_nodes, n_nodes)
        The cost of the best chain from each node to each other. Built on first use, in O(n³) time.
    influence_ : sparse array of shape (n_clusters_, n_clusters_)
        True where cluster p reaches another cluster q by a chain within ``resolution_``. Chains
        may pass through nodes labelled -1. Built on first use.

    Examples
    --------
    >>> from asymclust import QuasiClustering
    >>> X = [[0, 1, 7], [2, 0, 2], [6, 4, 0]]
    >>> clustering = QuasiClustering(resolution=2).fit(X)
    >>> clustering.labels_
    array([0, 0, 1])
    >>> clustering.influence_.toarray()
    array([[False,  True],
           [False, False]])
    """

    _built_on_use: ClassVar[frozenset[str]] = frozenset(
        {"ultrametric_", "quasi_ultrametric_", "influence_"}
    )
    # Influence is defined at one resolution, between whole clusters, so these are not parameters.
    selection: ClassVar[str] = "level"  # type: ignore[misc]
    assign_noise: ClassVar[bool] = False  # type: ignore[misc]
    _parameter_constraints: ClassVar[dict[str, list]] = {
        name: constraint
        for name, constraint in NonreciprocalClustering._parameter_constraints.items()
        if name not in ("selection", "assign_noise")
    }

    def _further_attributes(self, network: Network) -> dict[str, Any]:
        return {"_links": network.copy_links()}

    def _network(self) -> Network:
        return restore_network(self._links, Workers(self.n_jobs))

    @property
    def quasi_ultrametric_(self) -> Array:
        """The cost of the best chain from each node to each other. Built on first use."""
        return self._build_once("quasi_ultrametric_", lambda: close_network(self._network()))

    @property
    def influence_(self) -> Sparse:
        """Which clusters reach which others within the resolution. Built on first use."""

        def build() -> Sparse:
            components = self.dendrogram_.cut(resolution=self.resolution_)
            return reach_between_clusters(
                self._network(), self.resolution_, components, self.labels_
            )

        return self._build_once("influence_", build)
