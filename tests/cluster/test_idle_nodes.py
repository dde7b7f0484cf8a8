"""A node without flows joins no cluster, though a dense table gives it links of cost 1."""

import dask.array as da
import numpy as np
import pytest
from scipy import sparse
from sklearn.pipeline import make_pipeline

import asymclust as ac
from asymclust.metrics import rank_modularity
from asymclust.preprocessing import FlowDissimilarity

FORMS = [np.asarray, np.float32, sparse.csr_array, da.from_array]


def two_groups_and_an_idle_node(n):
    """The idle node is the first. It sends to itself alone."""
    groups = np.r_[-1, np.arange(n - 1) % 3 == 0]
    flows = np.random.default_rng(n).integers(1, 9, (n, n)) * (groups[:, None] == groups)
    return flows, groups


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [7, 17, 32, 33])
@pytest.mark.parametrize("cut", [{"resolution": 0.999}, {}, {"selection": "branches"}], ids=str)
def test_neither_the_cut_nor_assign_noise_takes_it_in(cut, n, form):
    flows, _ = two_groups_and_an_idle_node(n)
    method = ac.ReciprocalClustering(min_cluster_size=2, assign_noise=True, **cut)
    labels = make_pipeline(FlowDissimilarity(), method).fit_predict(form(flows))
    assert labels[0] == -1
    assert labels.max() >= 1


@pytest.mark.parametrize(("n", "n_neighbors"), [(7, 16), (32, 16), (33, 16), (60, 40)])
def test_its_label_does_not_change_the_score(n, n_neighbors):
    flows, groups = two_groups_and_an_idle_node(n)
    shares = FlowDissimilarity().fit_transform(flows)
    alone, joined = (rank_modularity(shares, np.r_[k, groups[1:]], n_neighbors) for k in (-1, 0))
    assert alone == pytest.approx(joined, abs=1e-15)


@pytest.mark.parametrize("n_busy", [6, 400])
def test_flow_clustering_of_mostly_idle_nodes(n_busy):
    flows = np.pad(two_groups_and_an_idle_node(n_busy + 1)[0], (1000, 0))
    labels = ac.FlowClustering(n_clusters=2).fit_predict(sparse.csr_array(flows))
    assert labels.tolist() == [-1] * 1001 + [int(i % 3 > 0) for i in range(n_busy)]


@pytest.mark.parametrize("n_idle", [0, 2])
@pytest.mark.parametrize("selection", ["level", "branches"])
@pytest.mark.parametrize("n", [4, 40])
def test_no_flow_joins_no_nodes_unless_that_level_is_asked_for(n, selection, n_idle):
    one_way = np.pad(np.triu(np.arange(n * n).reshape(n, n) % 7 + 1, 1), (0, n_idle))
    pipeline = make_pipeline(FlowDissimilarity(), ac.SemiReciprocalClustering(selection=selection))
    assert pipeline.fit_predict(one_way).tolist() == list(range(n + n_idle))
    pipeline[-1].set_params(selection="level", resolution=1)
    assert not pipeline.fit_predict(one_way).any()
