import platform

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from asymclust import dioid
from asymclust._runtime import SMALL
from asymclust._solvers import _product as kernels
from tests import naive, shapes

LARGE = SMALL + 45


def rough(shape, seed):
    """Ties, zeros, negative values and both infinities."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=shape).round(2)
    return np.where(rng.random(shape) < 0.3, rng.choice([np.inf] * 9 + [-np.inf], shape), values)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("m", "k", "n"),
    [
        (1, 1, 1),
        (5, 9, 3),
        (1, 700, 1),
        (LARGE, 1, 3),
        (3, 257, 515),
        (70, 600, 129),
        (600, 50, 127),
    ],
)
def test_product(m, k, n, dtype):
    left, right = rough((m, k), 0).astype(dtype), rough((k, n), 1).astype(dtype)
    expected = naive.product(left, right).astype(dtype)
    assert_array_equal(dioid.product(left, right), expected, strict=True)
    assert_array_equal(dioid.product(right.T, left.T, n_jobs=2), expected.T)


@pytest.mark.parametrize("n", [1, 2, 30, LARGE])
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_power_and_closure(shape, n):
    a = shapes.make(shape, n)
    closure = naive.closure(a)
    assert_array_equal(dioid.power(a, 3), naive.power(a, 3))
    assert_array_equal(dioid.power(shapes.as_sparse(a), 10**20), closure)
    assert_array_equal(dioid.closure(shapes.with_junk_diagonal(a), n_jobs=2), closure)


@pytest.mark.parametrize("h", [1, 2, 5, 6])
def test_power_takes_the_diagonal_as_given(h):
    a = rough((12, 12), h)
    expected = a
    for _ in range(h - 1):
        expected = naive.product(expected, a)
    assert_array_equal(dioid.power(a, h), expected)
    assert not np.shares_memory(dioid.power(a, h), a)


def test_dask_arrays_stay_lazy():
    left, right, touched = rough((23, 31), 0), rough((31, 17), 1), []
    lazy = da.from_array(left, ((20, 3), (1, 10, 20)))
    lazy = lazy.map_blocks(lambda chunk: touched.append(1) or chunk, meta=left[:0, :0])
    results = dioid.product(lazy, da.from_array(right, 6)), dioid.product(lazy, right)
    cube = dioid.power(lazy[:, :23], 3)
    assert not touched
    for result in results:
        assert_array_equal(result.compute(), naive.product(left, right))
    square = left[:, :23]
    assert_array_equal(cube.compute(), naive.product(naive.product(square, square), square))


def test_bad_operands():
    a = np.ones((6, 6))
    with pytest.raises(ValueError, match="one column for each row"):
        dioid.product(a, a[:5])
    with pytest.raises(ValueError, match="'h' parameter"):
        dioid.power(a, 0)
    a[4, 5] = np.nan
    with pytest.raises(ValueError, match=r"B\[4, 5\] is NaN"):
        dioid.product(np.ones((2, 6)), a)
    with pytest.raises(ValueError, match=r"A\[4, 5\] is NaN"):
        dioid.power(da.from_array(a, 2), 2).compute()


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_is_ultrametric(shape):
    a = shapes.make(shape, 25)
    u = naive.nonreciprocal(a)
    assert dioid.is_ultrametric(u)
    assert dioid.is_ultrametric(shapes.as_sparse(u))
    assert not dioid.is_ultrametric(naive.closure(a))
    assert not dioid.is_ultrametric(u + np.eye(25))
    assert not dioid.is_ultrametric(u - 1)
    assert not dioid.is_ultrametric(np.where(u == u.max(), np.nan, u))


def test_symmetry_is_not_enough():
    assert not dioid.is_ultrametric([[0, 1, 2 + 1e-12], [1, 0, 2], [2 + 1e-12, 2, 0]])


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="reads x86 code")
def test_the_product_compiles_to_vector_instructions():
    import numba

    if numba.config.DISABLE_JIT or numba.config.BOUNDSCHECK:
        pytest.skip("the kernels are not optimised")
    dioid.product(np.ones((1, LARGE)), np.ones((LARGE, 1)))
    cached = kernels._relax.compiled
    options = {key: cached.targetoptions[key] for key in ("_nrt", "error_model")}
    fresh = numba.njit(**options)(cached.py_func)  # cached code cannot be inspected
    signature = next(s for s in cached.signatures if s[0].dtype == numba.float64)
    fresh.compile(signature)
    code = fresh.inspect_asm(signature)
    assert "maxpd" in code
    assert "minpd" in code
