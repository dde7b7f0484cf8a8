"""What users stored with any release opens whole."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import asymclust as ac
from asymclust._runtime import _pickling
from tests import methods, naive
from tests.stored.write_fixture import FLOWS, NAMES, fitted_objects


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("format_?.pickle")), ids=lambda p: p.stem
)
def test_every_format_opens_whole(path):
    stored = pickle.loads(path.read_bytes())
    today = fitted_objects(stored["network"])
    for name, old in stored["objects"].items():
        new = today[name]
        assert type(old) is type(new)
        assert vars(old).keys() == vars(new).keys(), "raise FORMAT_VERSION, and migrate the state"
        if isinstance(old, ac.Dendrogram):
            assert old == new
            assert list(old.names) == NAMES
        elif path.stem == "format_2" and name == "regions":  # it keeps the tree of its own ties
            assert_array_equal(old.labels_, new.labels_)
            assert old.dendrogram_.cut(n_clusters=2).max() == 1
        elif path.stem == "format_2" and name == "profile":
            with pytest.warns(UserWarning, match="refit"):
                assert (old.transform(FLOWS) != new.transform(FLOWS)).nnz == 0
        elif hasattr(old, "transform"):
            assert_array_equal(*(naive.as_dense(each.transform(FLOWS)) for each in (old, new)))
        else:
            methods.assert_same_fit(old, new)
            assert_array_equal(old.ultrametric_, new.ultrametric_, strict=True)
            assert repr(clone(old)) == repr(new)
        if isinstance(old, ac.QuasiClustering):
            assert_array_equal(old.quasi_ultrametric_, new.quasi_ultrametric_)
            assert_array_equal(old.influence_.toarray(), new.influence_.toarray())


def test_a_later_format_is_refused(monkeypatch):
    fitted = ac.ReciprocalClustering().fit([[0, 1], [2, 0]])
    with monkeypatch.context() as later:
        later.setattr(_pickling, "FORMAT_VERSION", _pickling.FORMAT_VERSION + 1)
        states = pickle.dumps(fitted), pickle.dumps(fitted.dendrogram_)
    for state in states:
        with pytest.raises(ValueError, match="Upgrade asymclust"):
            pickle.loads(state)
