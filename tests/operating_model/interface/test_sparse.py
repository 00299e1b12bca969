"""Sums of products agree with NumPy's `einsum`, whichever factors the replicates share."""

import itertools

import numpy as np
import pytest

from operating_model.interface.numerics.sparse import Sparse, dense_sum

FORMULA = "fleet, fleet area, area age_class -> fleet age_class"
SHARING = list(itertools.product((1, 11), repeat=3))


def factors(rows):
    random = np.random.default_rng(1)
    shapes = ((2,), (2, 3), (3, 4))
    return [random.normal(size=(n, *shape)) for n, shape in zip(rows, shapes, strict=True)]


@pytest.mark.parametrize("rows", SHARING)
def test_a_dense_sum_is_einsums(rows):
    expected = np.einsum("...f,...fa,...ac->...fc", *factors(rows))
    np.testing.assert_allclose(dense_sum(FORMULA, *factors(rows)), expected, atol=1e-14)


@pytest.mark.parametrize("rows", SHARING)
def test_a_sparse_sum_leaves_out_what_does_not_exist(rows):
    exists = np.random.default_rng(2).random((2, 3, 4)) < 0.6
    exists[1, :, 2] = False
    axes = ("fleet", "area", "age_class")
    sizes, columns = (dict(zip(axes, v, strict=True)) for v in (exists.shape, exists.nonzero()))
    expected = np.einsum("...f,...fa,...ac,fac->...fc", *factors(rows), exists)
    found = Sparse(sizes, **columns).sum(FORMULA, *factors(rows))
    np.testing.assert_allclose(found, expected, atol=1e-14)
