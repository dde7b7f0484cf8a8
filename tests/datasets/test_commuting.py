import numpy as np
import pytest
import shapely
from numpy.testing import assert_array_equal
from scipy.sparse.csgraph import connected_components

from asymclust.datasets import make_commuting


@pytest.mark.parametrize("n", [1, 2, 7, 150])
def test_borders_and_coordinates_agree_with_the_outlines(n):
    country = make_commuting(n, random_state=n)
    polygons = np.array([shapely.Polygon(corners) for corners in country.outlines])
    assert shapely.is_valid(polygons).all()
    assert shapely.contains_xy(polygons, *country.coordinates.T).all()
    assert_array_equal(country.borders.toarray(), shapely.touches(polygons[:, None], polygons))
    assert connected_components(country.borders)[0] == 1


def test_people_work_near_home_and_in_larger_places():
    country = make_commuting(300, random_state=0)
    flows = country.flows.toarray()
    near = country.borders.toarray() + np.eye(300) > 0
    assert flows[near].sum() > 0.8 * flows.sum()
    larger = flows.sum(axis=1)[:, None] < flows.sum(axis=1)
    assert flows[larger].sum() > 1.5 * flows[larger.T].sum()


def test_the_seed_decides():
    first, again, other = (make_commuting(30, random_state=s).flows.toarray() for s in (0, 0, 1))
    assert_array_equal(first, again)
    assert (first != other).any()


@pytest.mark.parametrize(("n", "error"), [(0, ValueError), (10**12, MemoryError)])
def test_impossible_sizes_are_refused(n, error):
    with pytest.raises(error, match="n_units"):
        make_commuting(n)
