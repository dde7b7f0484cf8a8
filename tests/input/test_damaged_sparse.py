"""SciPy lets an index point anywhere, and compiled code would follow it."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.model_selection import GridSearchCV

import asymclust as ac
from asymclust import dioid, inspection, metrics, model_selection, preprocessing, uncertainty

GOOD = sparse.csr_array(np.random.default_rng(0).random((6, 6)) * (1 - np.eye(6)))
PARTS = [(layout, part) for layout in ("csr", "csc", "bsr") for part in ("indices", "indptr")]


@pytest.mark.parametrize("index", [-1, 2**30])
@pytest.mark.parametrize(("layout", "part"), [*PARTS, ("coo", "row"), ("coo", "col")])
def test_every_way_in_refuses_an_index_out_of_range(layout, part, index):
    method = ac.ReciprocalClustering().fit(GOOD)
    calls = [
        ac.NonreciprocalClustering(algorithm="graph").fit,
        ac.ReciprocalClustering(metric="cosine").fit,
        ac.FlowClustering().fit,
        method.recut,
        method.predict,
        preprocessing.FlowDissimilarity().fit(GOOD).transform,
        preprocessing.NeighborOverlap().fit,
        preprocessing.ProfileDissimilarity().fit,
        model_selection.NetworkSearchCV(method, {}).fit,
        dioid.closure,
        dioid.is_ultrametric,
        uncertainty.certify,
        lambda X: dioid.product(GOOD, X),
        lambda X: metrics.rank_modularity(X, method.labels_),
        lambda X: inspection.summarize(method, X),
        lambda X: uncertainty.bootstrap(method, GOOD, noise=X),
    ]
    if layout == "csr":  # scikit-learn converts the others before we see them
        calls.append(GridSearchCV(method, {}, cv=model_selection.WholeNetwork()).fit)
    X = GOOD.asformat(layout).copy()
    getattr(X, part)[-1] = index
    for call in calls:
        with pytest.raises(ValueError, match=r"ind(ex|ices|ptr)"):
            call(X)
