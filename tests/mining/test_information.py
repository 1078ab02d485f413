import numpy as np
import pandas as pd
import pytest
from sklearn.feature_selection import mutual_info_regression

import trim_fast as tf
from synthetic import correlated


def pair(n, r=0.8, seed=0):
    x, noise = np.random.default_rng([seed, n]).normal(size=(2, n))
    return x, correlated(x, noise, r)


class NoJitter(np.random.RandomState):
    """scikit-learn jitters even tie-free data, which at 100,000 points moves its value by 1e-8."""

    def standard_normal(self, size):
        return np.zeros(size)


def reference(x, y, k=3):
    return mutual_info_regression(x[:, None], y, n_neighbors=k, random_state=NoJitter())[0]


@pytest.mark.parametrize("k", range(1, 11))
def test_equals_scikit_learn(k, each_kernel):
    for n in (max(k + 1, 3), k + 2, 15, 16, 17, 30, 33, 100, 257, 1000):
        x, y = pair(n, seed=k)
        assert tf.mutual_information(x, y, k=k) == pytest.approx(reference(x, y, k), abs=1e-9), n


def test_two_points_equal_scikit_learn():
    """Without its jitter, rounding decides here: both axes have the same standardised distance."""
    x, y = pair(2)
    expected = mutual_info_regression(x[:, None], y, n_neighbors=1, random_state=0)[0]
    assert tf.mutual_information(x, y, k=1) == expected


@pytest.fixture(scope="module", params=[1, 3, 10])
def large(request):
    x, y = pair(100_000)
    return x, y, request.param, reference(x, y, request.param)


@pytest.mark.slow
def test_equals_scikit_learn_on_a_large_sample(large, each_kernel):
    x, y, k, expected = large
    assert tf.mutual_information(x, y, k=k) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("size", "k"), [(20, 1), (21, 10), (30, 3), (101, 4), (190, 3), (400, 2)])
def test_each_bin_of_a_profile_equals_scikit_learn(size, k, each_kernel):
    x, y = pair(3 * size + 2)
    z = np.random.default_rng(1).normal(size=len(x))
    triple = tf.examine(x, y, z, bins=3, k=k, n_null=20, p_max=1)
    expected = [reference(x[at], y[at], k) for at in np.argsort(z)[: 3 * size].reshape(3, size)]
    assert triple.profile == pytest.approx(expected, abs=1e-9)
    assert triple.mi == pytest.approx(reference(x, y, k), abs=1e-9)


@pytest.mark.parametrize("n", [300, 5003])
@pytest.mark.parametrize("side", [1, -1])
def test_equals_scikit_learn_where_most_points_form_a_tight_cluster(n, side):
    noise = 1e-6 * np.random.default_rng(1).normal(size=(2, n))
    x, y = side * np.maximum(np.array(pair(n)) - 1, 0) + noise
    assert tf.mutual_information(x, y) == pytest.approx(reference(x, y), abs=1e-9)


@pytest.mark.parametrize("r", [0, 0.5, 0.9, -0.99])
def test_approaches_the_gaussian_value(r):
    expected = -np.log(1 - r**2) / 2
    assert tf.mutual_information(*pair(100_000, r)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("tied", [False, True])
def test_is_symmetric_and_ignores_offset_and_scale(seed, tied):
    x, y = pair(50 + 40 * seed, seed=seed)
    if tied:
        x, y = np.round(4 * x), np.round(4 * y)
    value = tf.mutual_information(x, y)
    assert value > 0.1
    assert tf.mutual_information(y, x) == value
    assert tf.mutual_information(x + 1e6, y - 1e6) == pytest.approx(value, abs=1e-9)
    assert tf.mutual_information(x * 1e-9, y * 1e150) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("dtype", ["int8", "uint16", "int64", "float32", "object"])
def test_other_types_give_the_value_of_their_floats(dtype):
    x, y = (np.round(10 * values) + 50 for values in pair(400))
    assert tf.mutual_information(x.astype(dtype), y.astype(dtype)) == tf.mutual_information(x, y)


def test_discrete_values_approach_their_entropy():
    x = np.random.default_rng(0).integers(4, size=20_000)
    assert tf.mutual_information(x, 7 - x) == pytest.approx(np.log(4), abs=0.03)


def test_takes_lists_series_and_strided_arrays():
    x, y = pair(60)
    both = np.column_stack([x, y])
    value = tf.mutual_information(x, y)
    assert tf.mutual_information(list(x), pd.Series(y)) == value
    assert tf.mutual_information(both[:, 0], both[:, 1:]) == value


def test_a_constant_gives_zero():
    x, _ = pair(100)
    assert tf.mutual_information(x, np.full(100, 0.1)) == 0
    assert tf.mutual_information(np.zeros(100), np.zeros(100)) == 0


def test_missing_samples_are_left_out():
    x, y = pair(100)
    gapped = np.where(np.arange(100) < 10, np.nan, x)
    assert tf.mutual_information(gapped, y) == tf.mutual_information(x[10:], y[10:])


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.arange(9.0), {}, "x has 9, y has 10"),
        (np.array([*range(9), np.inf]), {}, "infinite at position 9"),
        (np.arange(10.0), {"k": 10}, "at least 11"),
        (np.arange(10.0), {"k": 0}, "at least 1"),
        (np.arange(10.0), {"k": 2.5}, "whole number"),
        (np.arange(10.0), {"seed": -1}, "seed"),
        (np.ones((10, 2)), {}, "one value per sample"),
        (list("abcdefghij"), {}, "real numbers"),
    ],
)
def test_bad_input_is_explained(x, options, message):
    with pytest.raises(tf.InputError, match=message):
        tf.mutual_information(x, np.arange(10.0), **options)
