"""Gaps, constants, copies, ties and too few samples."""

import numpy as np
import pandas as pd
import pytest

import trim_fast as tf


@pytest.fixture
def data():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(150, 5)), columns=list("abcde"))


def run(data, edges=None, **options):
    return tf.mine(data, edges, n_null=1000, quiet=True, **options)


def uses(triples, name):
    return (triples[["x", "y", "z"]] == name).any(axis=1)


def test_a_gap_changes_only_the_triples_that_use_it(data):
    before = run(data).triples.drop(columns="q")
    data.loc[10:29, "c"] = np.nan
    after = run(data).triples.drop(columns="q")
    touched = uses(after, "c")
    pd.testing.assert_frame_equal(after[~touched], before[~touched], check_exact=True)
    assert set(after["n"][touched]) == {130}


@pytest.mark.parametrize("estimator", ["ksg", "copula"])
def test_a_triple_with_gaps_equals_its_complete_samples(data, estimator):
    for start, name in enumerate("abc"):
        data.loc[start::13, name] = np.nan
    gapped, complete = (
        tf.examine(table["a"], table["b"], table["c"], estimator=estimator)
        for table in (data, data.dropna())
    )
    assert gapped.n == complete.n == 114
    assert gapped.profile == pytest.approx(complete.profile, abs=1e-9)
    assert gapped.theta_sigma == pytest.approx(complete.theta_sigma, abs=1e-3)


def test_bad_variables_are_skipped_and_named(data):
    data = data.assign(level=2.5, empty=np.nan, few=data["a"].where(data.index < 12) ** 2)
    with pytest.warns(tf.InputWarning) as caught:
        result = run(data)
    text = " ".join(str(warning.message) for warning in caught)
    assert "constant (1 variable): 'level'" in text
    assert "too few samples (2 variables): 'empty', 'few'" in text
    assert result.counts["tested"] == 30


def test_triples_whose_samples_do_not_overlap_are_skipped_and_named(data):
    data.loc[:69, "a"] = data.loc[80:, "b"] = np.nan
    with pytest.warns(tf.InputWarning, match=r"too few complete samples \(9 triples\).*'a b c'"):
        triples = run(data).triples
    assert len(triples) == 21
    assert not (uses(triples, "a") & uses(triples, "b")).any()


def test_an_edge_between_copies_is_flagged(data):
    data["twin"] = 3 - 2 * data["a"]
    with pytest.warns(tf.InputWarning, match="copies of one variable.*a - twin"):
        result = run(data, [("a", "twin"), ("b", "c")])
    assert result.hits.empty


def test_heavy_ties_warn(data):
    data["a"] = data["a"] > 1
    with pytest.warns(tf.InputWarning, match=r"Heavily tied \(1 variable\): 'a'"):
        triples = run(data).triples
    assert np.isfinite(triples[["cmi", "theta_sigma", "theta_t", "theta_range"]]).all(axis=None)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_extreme_units_change_nothing(data, scale):
    listed = [("a", "b", "c"), ("c", "d", "e")]
    plain, scaled = (run(t, triples=listed).triples for t in (data, data * scale))
    columns = ["mi", "sigma", "theta_sigma", "p_sigma", "p_gaussian", "s"]
    pd.testing.assert_frame_equal(scaled[columns], plain[columns], atol=1e-3)


def test_an_infinite_value_is_refused_with_its_place(data):
    data.loc[7, "d"] = np.inf
    with pytest.raises(tf.InputError, match=r"(?s)(?=.*'d')(?=.*\b[78]\b)"):
        run(data)


def test_few_samples_are_refused_or_warned_of(data):
    with pytest.raises(tf.InputError, match="Too few samples: 29 samples in 3 bins leave 9"):
        run(data[:29])
    with pytest.warns(tf.InputWarning, match="little power"):
        run(data[:45])
