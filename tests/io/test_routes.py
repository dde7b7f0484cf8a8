"""The routes from networkx and Matrix Market keep direction, weights and zero links."""

import io

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmread

from asymclust.io import from_edgelist, read_edgelist
from tests.io.files import as_links

LINKS = {("a", "b"): 1.5, ("b", "c"): 0, ("c", "a"): 3}


@pytest.fixture
def graph():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((a, b, np.float64(w)) for (a, b), w in LINKS.items())
    return graph


def test_a_graph(graph):
    assert as_links(*from_edgelist(nx.to_pandas_edgelist(graph))) == LINKS
    assert as_links(nx.to_scipy_sparse_array(graph), list(graph)) == LINKS


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
@pytest.mark.parametrize("delimiter", " ,\t")
def test_files_that_networkx_writes(graph, tmp_path, write, delimiter):
    write(graph, path := tmp_path / "links.txt.gz", delimiter=delimiter)
    assert as_links(*read_edgelist(path)) == LINKS


def test_networkx_files_without_weights():
    assert as_links(*read_edgelist(io.StringIO("a b {}\n"))) == {("a", "b"): 1}
    with pytest.raises(ValueError, match=r"column 3.*km"):
        read_edgelist(io.StringIO("a b {'km': 3, 'toll': 2}\n"))


def test_matrix_market(tmp_path):
    (path := tmp_path / "links.mtx").write_text(
        "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1.5\n2 3 0\n3 1 3\n"
    )
    assert as_links(mmread(path).tocsr(), "abc") == LINKS
