"""One triple's columns, each against its definition."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.feature_selection import mutual_info_regression
from sklearn.tree import DecisionTreeRegressor

import trim_fast as tf
from synthetic import correlated


def modulated(correlation, n=603, seed=0):
    x, z, noise = np.random.default_rng(seed).normal(size=(3, n))
    return x, correlated(x, noise, correlation(z)), z


def rising(z):
    return 0.95 * stats.norm.cdf(2 * z)


def test_statistics_theta_and_p_follow_their_definitions():
    triple = tf.examine(*modulated(lambda z: 0.5 + 0.1 * (z > 0)), n_null=1000)
    profile = triple.profile
    assert triple.cmi == pytest.approx(profile.mean())
    assert triple.sigma == pytest.approx(profile.std())
    assert triple.t == pytest.approx(np.abs(profile - profile.mean()).max())
    assert triple.range == pytest.approx(np.ptp(profile))
    assert len(triple.null_draws) == triple.n_null
    for name, draws in triple.null_draws.items():
        observed = getattr(triple, name)
        theta = (observed - draws.mean()) / draws.std(ddof=0)
        assert getattr(triple, f"theta_{name}") == pytest.approx(theta)
        assert getattr(triple, f"p_{name}") == (1 + (draws >= observed).sum()) / (1 + len(draws))


@pytest.mark.parametrize(("n", "bins"), [(60, 3), (151, 5), (3000, 100), (40_000, 400)])
def test_automatic_bins(n, bins):
    assert len(tf.examine(*modulated(rising, n), n_null=2, p_max=1).profile) == bins


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("splits", [1, 2, 4])
def test_segments_and_s_equal_a_plain_computation(seed, splits):
    x, y, z = modulated(rising, 400 + 37 * seed, seed)
    triple = tf.examine(x, y, z, splits=splits, n_null=2, p_max=1)
    bins = len(triple.profile)
    numbers = np.arange(bins)[:, None]
    tree = DecisionTreeRegressor(max_leaf_nodes=splits + 1).fit(numbers, triple.profile)
    leaves, dealt = tree.apply(numbers), np.array_split(np.argsort(z), bins)
    total = 0
    for leaf in set(leaves):
        at = np.concatenate([dealt[number] for number in np.flatnonzero(leaves == leaf)])
        total -= np.log(((np.histogram2d(x[at], y[at], bins)[0] / len(at)) ** 2).sum())
    assert triple.s == pytest.approx(total / (len(set(leaves)) * np.log(bins**2)))
    first_bins = np.flatnonzero(np.diff(leaves)) + 1
    below = [(z < cut).sum() for cut in (triple.z_low, triple.z_high)]
    assert below == list(first_bins[[0, -1]] * (len(z) // bins))


@pytest.mark.parametrize(
    ("effect", "correlation"),
    [
        ("positive", rising),
        ("negative", lambda z: rising(-z)),
        ("non-monotonic", lambda z: 0.95 * (abs(z) < 0.5)),
    ],
)
def test_effect(effect, correlation):
    triple = tf.examine(*modulated(correlation), bins=6, n_null=1000)
    assert (triple.effect, triple.hit) == (effect, True)


@pytest.mark.slow
@pytest.mark.parametrize("n", [150, 3000])
def test_a_plain_switch_is_seldom_called_non_monotonic(n):
    sets = (modulated(lambda z: 0.9 * (z > 0), n, seed) for seed in range(40))
    effects = [tf.examine(*values, n_null=2, p_max=1).effect for values in sets]
    assert effects.count("positive") >= 38


def test_a_flat_profile_is_not_significant():
    z = np.arange(150.0)
    steps = z // 30  # constant in every bin
    with pytest.warns(tf.InputWarning):
        triple = tf.examine(steps, np.sin(z), z, null="permutation")
    assert list(triple.profile) == [0] * 5
    assert (triple.p_sigma, triple.effect, triple.hit) == (1, "flat", False)


@pytest.mark.slow
def test_the_gaussian_null_removes_what_correlations_explain():
    z, a, b = np.random.default_rng(3).normal(size=(3, 600))
    triple = tf.examine(z + 0.1 * a, z + 0.1 * b, z, bins=20, n_null=1000)
    surrogates = np.random.default_rng(4).multivariate_normal(
        np.zeros(3), np.cov(triple.samples.T), size=(60, 600)
    )
    plain = [tf.examine(*s.T, bins=20, n_null=2, p_max=1).sigma for s in surrogates]
    assert stats.ks_2samp(plain, triple.gaussian_draws).pvalue > 0.01
    assert triple.p_gaussian > 0.01


def test_a_singular_covariance_is_fine():
    x, y = np.random.default_rng(0).normal(size=(2, 150))
    assert 0 < tf.examine(x, y, x + y, n_null=1000).p_gaussian <= 1


def test_the_copula_profile_is_the_partial_correlation_of_normal_scores():
    x, y, z = modulated(lambda z: np.where(z > 0, 0.6, -0.6))
    triple = tf.examine(np.exp(x), y**3, z, estimator="copula", bins=6, n_null=1000)
    a, b, c = stats.norm.ppf(stats.rankdata([x, y, z], axis=1) / (len(z) + 1))
    correlations = []
    for at in np.argsort(z)[:600].reshape(6, 100):
        residuals = [v[at] - np.polyval(np.polyfit(c[at], v[at], 1), c[at]) for v in (a, b)]
        correlations.append(np.corrcoef(residuals)[0, 1])
    assert triple.profile == pytest.approx(np.arctanh(correlations), abs=1e-7)
    assert triple.cmi == pytest.approx(np.mean(-np.log(1 - np.square(correlations)) / 2))
    assert triple.mi == pytest.approx(-np.log(1 - np.corrcoef(a, b)[0, 1] ** 2) / 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_mindy_is_top_minus_bottom_and_two_sided(sign):
    x, y, z = modulated(lambda z: rising(sign * z), 200)
    triple = tf.examine(x, y, z, statistic="mindy", n_null=1000)
    bottom, top = (
        mutual_info_regression(x[at, None], y[at])[0]
        for at in (np.argsort(z)[:70], np.argsort(z)[-70:])
    )
    assert triple.mindy == pytest.approx(top - bottom, abs=1e-9)
    assert np.sign(triple.theta_mindy) == sign
    assert triple.p_mindy <= 0.001


@pytest.mark.slow
def test_shift_draws_are_the_profiles_of_rotated_z():
    x, y, z = modulated(rising, 90)
    triple = tf.examine(x, y, z, null="shift", p_max=0.05)
    rotated = [tf.examine(x, y, np.roll(z, by), n_null=2, p_max=1).sigma for by in range(1, 90)]
    assert np.sort(triple.null_draws["sigma"]) == pytest.approx(np.sort(rotated), abs=1e-5)


def test_examine_gives_the_numbers_of_mine():
    data = pd.DataFrame(dict(zip("bac", modulated(rising, 200), strict=True)))
    row = tf.mine(data, triples=[("b", "a", "c")], quiet=True).triples.iloc[0]
    triple = tf.examine(data["b"], data["a"], data["c"])
    for name, value in row.dropna().items():
        assert getattr(triple, name) == value, name
