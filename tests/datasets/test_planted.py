import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse.csgraph import connected_components, shortest_path

from asymclust.datasets import make_cyclic_groups


def together(X, t):
    """Which nodes semi-reciprocal clustering has joined at a resolution of 0.4."""
    near = shortest_path(np.where(X <= 0.4, 1.0, 0), unweighted=True) <= t - 1
    _, labels = connected_components(near & near.T)
    return labels[:, None] == labels


@pytest.mark.parametrize("t", [2, 3, 4, 7])
@pytest.mark.parametrize("n_groups", [1, 2, 3, 8])
@pytest.mark.parametrize("n_spare", [0, 31])
def test_the_groups_appear_at_t_and_no_sooner(t, n_groups, n_spare):
    n = n_groups * max(2, 2 * t - 3) + n_spare
    X, y = make_cyclic_groups(n, n_groups=n_groups, t=t, random_state=n)
    assert_array_equal(together(X, t), y[:, None] == y)
    assert_array_equal(together(X, t - 1), np.eye(n, dtype=bool))
    assert together(X, n).all()
    assert np.ptp(np.bincount(y, minlength=n_groups)) <= 1
    assert not X.diagonal().any()


def test_noise_adds_links_for_each_node():
    clean, noisy = (make_cyclic_groups(200, noise=k, random_state=0)[0] for k in (0, 0.5))
    assert 90 <= (noisy < 0.4).sum() - (clean < 0.4).sum() <= 100


def test_the_seed_decides():
    first, again, other = (make_cyclic_groups(random_state=seed)[0] for seed in (0, 0, 1))
    assert_array_equal(first, again)
    assert (first != other).any()


def test_bad_parameters():
    with pytest.raises(ValueError, match="Raise n_nodes to 28"):
        make_cyclic_groups(20, t=5)
    with pytest.raises(ValueError, match="'t' parameter"):
        make_cyclic_groups(t=1)
