"""Functional regions, such as labour markets, from commuting flows."""

import zlib
from collections.abc import Iterable
from dataclasses import field
from numbers import Integral, Real
from typing import Any, ClassVar, cast

import numpy as np
from scipy import sparse

from asymclust._input import Table, flows_of_rows, read_flow_network
from asymclust._network import FlowNetwork, Network, Weights
from asymclust._regions import LEVEL, Rule, country_of, digest, find_regions, merges_around
from asymclust._runtime import Array, Interval, MatrixLike
from asymclust.cluster._declaration import estimator
from asymclust.cluster._estimator import TreeEstimator
from asymclust.hierarchy import Cut, Tree, Ultrametric, by_first_appearance, cut_tree


@estimator
class RegionClustering(TreeEstimator):
    r"""Divide commuting flows into regions, by a heuristic search that is not admissible.

    ``X[i, j]`` counts those who live in unit i and work in unit j, with those who stay on the
    diagonal. The aim is as many valid regions as possible, each in one piece, and then cohesion.

    A region's *size* is its number of residents. Its *containment* :math:`c` is the number who
    both live and work in it, divided by its residents or by its jobs, whichever is larger. Without
    targets, it is valid if both reach their minima. With them, it is valid if

    .. math:: \frac{\min(c, c_\text{target})}{c_\text{min}} \left(1 -
       \left(1 - \frac{c_\text{min}}{c_\text{target}}\right)
       \frac{\max(s_\text{target} - s, 0)}{s_\text{target} - s_\text{min}}\right) \ge 1,

    where :math:`s` is its size: a smaller region must be more self-contained. :doc:`/regions`
    describes the search, which builds on the method of Coombes and Bond.

    Parameters
    ----------
    min_size : float, default=0
        The fewest residents of a region, in the unit of the flows.
    min_containment : float, default=2/3
        The least containment of a region, above 0 and at most 1.
    target_size : float, default=None
        The size from which `min_containment` is enough. Give both targets or neither.
    target_containment : float, default=None
        The containment that a region of `min_size` needs. If either target equals its minimum,
        the two minima simply hold.
    connectivity : matrix, graph, libpysal weights or GeoDataFrame, default=None
        Which units touch: entries that are not zero, edges, or polygons with a point in common.
        Units are matched by name where both have names, and else by position. A GeoDataFrame's
        names are its index. An island touches the other end of its strongest flow. By default,
        units touch where there is a flow between them.
    n_rounds : int, default=None
        How often the regions are grown again, in small groups. More rounds take more time, and
        tend to find more regions. For n units the default is ``max(min(2 * n, 80_000 // n), 6)``.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_nodes,)
        The region of each unit, numbered by first appearance. It is -1 where all that a unit is
        connected to, by borders and flows, has no residents or fewer than `min_size`.
    regions_ : DataFrame
        A row for each label: ``size``; ``supply_containment`` and ``demand_containment``, the
        shares of its residents and of its jobs that stay inside; and ``validity``, which is at
        least 1. Without targets, that is the lesser ratio of size and containment to their minima.
    core_mask_ : ndarray of shape (n_nodes,)
        True where the label is not -1.
    dendrogram_ : Dendrogram
        Units merge inside their regions up to a resolution of 1, and then regions merge, up to 2.
        Both go by average linkage of the flows between neighbours, so every cluster is in one
        piece. The merges are evenly spaced: a resolution gives their order, and nothing more.
    ultrametric_ : ndarray of shape (n_nodes, n_nodes)
        The resolution at which each pair of units merges, or ``inf``. Built on first use.
    children_ : ndarray of shape (n_nodes - 1, 2)
        Merges in rising order, as in :class:`~sklearn.cluster.AgglomerativeClustering`.
    distances_ : ndarray of shape (n_nodes - 1,)
        The resolution of each merge in `children_`.
    n_clusters_ : int
        The number of regions.
    resolution_ : float
        The level of the tree whose clusters are the regions: always 1.
    n_leaves_ : int
        The number of units.
    n_features_in_ : int
        The number of columns of X.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        The columns of X, if it is a DataFrame and they are all text.

    See Also
    --------
    FlowClustering : Groups from any flows, with no rule to meet.
    asymclust.plot.plot_map : Draws the regions.

    Notes
    -----
    Memory is linear in the units and links, and so is the time of a round. Beyond 30 units, an
    extra region is declined if it would leave less cohesion than there is with ``n_rounds=0``.

    The result is deterministic. Ties are broken in an order of the units that is worked out from
    the flows and borders, and then from the names. The given order matters only among units without
    names that nothing tells apart, as in a uniform ring.

    `score` is the directed modularity of ``labels_`` on the flows between different units.

    Examples
    --------
    >>> from asymclust import RegionClustering
    >>> commuters = [[60, 30, 5, 0], [10, 90, 0, 5], [0, 5, 80, 10], [5, 0, 40, 50]]
    >>> model = RegionClustering().fit(commuters)
    >>> model.labels_
    array([0, 0, 1, 1])
    >>> model.regions_.round(2)
        size  supply_containment  demand_containment  validity
    0  200.0                0.95                0.95      1.42
    1  190.0                0.95                0.95      1.42
    """

    min_size: float = 0
    min_containment: float = 2 / 3
    target_size: float | None = None
    target_containment: float | None = None
    connectivity: Any = None
    n_rounds: int | None = None
    verbose: bool = False
    #: The jobs in each unit.
    _received: Array = field(init=False)

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "min_size": [Interval(Real, 0, None, closed="left")],
        "min_containment": [Interval(Real, 0, 1, closed="right")],
        "target_size": [Interval(Real, 0, None, closed="left"), None],
        "target_containment": [Interval(Real, 0, 1, closed="right"), None],
        "connectivity": "no_validation",
        "n_rounds": [Interval(Integral, 0, None, closed="left"), None],
        "verbose": ["verbose"],
    }
    _takes = "flows"
    _merges_by = "the flows between neighbours"
    # The rule decides the number of regions, and the search is serial.
    n_clusters = n_jobs = None

    def _rule(self) -> Rule:
        minima = self.min_size, self.min_containment
        return Rule.of(minima, (self.target_size, self.target_containment))

    def _check_method(self) -> None:
        super()._check_method()
        self._rule()

    def _tree_parameters(self) -> tuple:
        borders = None if self.connectivity is None else digest(self.connectivity)
        return type(self), tuple(self._rule()), self.n_rounds, borders

    def _read(self, X: MatrixLike, names: Iterable[Any] | None, **options: Any) -> Network:
        network = read_flow_network(X, names, options.get("workers"))
        network.checksum ^= zlib.crc32(np.abs(network.diagonal, dtype=np.float64).tobytes())
        return network

    def _build(self, network: Network) -> Ultrametric:
        rule, workers = self._rule(), network.workers
        country = country_of(cast(FlowNetwork, network), self.connectivity, rule)
        labels = find_regions(country, rule, self.n_rounds, workers)
        return Ultrametric.from_links(network.n_nodes, merges_around(country, labels, workers))

    def _weights(self, network: Network) -> Weights:
        links = cast(FlowNetwork, network).links
        return Weights(network.n_nodes, lambda: iter([links]))

    def _cut(self, tree: Tree, network: Network) -> Cut:
        cut = cut_tree(tree, self._weights(network), resolution=LEVEL)
        sizes = np.bincount(cut.labels, _with_diagonal(network).sum(axis=1))
        inside = self._rule().is_large(sizes)[cut.labels]
        labels = by_first_appearance(np.where(inside, cut.labels, -1))
        return cut._replace(labels=labels, core_mask=inside)

    def _cut_attributes(self, tree: Tree, network: Network) -> dict[str, Any]:
        cut, flows = super()._cut_attributes(tree, network), _with_diagonal(network)
        regions = self._rule().table(flows, cut["labels_"])
        return cut | {"regions_": regions, "_received": flows.sum(axis=0)}

    def predict(self, X: MatrixLike) -> Array:
        """Give each new unit the region that pulls most on its residents.

        The pull is the square of the flow to the region, divided by the region's jobs. Borders and
        validity play no part. On the fitted network this returns ``labels_``.

        Parameters
        ----------
        X : array-like, DataFrame, sparse array or graph of shape (n_rows, n_nodes)
            Each row holds the flows from a new unit to the fitted units. Named columns are
            matched by name, and a row that is named as a fitted unit gets that unit's label.

        Returns
        -------
        labels : ndarray of shape (n_rows,)
            The lowest label among equals, and -1 for a row with no flow to any region.
        """
        return self._predict(X)

    def _label_rows(self, table: Table, whole: bool, labels: Array) -> Array:
        flows = flows_of_rows(table, whole)
        row, column, flow = flows.select((labels[flows.target] >= 0) & ~np.isnan(flows.value))
        region, jobs = labels[column], np.bincount(self.labels_ + 1, self._received)[1:]
        shape = table.values.shape[0], self.n_clusters_
        roots = sparse.csr_array((flow / np.sqrt(jobs[region]), (row, region)), shape)
        return np.where(np.diff(roots.indptr), roots.argmax(axis=1), -1)


def _with_diagonal(network: Network) -> sparse.csr_array:
    flows = cast(FlowNetwork, network)
    return flows.matrix + sparse.diags_array(flows.diagonal, dtype=np.float64)
