"""Dissimilarities from the neighbours that two nodes share."""

from functools import partial
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from asymclust._network import Matrix, fill_with_inf
from asymclust._runtime import (
    Array,
    Interval,
    Sparse,
    fits_in_memory,
    is_dask_array,
    require_memory,
    spans,
)
from asymclust.preprocessing._base import Analysis, FlowTransformer
from asymclust.preprocessing._nearest import (
    batches,
    candidate_counts,
    largest_counts,
    most_entries,
    structural_order,
)

#: The peak memory for each entry of a sparse result: its index, its count and its divisor.
_BYTES_PER_LINK = 24
#: The same with `n_neighbors`, where the rows are made in parts and then joined.
_BYTES_PER_KEPT_LINK = 32
#: The rows from which the size of a sparse result is estimated, if its upper bound is too large.
_N_SAMPLED = 128


class NeighborOverlap(FlowTransformer):
    r"""Turn links into dissimilarities: a node is close to those that share its neighbours.

    With :math:`N(i)` the set of node i and the nodes linked to it in either direction,

    .. math:: A_{ij} = 1 - \frac{|N(i) \cap N(j)|}{|N(i)|}.

    A link is a positive entry, whatever its weight; the diagonal plays no part, and may be NaN.
    Nodes that share no neighbour get ``inf`` in a dense result, and no entry in a sparse one.
    The result is asymmetric: a node with few neighbours is closer to a hub than the hub is to it.

    Parameters
    ----------
    n_neighbors : int, default=None
        Keep only this many of the smallest dissimilarities from each node, and make the rest no
        link. None keeps all, which can be a hundred times as many as X has links. Among equal
        values, a node keeps those nearest to it in size of neighbourhood. The order of the nodes
        decides only between those whose surroundings look the same.

    Attributes
    ----------
    n_features_in_ : int
        The number of nodes.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        The column labels of X, if they are all text.

    See Also
    --------
    FlowDissimilarity : For weighted flows, and nearly complete networks, where all
        neighbourhoods are alike.

    Notes
    -----
    Dense input costs one matrix product, :math:`O(n^3)`, and gives a result in memory, even from
    a Dask array. Sparse input costs :math:`O(\sum_i |N(i)|^2)`, and the result links every pair
    within two steps, so a hub with d neighbours adds :math:`d^2` entries. A result that would not
    fit in memory is refused with a ``MemoryError`` before it is computed. With
    `n_neighbors` the memory is that of X and the result, and the neighbours of a hub are read once
    for all the nodes that have the same largest hubs, so a star takes linear time.

    Each row of a fold's block is treated as one more node, added alone to the fitted network.

    Examples
    --------
    >>> from asymclust.preprocessing import NeighborOverlap
    >>> path = [[0, 1, 0, 0],
    ...         [0, 0, 1, 0],
    ...         [0, 0, 0, 1],
    ...         [0, 0, 0, 0]]
    >>> NeighborOverlap().fit_transform(path).round(2)
    array([[0.  , 0.  , 0.5 ,  inf],
           [0.33, 0.  , 0.33, 0.67],
           [0.67, 0.33, 0.  , 0.33],
           [ inf, 0.5 , 0.  , 0.  ]])
    >>> NeighborOverlap(n_neighbors=2).fit_transform(path).round(2)[1]
    array([0.33, 0.  , 0.33,  inf])
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_neighbors": [Interval(Integral, 1, None, closed="left"), None]
    }
    _bytes_per_node = 150
    #: Boolean and symmetric, dense or CSR: row i marks N(i).
    _neighborhoods: Matrix

    def __init__(self, *, n_neighbors: int | None = None) -> None:
        self.n_neighbors = n_neighbors

    def _analyze(self, flows: Matrix) -> Analysis:
        links = _links(flows)
        if sparse.issparse(links):
            near = links + links.T + sparse.eye_array(links.shape[0], dtype=bool, format="csr")
        else:
            near = links | links.T
            np.fill_diagonal(near, True)
        build = partial(self._overlap, near, near, flows.dtype, whole=True)
        return Analysis({"_neighborhoods": near}, build)

    def _transform_block(self, flows: Matrix) -> Matrix:
        links, near = _links(flows), self._neighborhoods
        # A further node is in its own neighbourhood, and in that of each node that it links to.
        # So a link to j counts twice, once for j and once for the node itself.
        near = sparse.csr_array(near, dtype=np.int8)
        near = near + sparse.eye_array(near.shape[0], dtype=np.int8, format="csr")
        if not sparse.issparse(links):
            _require_dense_room(flows)
            near = near.toarray()
        return self._overlap(links, near, flows.dtype, whole=False)

    def _overlap(self, links: Matrix, near: Matrix, dtype: np.dtype, whole: bool) -> Matrix:
        """``1 - links @ near / sizes``. The rows of a block leave their own node out of `links`."""
        sizes = links.sum(axis=1) + (not whole)
        if self.n_neighbors is None and not sparse.issparse(links):
            return _dense_overlap(links, near, sizes, dtype)
        if self.n_neighbors is None:
            shared = _all_shared(links, near, whole)
        else:
            shared = _most_shared(links, near, min(self.n_neighbors, near.shape[0]), whole)
        shared.data /= np.repeat(sizes, np.diff(shared.indptr))
        np.subtract(1, shared.data, out=shared.data)
        result = shared.astype(dtype, copy=False)
        if not sparse.issparse(links):
            result = fill_with_inf(result)
            if whole:
                np.fill_diagonal(result, 0)
        return result


def _links(flows: Matrix) -> Matrix:
    if sparse.issparse(flows):
        return flows.astype(bool)
    _require_dense_room(flows)
    return (flows > 0).compute() if is_dask_array(flows) else flows > 0


def _dense_overlap(links: Array, near: Array, sizes: Array, dtype: np.dtype) -> Array:
    result = np.empty(links.shape, dtype)
    near = near.astype(np.float32)  # exact for counts up to 2**24, and fast
    for rows in spans(len(links), 512):
        shared = links[rows].astype(np.float32) @ near
        result[rows] = np.where(shared > 0, 1 - shared / sizes[rows, None], np.inf)
    return result


def _all_shared(links: Sparse, near: Sparse, whole: bool) -> Sparse:
    """The number of neighbours that each row shares with each other node."""
    _require_sparse_room(links, near)
    shared = links.astype(np.float64) @ near.astype(np.float64)
    shared.sort_indices()
    if whole:
        shared.setdiag(0)
        shared.eliminate_zeros()
    return shared


def _most_shared(links: Matrix, near: Matrix, k: int, whole: bool) -> Sparse:
    """The k largest entries in each row of `_all_shared`, which is never held whole."""
    n_rows, n = links.shape
    row_sizes = most_entries(links, near) if sparse.issparse(links) else np.full(n_rows, n)
    n_links = np.minimum(row_sizes, k).sum()
    require_memory(
        _BYTES_PER_KEPT_LINK * n_links,
        f"The overlap of this network, with up to {n_links:,.0f} links,",
        "Lower n_neighbors.",
    )
    place = structural_order(sparse.csr_array(near)).argsort()
    nodes = np.arange(n_rows)
    if sparse.issparse(links):
        own = place if whole else np.zeros_like(nodes)
        found = candidate_counts(links, near.astype(np.int32), k, place, own)
    else:
        near = near.astype(np.float32)
        found = ((nodes[r], sparse.csr_array(links[r] @ near)) for r in batches(row_sizes, n))
    parts = [(r, largest_counts(counts, k, place, r if whole else None)) for r, counts in found]
    rows, kept = zip(*parts, strict=True)
    return sparse.vstack(kept, format="csr", dtype=np.float64)[np.concatenate(rows).argsort()]


def _require_dense_room(flows: Matrix) -> None:
    n_rows, n = flows.shape
    require_memory(
        n_rows * n * (flows.dtype.itemsize + 1) + 5 * n * n,
        f"The dense overlap of {n:,} nodes",
        "Pass the links as a sparse matrix, or use FlowDissimilarity.",
    )


def _require_sparse_room(links: Sparse, near: Sparse) -> None:
    degrees, bounds = np.diff(near.indptr), most_entries(links, near)
    if fits_in_memory(_BYTES_PER_LINK * bounds.sum()):
        return
    # The bounds count a node once for each path to it, which is far too often in tight groups.
    marks = (np.arange(_N_SAMPLED) + 0.5) / _N_SAMPLED * bounds.sum()
    sample = np.searchsorted(bounds.cumsum(), marks)
    n_links = bounds.sum() * np.mean([_reach(links, near, row) / bounds[row] for row in sample])
    require_memory(
        _BYTES_PER_LINK * n_links,
        f"The overlap of this network, with about {n_links:,.0f} links,",
        f"All neighbours of a hub overlap, and node {degrees.argmax()} has "
        f"{degrees.max() - 1:,.0f}. Set n_neighbors, which keeps each node's nearest only, or "
        "use FlowDissimilarity, which adds no link.",
    )


def _reach(links: Sparse, near: Sparse, row: int) -> int:
    """The number of entries in one row of ``links @ near``."""
    reached = np.zeros(near.shape[1], bool)
    reached[near[links.indices[links.indptr[row] : links.indptr[row + 1]]].indices] = True
    return int(np.count_nonzero(reached))
