"""The remedy in a message works on the input that caused it. Each test follows one."""

import re

import dask.array as da
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.spatial
import xarray as xr
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.metrics import adjusted_rand_score
from sklearn.utils import Bunch

import asymclust as ac
from asymclust import io
from asymclust._input import read_network
from asymclust.metrics import rank_modularity
from asymclust.model_selection import labels_scorer
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap, ProfileDissimilarity
from asymclust.uncertainty import bootstrap

A = np.array([[0, 1, 7], [2, 0, 3], [6, 4, 0.0]])
FRAME = pd.DataFrame(A, list("xyz"), list("xyz"))
NUMBERED = ["2", "0", "1"]


def follow(message, code, **variables):
    """Run `code`, which must stand in the message word for word."""
    assert code in str(message)
    return eval(code, {"asymclust": ac, "numpy": np, "pandas": pd, "scipy": scipy} | variables)


def refusal(function, *arguments, **options):
    with pytest.raises((ValueError, MemoryError)) as caught:
        function(*arguments, **options)
    return str(caught.value)


def read(X):
    return read_network(X).to_array()


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        np.ndarray.tolist,
        pd.DataFrame,
        pl.DataFrame,
        xr.DataArray,
        da.from_array,
        lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float, 0)),
        sparse.csr_matrix,
        *(getattr(sparse, f"{name}_array") for name in ["csr", "coo", "lil", "dok", "dia", "bsr"]),
    ],
)
@pytest.mark.parametrize("step", [FlowDissimilarity(), NeighborOverlap()], ids=repr)
def test_negative_flows(step, form):
    X = form(np.where(A == 3, -3, A))
    message = refusal(step.fit_transform, X)
    mended = follow(message, re.search(r"\w+\.maximum\(.*?\)", message)[0], X=X)
    expected = step.fit_transform(form(np.where(A == 3, 0, A)))
    assert_array_equal(
        *(
            read_network(x, assume_dissimilarities=True).to_array()
            for x in (step.fit_transform(mended), expected)
        )
    )


@pytest.mark.parametrize(
    ("X", "code"),
    [
        ((A + 0j).tolist(), "numpy.abs(X)"),
        (FRAME + 0j, "numpy.abs(X)"),
        (sparse.csr_array(A + 0j), "numpy.abs(X)"),
        (pl.DataFrame(A).lazy(), "X.collect()"),
        (da.from_array(A, 2).map_blocks(sparse.csr_matrix), "X.compute()"),
        (da.from_array(A)[da.ones(3, dtype=bool)], "X.compute_chunk_sizes()"),
        (
            dd.concat([dd.from_pandas(pd.DataFrame(part), 1) for part in (A[:2], A[2:])]),
            "X.compute().reset_index(drop=True)",
        ),
        (FRAME.rename(columns=str.upper), "X.set_axis(X.index, axis=1)"),
        (FRAME.to_dict("index"), "pandas.DataFrame(X).T"),
        (Bunch(data=FRAME), "X.data"),
        ((sparse.csr_array(A), list("xyz")), "X[0]"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_what_is_one_step_from_a_matrix(X, code):
    assert_array_equal(read(follow(refusal(read, X), code, X=X)), A)


def test_a_matrix_with_its_names():
    X, model = io.from_edgelist(FRAME.stack().reset_index()), ac.ReciprocalClustering()
    assert model.fit(follow(refusal(model.fit, X), "X[0]", X=X)).dendrogram_.names.tolist() == list(
        "xyz"
    )


def test_lists_of_links():
    pairs = FRAME.stack()
    code = "asymclust.io.from_edgelist(X.reset_index())"
    assert_array_equal(read(follow(refusal(read, pairs), code, X=pairs)[0]), A)
    links = pairs.reset_index()
    from_edgelist = follow(refusal(read, links), "asymclust.io.from_edgelist")
    assert_array_equal(read(from_edgelist(links)[0]), A)


def test_a_path(tmp_path):
    FRAME.to_csv(path := tmp_path / "costs.csv")
    assert follow(refusal(read, path), "asymclust.io.read_matrix") is io.read_matrix
    assert_array_equal(read(io.read_matrix(path)), A)


def test_condensed_distances():
    squareform = follow(refusal(read, [1, 2, 3]), "scipy.spatial.distance.squareform")
    assert read(squareform([1, 2, 3]))[2].tolist() == [2, 3, 0]
    assert "squareform" not in refusal(read, np.ones((2, 2, 2)))


def test_a_column_of_names_whose_rows_are_in_another_order():
    X = pl.from_pandas(FRAME.iloc[::-1].reset_index(names="name"))
    assert "X.to_pandas().set_index(...)" in refusal(read, X)
    assert_array_equal(read(X.to_pandas().set_index("name")), A[::-1, ::-1])


@pytest.mark.parametrize(
    ("axes", "by_position", "by_label"),
    [
        ({"columns": NUMBERED}, "X.set_axis(X.columns)", "X.rename(index=str)"),
        ({"index": NUMBERED}, "X.set_axis(X.index, axis=1)", "X.rename(columns=str)"),
    ],
)
def test_ids_that_match_the_default_numbers(axes, by_position, by_label):
    X = pd.DataFrame(A, **axes)
    assert_array_equal(read(follow(refusal(read, X), by_position, X=X)), A)
    by_number = A[:, [1, 2, 0]] if "columns" in axes else A[:, [2, 0, 1]]
    np.fill_diagonal(by_number, 0)
    assert_array_equal(read(follow(refusal(read, X), by_label, X=X)), by_number)


@pytest.mark.parametrize(("X", "code"), [(A[2], "[X]"), (FRAME.loc["z"][::-1], "X.to_frame().T")])
def test_predicting_a_single_row(X, code):
    fitted = ac.ReciprocalClustering(resolution=2).fit(FRAME)
    assert fitted.predict(follow(refusal(fitted.predict, X), code, X=X)).tolist() == [1]


@pytest.mark.parametrize(
    ("form", "code"), [(pd.Series, "{}.loc[nodes]"), (dict, "[{}[node] for node in nodes]")]
)
def test_labels_in_another_order(form, code):
    given, nodes = form({"z": 1, "x": 0, "y": 0}), list("xyz")
    message = refusal(rank_modularity, FRAME, given)
    labels = follow(message, code.format("labels"), labels=given, nodes=nodes)
    assert rank_modularity(FRAME, labels) == rank_modularity(FRAME, [0, 0, 1])
    fitted = ac.ReciprocalClustering(resolution=2).fit(FRAME)
    scorer = labels_scorer(adjusted_rand_score)
    y = follow(refusal(scorer, fitted, FRAME, given), code.format("y"), y=given, nodes=nodes)
    assert scorer(fitted, FRAME, y) == 1


def test_what_needs_a_dask_array_in_memory():
    X, method = da.from_array(A), ac.ReciprocalClustering()
    for call in (
        ac.FlowClustering().fit,
        ProfileDissimilarity().fit,
        lambda X: bootstrap(method, X, noise=0.1, n_resamples=2),
    ):
        assert call(follow(refusal(call, X), "X.compute()", X=X)) is not None


def test_an_ultrametric_too_large_to_check(limits):
    fitted = ac.ReciprocalClustering().fit(np.random.default_rng(0).random((1100, 1100)))
    u = fitted.ultrametric_
    limits(memory=u.nbytes)
    message, code = refusal(ac.Dendrogram.from_ultrametric, u), "ReciprocalClustering().fit(u)"
    again = follow(message, code, u=u, ReciprocalClustering=ac.ReciprocalClustering)
    assert again.dendrogram_ == fitted.dendrogram_


def test_a_graph_with_a_metric():
    method, graph = ac.ReciprocalClustering(metric="cosine"), nx.DiGraph(A)
    assert "metric='precomputed'" in refusal(method.fit, graph)
    assert method.set_params(metric="precomputed").fit(graph).distances_.tolist() == [2, 4]


def test_no_constant_is_offered_against_minus_infinity():
    assert "add a constant" in refusal(read, A - 2)
    assert "add a constant" not in refusal(read, np.where(A == 3, -np.inf, A))
