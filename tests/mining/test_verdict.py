"""Each sentence of the verdict holds, also where triples pass at their own smallest p."""

import re

import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from synthetic import autoregressive, planted
from trim_fast._results.result import store_of
from trim_fast._results.summary import verdict

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.fixture(scope="module")
def gapped():
    data = autoregressive(1100, 9, 0.5)
    return data.mask(np.random.default_rng(0).random(data.shape) < np.linspace(0, 0.6, 9))


@pytest.mark.parametrize("p_max", [None, 0.001])
def test_chance_counts_each_triple_at_its_own_floor(gapped, p_max):
    options = {"null": "shift", "estimator": "copula", "p_max": p_max, "quiet": True}
    rows, result = (
        tf.mine(gapped, **options).triples,
        tf.mine(gapped, keep="significant", **options),
    )
    floors = 1 / rows["n"]
    expected = np.where(floors <= 0.001, 0.001, floors if p_max is None else 0).sum()
    assert float(re.search(r"would give about ([\d.]*\d)", repr(result))[1]) == pytest.approx(
        expected, rel=0.06
    )
    assert ("their smallest possible p" in repr(result)) == (p_max is None)
    assert ("p <= 0.001 or 1 / n by the shift null" in repr(result)) == (p_max is None)


def test_the_headline_counts_only_hits_that_survive_correction():
    data, edges, regulators, _ = planted(30, 30, 1)
    options = {"regulators": regulators, "quiet": True}
    weak = tf.mine(data, edges, n_null=1000, **options)
    assert weak.counts["hits"] > weak.counts["hits_with_low_q"] == 0
    assert "No hit among 900 tested triples keeps q <= 0.05" in repr(weak)
    assert "--test score" in repr(weak)
    strong = tf.mine(data, edges, test="score", p_max=0.02, **options)
    assert strong.counts["hits"] > 1
    assert "1 hit among 900 tested triples keeps q <= 0.05" in repr(strong)


def coupled():
    """x and y correlate where z is positive."""
    x, z, noise = np.random.default_rng(0).normal(size=(3, 600))
    return pd.DataFrame({"x": x, "y": np.where(z > 0, x, -x) + noise, "z": z})


def scored(data, **options):
    return tf.mine(data, test="score", quiet=True, **options)


def test_a_run_without_a_hit_gives_its_smallest_q():
    missed = scored(coupled(), fdr=1e-200)
    assert f"The smallest q is {missed.triples['q'].min():.2g}. Fewer candidates" in repr(missed)
    close = store_of(missed).record | {"smallest_q": 0.0504, "low_q": 0.05}
    assert verdict(close)[1].startswith("The smallest q is 0.0504. ")
    assert "smallest q" not in repr(scored(coupled(), min_s=0.99))  # q is not to blame
    assert "Fewer candidates" not in repr(scored(coupled(), p_max=1e-200, fdr=1e-200))


def test_rotated_hits_are_pointed_out():
    assert "'x', 'y', 'z' are hits in rotated roles" in repr(scored(coupled()))
    assert "rotated" not in repr(scored(coupled(), regulators=["z"]))


@pytest.mark.parametrize(
    ("treated", "words"),
    [("IFNb", "lower correlation in 'ctrl'"), ("drug", "higher correlation in 'drug'")],
)
def test_the_summary_says_which_way_a_level_goes(treated, words):
    data = coupled()
    sheet = pd.DataFrame({"arm": np.where(data.pop("z") > 0, treated, "ctrl")})
    result = scored(data, samples=sheet, conditions=["arm"])
    assert f"x - y has a {words} ({result.hits['r_levels'][0]})." in repr(result)


def test_examine_claims_a_single_test_and_no_cut_between_two_values():
    x, y, z = coupled().to_numpy().T
    for regulator, has_cuts in [(z, True), (1.0 * (z > 0), False), (np.where(z > 0, *"ab"), False)]:
        triple = tf.examine(x, y, regulator, test="score")
        assert "passes as a single test, uncorrected for a search" in repr(triple)
        assert ("cuts" in repr(triple)) == has_cuts
    title = tf.plot.triple(triple).get_suptitle()
    assert "single test" in title
    assert "(95% interval)" in title
    of_run = store_of(result := scored(coupled())).examine(result.hits.iloc[0].to_dict())
    assert ": a hit" in repr(of_run)
