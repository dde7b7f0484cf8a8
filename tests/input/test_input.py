"""What X may be, what it means, and the errors for what it may not be."""

import copy

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import asymclust as ac
from asymclust._input import read_network
from tests import naive, shapes

INF, NAN = np.inf, np.nan
A = np.array([[0, 1, 7], [2, 0, 3], [6, 4, 0.0]])
FRAME = pd.DataFrame(A, list("xyz"), list("xyz"))


def read(X, **options):
    return read_network(X, **options).to_array()


FORMS = {
    "lists": A.tolist(),
    "bytes": A.astype(np.uint8),
    "halves": A.astype(np.float16),
    "long doubles": A.astype(np.longdouble),
    "big-endian": A.astype(">f8"),
    "objects": A.astype(object),
    "fortran": np.asfortranarray(A),
    "strided": np.repeat(A, 2, axis=1)[:, ::2],
    "junk diagonal": shapes.with_junk_diagonal(A),
    "masked diagonal": np.ma.masked_equal(A, 0),
    "frame": FRAME,
    "shuffled columns": FRAME[["z", "x", "y"]],
    "nullable": FRAME.replace(0, NAN).astype("Int64"),
    "mixed columns": FRAME.astype({"x": int, "y": "Float32"}),
    **{
        name: sparse.coo_array(A).asformat(name)
        for name in ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"]
    },
    "sparse matrix": sparse.csr_matrix(A.astype(int)),
}


@pytest.mark.parametrize("algorithm", ["power", "graph"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_network_and_is_left_alone(form, algorithm):
    X = FORMS[form]
    before = copy.deepcopy(X)
    assert_array_equal(read(X), A)
    assert ac.SemiReciprocalClustering(algorithm=algorithm).fit(X).distances_.tolist() == [2, 4]
    assert (
        X.equals(before)
        if isinstance(X, pd.DataFrame)
        else repr(X) + str(X) == repr(before) + str(before)
    )


def test_floats_are_not_copied_and_keep_their_type(tmp_path):
    np.save(tmp_path / "a.npy", A.astype(np.float32))
    for X in (np.load(tmp_path / "a.npy", mmap_mode="r"), np.asfortranarray(A, np.float32)):
        assert np.shares_memory(read_network(X).array, X)
        fitted = ac.GraftingClustering().fit(X)
        assert fitted.ultrametric_.dtype == fitted.distances_.dtype == np.float32


def test_read_only_sparse_arrays():
    X = shapes.as_sparse(shapes.make("few_links", 400) + np.diag([INF] * 400))
    expected = ac.SemiReciprocalClustering().fit(X)
    for part in (X.data, X.indices, X.indptr):
        part.flags.writeable = False
    assert ac.SemiReciprocalClustering().fit(X).dendrogram_ == expected.dendrogram_


def test_sparse_zeros_repeats_and_padding():
    entries = np.uint8([0, 200, 200]), ([0, 1, 1], [1, 0, 0])
    assert read(sparse.coo_array(entries)).tolist() == [[0, 0], [400, 0]]
    unsorted = sparse.csr_array(([1, 2, 3, NAN, INF], [2, 1, 2, 0, 0], [0, 4, 5, 5]), shape=(3, 3))
    assert read(unsorted).tolist() == [[0, 2, 4], [INF, 0, INF], [INF, INF, 0]]
    assert unsorted.indices.tolist() == [2, 1, 2, 0, 0]
    padded = sparse.bsr_array([[0, 0], [5, 0]], blocksize=(2, 2))
    assert read(padded).tolist() == [[0, INF], [5, 0]]


@pytest.mark.parametrize(
    ("index", "columns", "names", "order"),
    [
        (["x", "y", "z"], [" z", "x ", "y"], ["x", "y", "z"], [1, 2, 0]),
        ([10, 20, 30], ["30", "10", "20"], [10, 20, 30], [1, 2, 0]),
        (None, ["x", "y", "z"], ["x", "y", "z"], [0, 1, 2]),
        (["x", "y", "z"], None, ["x", "y", "z"], [0, 1, 2]),
        (None, None, [0, 1, 2], [0, 1, 2]),
    ],
)
def test_columns_are_aligned_to_rows(index, columns, names, order):
    values = A + np.eye(3) / 2
    network = read_network(pd.DataFrame(values, index, columns), assume_dissimilarities=True)
    matrix, found = network.array, network.names
    assert_array_equal(matrix, values[:, order])
    assert list(found) == names


def test_tuples_can_be_names():
    axis = pd.MultiIndex.from_tuples([("US", 1), ("US", 2), ("FR", 1)])
    fitted = ac.ReciprocalClustering().fit(pd.DataFrame(A, axis, axis).iloc[:, ::-1])
    assert fitted.dendrogram_.merge_resolution(("US", 1), ("US", 2)) == 2


def changed(value, frame=False):
    X = A.astype(type(value) if isinstance(value, float) else object)
    X[2, 1] = value
    return pd.DataFrame(X, list("xyz"), list("xyz")) if frame else X


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (changed(NAN), r"NaN: X\[2, 1\].*inf for no link"),
        (np.asfortranarray(changed(NAN)), r"NaN: X\[2, 1\]"),
        (changed(None), r"NaN: X\[2, 1\]"),
        (np.ma.masked_equal(A, 4), r"NaN: X\[2, 1\]"),
        (changed(-INF), r"Negative.*X\[2, 1\]"),
        (sparse.csc_array(changed(-2.0)), r"Negative.*X\[2, 1\].* is -2.0"),
        (sparse.csr_array(changed(NAN)), r"NaN: X\[2, 1\]"),
        (changed(NAN, frame=True), "row 'z', column 'y'"),
        (changed("n/a", frame=True), "row 'z', column 'y' is 'n/a'.*read_matrix"),
        (changed(2**53 + 1), "cannot represent"),
        (changed(2**53 + 1).astype(np.int64), r"9007199254740993.*astype\(float\)"),
        (A + 0j, "Complex"),
        (A.astype("m8[s]"), "must hold numbers"),
        (A[:2], r"square.*\(2, 3\)"),
        (A[0], "squareform"),
        ([[0, 1], [1]], "differ in length"),
        (np.empty((0, 0)), "empty"),
        (pd.DataFrame(), "empty"),
        (nx.DiGraph([(0, 1, {"weight": "3"})]), "from 0 to 1 has the weight '3'"),
        (FRAME.rename(columns={"y": "w"}), "Only in the rows: 'y'. Only in the columns: 'w'"),
        (FRAME.assign(total=1), "square.*Only in the columns: 'total'"),
        (FRAME.rename(index={"y": "x "}), "row labels of X are repeated: 'x'"),
    ],
)
def test_bad_input_names_its_cause(X, message):
    with pytest.raises(ValueError, match=message):
        ac.ReciprocalClustering().fit(X)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("cell", [(0, 1), (0, 599), (599, 598), (300, 255), (256, 257), (599, 0)])
def test_a_bad_cell_is_found_wherever_it_lies(cell, order):
    X = np.ones((600, 600), order=order)
    X[cell] = NAN
    with pytest.raises(ValueError, match=rf"X\[{cell[0]}, {cell[1]}\]"):
        read_network(X)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("xyz", "sequence"),
        (["x"], "1 names for 3"),
        (["x", "x", "y"], "repeated: 'x'"),
        ([[]] * 3, "hashable"),
    ],
)
def test_bad_names(names, message):
    with pytest.raises(ValueError, match=message):
        read_network(A, names=names)


def test_a_callable_metric_keeps_its_direction():
    hours = np.array([[1.0], [5], [9]])
    expected = (hours.T - hours) % 24
    assert_array_equal(read(hours, metric=lambda a, b: (b[0] - a[0]) % 24), expected)
    assert_array_equal(
        read(sparse.csr_array(hours), metric=lambda a, b: (b - a).sum() % 24), expected
    )


def test_euclidean_distances_keep_their_ties():
    points = pd.DataFrame({"x": 1e8 + np.arange(4)}, list("abcd"))
    fitted = ac.SingleLinkageClustering(metric="euclidean").fit(points)
    assert fitted.distances_.tolist() == [1, 1, 1]
    assert (list(fitted.dendrogram_.names), fitted.n_features_in_) == (list("abcd"), 1)
    assert_array_equal(
        read(points, metric="manhattan"), naive.as_dense(abs(points.values - points.values.T))
    )


@pytest.mark.parametrize("name", ["dice", "hamming", "mahalanobis", "s"])
def test_a_metric_is_called_as_it_is_whatever_its_name(name):
    def metric(a, b):
        a -= b
        return a.clip(min=0).sum()

    metric.__name__, features = name, np.array([[3.0, 1], [1, 2]])
    assert read(features, metric=metric).tolist() == [[0, 2], [1, 0]]
    assert features.tolist() == [[3, 1], [1, 2]]


def test_a_metric_is_blamed_for_its_own_values():
    with pytest.raises(ValueError, match="'correlation' gives nan from row 0 of X to row 2"):
        read([[1, 2, 4], [3, 1, 2], [5, 5, 5]], metric="correlation")


def test_repeated_rows_of_features_are_no_adjacency_matrix():
    assert read([[0]] * 5 + [[1]], metric="euclidean").sum() == 10


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", lambda a, b: abs(a - b).sum()])
def test_every_metric_keeps_float32(metric):
    assert read(np.float32([[0], [0.1]]), metric=metric).dtype == np.float32


@pytest.mark.parametrize("dtype", ["Float32", pd.SparseDtype("float32", INF)])
def test_every_kind_of_float32_column_stays_float32(dtype):
    assert_array_equal(read(FRAME.astype(dtype)), A.astype(np.float32), strict=True)


def test_what_a_sparse_frame_omits_is_no_link():
    frame = (FRAME * (FRAME < 5)).astype(pd.SparseDtype(float, 0))[["z", "x", "y"]]
    assert sparse.issparse(read_network(frame).matrix)
    assert_array_equal(read(frame), np.where(A < 5, A, INF))
    assert list(read_network(frame).names) == ["x", "y", "z"]


def test_words_on_the_diagonal_are_ignored():
    assert read([["-", 1], [2, "x"]]).tolist() == [[0, 1], [2, 0]]
