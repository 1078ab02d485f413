"""Each sentence of the verdict holds, also where triples pass at their own smallest p."""

import re

import numpy as np
import pytest

import trim_fast as tf
from synthetic import autoregressive, planted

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
