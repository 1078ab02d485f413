"""Small versions of the score test's benchmarks: false positives, power and bystanders."""

import numpy as np
import pytest

import trim_fast as tf
from score_cases import (
    compiled,
    donor_p,
    doubted_as_curve,
    drawn,
    fisher_p,
    heavy_pair,
    light_tunnel,
    mined,
    p_values,
)
from synthetic import autoregressive, correlated, planted_sign
from trim_fast._model.presets import PRESETS

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


def share(p):
    assert not np.isnan(p).any()
    return np.mean(p <= 0.01)


@pytest.mark.parametrize(
    ("case", "least"),
    [("correlation 0 to 0.7", 0.9), ("0.8 in the middle", 0.9), ("-0.5 to +0.5", 0.99)],
)
def test_power(case, least):
    assert share(p_values(*drawn(case, 1500, 151, 1))) >= least


@pytest.mark.parametrize("n", [30, 151])
@pytest.mark.parametrize(
    "case", ["constant correlation", "Z lifts correlated X and Y", "Z scales the spreads"]
)
def test_false_positives(case, n):
    assert 0.002 <= share(p_values(*drawn(case, 3000, n, 1))) <= 0.025


def test_a_curve_is_told_from_a_switch():
    assert doubted_as_curve(*drawn("U-shaped, Z moves X", 600, 151, 1)) >= 0.9
    assert doubted_as_curve(*drawn("correlation 0 to 0.7", 600, 151, 1)) <= 0.06


def test_the_far_tail():
    rng, nodes = np.random.default_rng(1), np.arange(220)
    values = rng.normal(size=(220, 151)) + rng.normal(size=(220, 3)) @ rng.normal(size=(3, 151)) / 2
    found = compiled(values).scan(np.c_[nodes, 0 * nodes], nodes, 220, [], [], 0, 1e-4, 0)
    tail, tested = found.tail, found.tested
    assert 0.5 <= len(tail) / tested / 1e-4 <= 1.5


def _holes(values):
    return np.where(
        np.random.default_rng(int(values[0, 0] * 1e6) % 999).random(values.shape) < 0.2,
        np.nan,
        values,
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda x, y, z: (_holes(x), _holes(y), _holes(z)),
        lambda x, y, z: (np.where(z > 0, x, np.nan), y, z),
        lambda x, y, z: (np.maximum(x, 1.28), np.maximum(y, 1.28), z),
        lambda x, y, z: (x > 0, y > 0, z > 1),
        lambda x, y, z: (x > 1.3, y > 1.3, np.maximum(z, 1.3)),
    ],
    ids=["scattered gaps", "gaps at low Z", "mostly zeros", "two values", "nearly constant"],
)
def test_awkward_variables(change):
    assert share(p_values(*change(*drawn("constant correlation", 2000, 151, 1)))) <= 0.02


@pytest.mark.parametrize("size", [3, 5, 30])
def test_groups_with_their_own_correlations_and_levels_of_z(size):
    rng, group = np.random.default_rng(1), np.arange(150) // size
    x, z, noise = rng.normal(size=(3, 2000, 150))
    own = rng.uniform(-0.8, 0.8, group.max() + 1)[group]
    assert share(p_values(x, correlated(x, noise, own), z + 3 * own, groups=group)) <= 0.02


@pytest.mark.parametrize("sizes", [[20] * 8, [20] * 30, [600, *range(5, 34)]], ids=len)
def test_donors_are_the_units_of_a_genotype(sizes):
    assert share(donor_p(800, sizes, 0, 1)) <= 0.02


def test_a_genotype_with_an_effect_is_found():
    assert share(donor_p(200, [40] * 30, 0.24, 1)) >= 0.6


def test_conditions():
    rng, level = np.random.default_rng(1), np.arange(200) % 2 == 1
    x, noise = rng.normal(size=(2, 2000, 200))
    y = correlated(x, noise, 0.4 * level)
    two = {"condition": True, "levels": 2}
    assert share(p_values(x, y, level, **two)) >= share(fisher_p(x, y, level)) - 0.07
    x, y = heavy_pair(2000, 200, rng)
    assert share(p_values(x, y, level, **two)) <= 0.02
    assert share(p_values(x, y, np.arange(200) % 5, condition=True, levels=5)) <= 0.02


def test_a_condition_that_shifts_both_levels_and_follows_the_groups():
    rng, group = np.random.default_rng(1), np.arange(300) % 2
    treated = rng.random(300) < 0.2 + 0.7 * group
    x, y = rng.normal(size=(2, 2000, 300)) + 1.5 * treated
    assert share(p_values(x, y, treated, condition=True, levels=2, groups=group)) <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("coefficient", [0, 0.9, 1])
def test_series(coefficient):
    x, y, z = np.split(autoregressive(600, 4500, coefficient, 1).to_numpy().T, 3)
    assert share(p_values(x, x + y, z, series=True)) <= 0.015
    rhythms = np.sin(np.outer(np.linspace(0.03, 1, 50), np.arange(600)))
    assert share(p_values(x, x + y, rhythms, series=True)) <= 0.015


@pytest.mark.slow
def test_the_random_network():
    net = tf.TriadicNetwork.random(seed=7)
    result = mined(PRESETS["random"].simulate(net, seed=7), net.edges, fdr=0.05)
    assert result.settings["null"] == "shift"
    assert np.count_nonzero(planted_sign(result.hits, net)) >= 23
    assert result.hits["p_score"].min() < 1e-12


@pytest.mark.slow
def test_bystanders_on_the_ten_node_network():
    net = tf.TriadicNetwork.ten_node()
    edges = [row[:2] for row in net.regulators]
    hits = mined(PRESETS["ten-node"].simulate(net, seed=7), edges).hits
    true, marked = planted_sign(hits, net) != 0, hits["explained_by"].notna()
    assert true.sum() >= 4
    assert not marked[true].any()
    assert marked[~true].mean() >= 0.8


def test_the_light_tunnel(real_data):
    true, controls = light_tunnel(real_data)
    assert (true <= 0.001).all()
    assert len(controls) == 92
    assert (controls <= 0.001).sum() <= 2
