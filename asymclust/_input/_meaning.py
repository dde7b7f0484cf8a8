"""Whether X holds what its estimator takes: the signs of flows, and of dissimilarities.

Only a sure sign refuses X. Any other input is taken as what it was given for.
"""

from typing import Any

import numpy as np

from asymclust._input._table import read_table
from asymclust._input._transformed import holds_transformed
from asymclust._network import BlockNetwork, Network, SparseNetwork
from asymclust._runtime import Array, MatrixLike, calling_search

#: Zeros are a sign of flows if they alone join this many nodes, and over a third of all.
_JOINED_BY_ZEROS = 10


def is_transformed(X: MatrixLike) -> bool:
    """Whether the square X is the result of a transformer of flows."""
    return holds_transformed(read_table(X).values)


def sign_of_similarities(diagonal: Array, largest: Array) -> str | None:
    """`largest` is the largest entry of each row, off the diagonal."""
    if not (np.isfinite(diagonal) & (diagonal > largest)).all():
        return None
    # Tables of costs forbid staying put by one huge number. Similarities end at 1, or at 100%.
    value = diagonal[0]
    if (diagonal == value).all() and value > max(1, 2 * largest.max()) and value != 100:
        return None
    return "each diagonal entry is the largest of its row, as in a similarity matrix"


def sign_of_adjacency(n_zeros: int, values: Any) -> str | None:
    """`n_zeros` are those off the diagonal of the dense `values`."""
    n = len(values)
    if n_zeros > n * (n - 1) / 2 and not (isinstance(values, np.ndarray) and _are_overlaps(values)):
        return "it is mostly zeros, like an adjacency matrix"
    return None


def _are_overlaps(values: Array) -> bool:
    """Whether the entries are fractions whose zeros say that one set lies within another.

    Such zeros are transitive, which is tried on a few rows.
    """
    rows = values[:: 1 + len(values) // 16]
    if values.diagonal().any() or not 0 < rows[rows < np.inf].max() < 1:
        return False
    return not any(values[np.ix_(row == 0, row != 0)].min(initial=1) == 0 for row in rows)


def refuse_if_joined_by_zeros(network: Network, members: Array) -> None:
    """Refuse X if its zeros seem to mean no flow. `members` are its largest cluster at zero.

    Duplicates are at zero too, but then every pair of them is. So is a ring of sole suppliers in
    a table of shares, but then each has only one zero.
    """
    size, n = len(members), network.n_nodes
    if network.meaning != "unknown" or size < _JOINED_BY_ZEROS or 3 * size <= n:
        return
    inside = np.isin(np.arange(n), members)
    counts = network.map_links(lambda links: (inside[links.source] & inside[links.target]).sum(), 0)
    if size < sum(counts) < size * (size - 1):
        refuse_flows(f"zeros alone join {size:,} of its {n:,} nodes", _values(network))


def comes_from_flows(network: Network) -> bool:
    """Whether a transformer made these dissimilarities."""
    return _is_transformed_or_a_fold(_values(network))


def refuse_flows(sign: str | None, values: Any) -> None:
    """Raise if there is a `sign` that the `values`, given as dissimilarities, are flows."""
    if sign and not _is_transformed_or_a_fold(values):
        raise ValueError(
            f"X looks like flows or similarities: {sign}. This method takes dissimilarities, in "
            "which zero is the strongest link and inf is none. Convert X with "
            "asymclust.preprocessing.FlowDissimilarity, or use asymclust.FlowClustering. If X does "
            "hold dissimilarities, pass assume_dissimilarities=True."
        )


def refuse_dissimilarities(values: Any) -> None:
    """Raise if the array or CSR array `values`, given as flows, is a transformer's result."""
    if _is_transformed_or_a_fold(values):
        raise ValueError(
            "X holds the dissimilarities that a transformer makes, in which small means close, "
            "but flows are needed here. Pass the flows themselves, with no transformer before this "
            "step, or give X to a method for dissimilarities, such as SemiReciprocalClustering."
        )


def _values(network: Network) -> Any:
    assert isinstance(network, SparseNetwork | BlockNetwork)
    return network.matrix if isinstance(network, SparseNetwork) else network.array


def _is_transformed_or_a_fold(values: Any) -> bool:
    """scikit-learn's searches cut the network of a fold out of the X that they were given."""
    whole = calling_search().X
    is_fold = getattr(whole, "ndim", 0) == 2 and whole.shape[0] == whole.shape[1] > values.shape[0]
    return holds_transformed(values) or (is_fold and is_transformed(whole))
