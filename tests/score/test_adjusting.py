"""The adjustment for covariates and groups, against least squares in NumPy."""

import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import rankdata

from trim_fast import _core

NAMES = list("abcdef")


def normal_scores(values):
    return ndtri(rankdata(values) / (len(values) + 1))


def by_least_squares(values, design):
    hat = design @ np.linalg.pinv(design)
    scores, leverage = normal_scores(values), np.diag(hat)
    left = (scores - hat @ scores) / np.sqrt(1 - leverage)
    mean = np.abs(left).mean()
    spread = mean + (1 - 2 * leverage) * (hat @ np.abs(left) - mean)
    return normal_scores(left / np.maximum(spread, 0.3 * mean))


@pytest.fixture
def case():
    rng = np.random.default_rng(0)
    groups, batch, age = rng.integers(5, size=203), rng.integers(3, size=203), rng.normal(size=203)
    covariates = np.vstack([np.eye(3)[batch].T, age, 2 * age])
    values = rng.normal(size=(6, 203)) * (1 + batch) + groups + age
    values[1:3][rng.random((2, 203)) < 0.2] = np.nan
    return values, covariates, groups


def test_matches_least_squares_on_the_samples_present(case):
    values, covariates, groups = case
    design = np.column_stack([covariates.T, np.eye(5)[groups]])
    for raw, found in zip(values, _core.adjust(values, NAMES, 0, *case[1:], 1), strict=True):
        has = ~np.isnan(raw)
        assert np.isnan(found[~has]).all()
        np.testing.assert_allclose(found[has], by_least_squares(raw[has], design[has]), atol=1e-9)


def test_threads_order_and_group_labels_change_no_bit(case):
    values, covariates, groups = case
    values = values.round()
    first = _core.adjust(values, NAMES, 3, covariates, groups, 1)
    second = _core.adjust(values[::-1], NAMES[::-1], 3, covariates, 4 - groups, 2)
    np.testing.assert_array_equal(first, second[::-1])


def test_a_variable_that_the_design_explains_becomes_constant(case):
    values, covariates, groups = case
    values[0], values[3], values[4] = covariates[0], groups**2, 7
    adjusted = _core.adjust(values, NAMES, 0, covariates, groups, 1)
    assert (adjusted[[0, 3, 4]] == 0).all()
    assert adjusted[5].std() > 0.9
