"""The splitter that holds nothing out."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from sklearn.model_selection import BaseCrossValidator

from asymclust._input import check_indices
from asymclust._runtime import Array, MatrixLike, calling_search


class WholeNetwork(BaseCrossValidator):
    """One split, with every node in both the training and the test set.

    Holding nodes out breaks the cycles that run through them, which favours small t. And an
    estimator's ``score`` can rate the network that it was fitted on, so no test set is needed. Pass
    this as `cv` to scikit-learn's searches. The halving ones drop nodes, and are refused.

    See Also
    --------
    NetworkSearchCV : A grid search with this splitter that never copies X. Unlike scikit-learn's
        own searches, it also takes DataFrames, graphs, nested lists and Dask arrays.

    Examples
    --------
    >>> from sklearn.model_selection import GridSearchCV
    >>> from asymclust import SemiReciprocalClustering
    >>> from asymclust.datasets import make_cyclic_groups
    >>> from asymclust.model_selection import WholeNetwork
    >>> X, _ = make_cyclic_groups(t=3, random_state=0)
    >>> search = GridSearchCV(SemiReciprocalClustering(), {"t": [2, 3, 100]}, cv=WholeNetwork())
    >>> search.fit(X).best_params_
    {'t': 3}
    """

    def split(
        self, X: MatrixLike, y: object = None, groups: object = None
    ) -> Iterator[tuple[Array, Array]]:
        """Yield the positions of all nodes, as the training set and as the test set.

        Parameters
        ----------
        X : array-like with a row for each node
            Only its length matters. A network that scikit-learn's search cannot slice, such as a
            DataFrame, is refused with the remedy.
        y, groups : None
            Ignored.

        Yields
        ------
        train, test : ndarray of shape (n_nodes,)
            Both run from 0 to ``n_nodes - 1``.
        """
        search = calling_search()
        if search.drops_rows:
            raise ValueError(
                "A halving search drops nodes in its early rounds, which breaks cycles and favours "
                "small t. Use asymclust.model_selection.NetworkSearchCV, whose candidates share "
                "their work, or RandomizedSearchCV with cv=WholeNetwork()."
            )
        search.refuse_what_it_cannot_slice()
        if sparse.issparse(X):
            check_indices(X)  # SciPy's slicing would read past the ends
        n_nodes = X.shape[0] if hasattr(X, "shape") else len(X)
        yield np.arange(n_nodes), np.arange(n_nodes)

    def get_n_splits(self, X: object = None, y: object = None, groups: object = None) -> int:
        """Return the number of splits.

        Parameters
        ----------
        X, y, groups : None
            Ignored.

        Returns
        -------
        int
            Always 1.
        """
        return 1
