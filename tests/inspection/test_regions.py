"""RegionClustering under inspection."""

from io import BytesIO

import networkx as nx
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import asymclust as ac
from asymclust.datasets import make_commuting
from asymclust.inspection import check_admissible, cycles, explain_merge, summarize, track

COUNTRY = make_commuting(40, random_state=0)
NAMES = [f"unit {k}" for k in range(40)]
FLOWS = pd.DataFrame(sparse.csr_array(COUNTRY.flows).toarray(), NAMES, NAMES)
BORDERS = nx.relabel_nodes(nx.Graph(COUNTRY.borders), dict(enumerate(NAMES)))


@pytest.fixture(scope="module")
def fit():
    return ac.RegionClustering(min_size=2000, connectivity=BORDERS).fit(FLOWS)


def test_a_summary_has_the_containment_of_each_region(fit):
    summary = summarize(fit, FLOWS)
    assert fit.n_clusters_ > 1
    assert_allclose(summary.clusters["kept_share"], fit.regions_["supply_containment"])
    assert "likeness" not in repr(summary)
    summary.to_excel(BytesIO())


def test_regions_are_tracked_as_units_come_and_go(fit):
    history = track(fit, {2011: FLOWS.iloc[1:, 1:], 2021: FLOWS.iloc[::-1, ::-1]})
    assert history.resolution is None
    assert history.labels.isna().sum().tolist() == [1, 0]
    assert history.models[2021].n_clusters_ == fit.n_clusters_
    history.to_excel(BytesIO())


def test_what_needs_dissimilarities_says_so(fit):
    for ask in cycles, lambda model, X: explain_merge(model, X, *NAMES[:2]):
        with pytest.raises(TypeError, match=r"RegionClustering is not admissible.*neighbours"):
            ask(fit, FLOWS)
    with pytest.raises(TypeError, match="takes flows"):
        check_admissible(fit)
