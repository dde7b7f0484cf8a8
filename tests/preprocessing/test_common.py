"""What every transformer of flows must do."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from asymclust import ReciprocalClustering
from asymclust.preprocessing import FlowDissimilarity, NeighborOverlap

STEPS = [FlowDissimilarity(normalize=way) for way in ("columns", "rows", "both")]
STEPS += [FlowDissimilarity(diagonal="ignore"), NeighborOverlap(), NeighborOverlap(n_neighbors=3)]
FLOWS = np.array(
    [[4, 1, 0, 0, 2], [3, 0, 5, 0, 0], [0, 7, 1, 2, 0], [0, 0, 6, 0, 9], [8, 0, 0, 1, 0]]
)
FRAME = pd.DataFrame(FLOWS, pd.Index(list("edcba"), name="sector"), list("edcba"))


@pytest.fixture(params=STEPS, ids=repr)
def step(request):
    return clone(request.param)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_scikit_learn_checks(step):
    if "max_iter" in step.get_params():
        step.set_params(max_iter=20)
    excused = ["check_methods_sample_order_invariance", "check_methods_subset_invariance"]
    reasons = dict.fromkeys(excused, "a whole network has a zero diagonal")
    estimator_checks.check_estimator(step, expected_failed_checks=reasons, on_skip=None)
    for name in [
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_get_feature_names_out_error",
        "check_set_output_transform",
        "check_param_validation",
    ]:
        getattr(estimator_checks, name)(type(step).__name__, step)


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.coo_matrix])
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
def test_sparse_stays_sparse(step, kind, layout):
    result = step.fit_transform(kind(FLOWS).asformat(layout))
    assert type(result) is type(kind(FLOWS).tocsr())
    stored = result.tocoo()
    assert stored.nnz >= 10
    assert_allclose(stored.data, step.fit_transform(FLOWS)[stored.coords], atol=1e-12)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_type_is_kept_and_the_input_is_left_alone(step, form, dtype):
    X = form(FLOWS.astype(dtype))
    before = copy.deepcopy(X)
    result = step.fit_transform(X)
    values = result.data if sparse.issparse(X) else np.asarray(result)
    assert values.dtype == dtype
    assert not np.shares_memory(values, X.data if sparse.issparse(X) else np.asarray(X))
    assert_array_equal(*(x.toarray() if sparse.issparse(x) else x for x in (X, before)))


@pytest.mark.parametrize("output", ["default", "pandas"])
def test_a_frame_keeps_its_names_aligned(step, output):
    expected = pd.DataFrame(clone(step).fit_transform(FLOWS), list("edcba"), list("edcba"))
    step.set_output(transform=output)
    shuffled = FRAME[list("acbed")]
    results = [step.fit_transform(shuffled), step.transform(shuffled.sort_index())]
    for result, rows in zip(results, ("edcba", "abcde"), strict=True):
        assert_frame_equal(
            result,
            expected.loc[list(rows)],
            check_names=False,
            check_index_type=False,
            check_column_type=False,
        )
    assert results[0].index.name == "sector"
    assert list(step.feature_names_in_) == list("acbed")
    assert list(step.get_feature_names_out()) == list("edcba")


@pytest.mark.parametrize("output", ["default", "pandas"])
@pytest.mark.parametrize("names", [[50, 40, 30, 20, 10], [("US", k) for k in "abcde"]])
def test_names_that_are_not_text_reach_the_tree(step, names, output):
    frame = pd.DataFrame(FLOWS, pd.Index(names), pd.Index(names)).iloc[:, ::-1]
    pipeline = make_pipeline(step, ReciprocalClustering()).set_output(transform=output)
    assert list(pipeline.fit(frame)[-1].dendrogram_.names) == names


@pytest.mark.parametrize("n_rows", [2, 5])
def test_a_block_of_further_nodes_is_matched_by_its_columns(step, n_rows):
    block = FRAME.iloc[:n_rows].set_axis(list("vwxyz")[:n_rows])
    result = step.fit(FRAME).transform(block[list("abcde")])
    assert (list(result.index), list(result.columns)) == (list(block.index), list("edcba"))
    assert_allclose(result.iloc[:2], step.transform(FLOWS[:2]))


def test_another_whole_network_is_transformed_on_its_own_terms(step):
    later = FLOWS * 10 + np.eye(5, k=2) + np.eye(5, k=-2)
    expected = clone(step).fit_transform(later)
    assert_array_equal(step.fit(FLOWS).transform(later), expected)


def test_other_nodes_are_refused(step):
    step.fit(FRAME)
    with pytest.raises(ValueError, match=r"lacks 'a'.*fit_transform"):
        step.transform(FRAME.rename(index={"a": "z"}, columns={"a": "z"}))
    with pytest.raises(ValueError, match="expecting 5"):
        step.transform(FLOWS[:4, :4])


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-1, "Negative"), (np.inf, "inf")])
def test_a_bad_cell_is_named_and_the_fit_changes_nothing(step, value, word):
    flows = FLOWS.astype(float)
    flows[3, 1] = value
    before = pickle.dumps(step.fit(FLOWS[:2, :2]))
    for X, cell in [
        (flows, r"X\[3, 1\]"),
        (sparse.csc_array(flows), r"X\[3, 1\]"),
        (pd.DataFrame(flows, FRAME.index, FRAME.columns), "row 'b', column 'd'"),
    ]:
        with pytest.raises(ValueError, match=f"{word}.*{cell}"):
            step.fit(X)
    assert pickle.dumps(step) == before


def test_a_rectangle_cannot_be_fitted(step):
    with pytest.raises(ValueError, match="square"):
        step.fit(FLOWS[:3])


def test_a_new_fit_forgets_the_names(step):
    step.fit(FRAME).fit(FLOWS.tolist())
    assert list(step.get_feature_names_out()) == ["x0", "x1", "x2", "x3", "x4"]
