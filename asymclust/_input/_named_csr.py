"""A sparse matrix that carries the names of its nodes."""

from typing import Any

from scipy import sparse

from asymclust._runtime import Array, Sparse


class NamedCSR(sparse.csr_array):
    """A ``scipy.sparse.csr_array`` that knows the names of its nodes.

    The readers of edge lists and graphs return one, and so does a transformer whose result is
    sparse and whose input had names. Every estimator reads the names. Copies keep them; results
    that may have other nodes or another order, such as slices, have none.

    Attributes
    ----------
    names : ndarray of shape (n_nodes,) or None
        The name of each row, and of the column that matches it.

    Examples
    --------
    >>> import networkx as nx
    >>> from asymclust.preprocessing import FlowDissimilarity
    >>> FlowDissimilarity().fit_transform(nx.DiGraph(["ab", "bc", "ca"])).names
    array(['a', 'b', 'c'], dtype=object)
    """

    __module__ = "asymclust"  # where pickles look for it
    names: Array | None = None

    def _with_data(self, *args: Any, **kwargs: Any) -> "NamedCSR":
        """SciPy's way to new values at the same entries, as in ``copy`` and ``astype``."""
        result = super()._with_data(*args, **kwargs)
        result.names = self.names
        return result


def with_names(matrix: Sparse, names: Array | None) -> Sparse:
    """A `NamedCSR`, or a plain CSR array if there are no names."""
    if names is None:
        return sparse.csr_array(matrix)
    named = NamedCSR(matrix)
    named.names = names
    return named
