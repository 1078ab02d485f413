"""The score test through mine and examine: its rows, its steps, and what may not change them."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import trim_fast as tf
from score_cases import mined
from synthetic import as_set, autoregressive, correlated
from trim_fast._methods.score import scan
from trim_fast._run import plan

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")

FIRST = ["x", "y", "z", "n", "r", "trend", "bend", "p_score"]
LATER = ["q", "p_additive", "r_low", "r_high", "s", "z_low", "z_high", "effect"]
LATER += ["change", "change_se"]


def labelled(columns):
    return pd.DataFrame(columns).rename(index="s{}".format)


@pytest.fixture(scope="module")
def data():
    """z and w both modulate x - y, and a shadow follows z. Some of the rest have ties or gaps."""
    rng = np.random.default_rng(0)
    x, z, w, *noise = rng.normal(size=(20, 600))
    y = correlated(x, noise.pop(), 0.45 * np.sign(z) - 0.3 * np.sign(w))
    others = {f"v{i}": values for i, values in enumerate(noise[1:])}
    others["v0"], others["v1"] = (
        others["v0"].round(),
        np.where(others["v1"] > 1, np.nan, others["v1"]),
    )
    return labelled({"x": x, "y": y, "z": z, "w": w, "shadow": z + noise[0] / 2, **others})


@pytest.fixture(scope="module")
def result(data):
    return mined(data, p_max=0.01)


def in_order(triples):
    return triples.sort_values(["z", "x", "y"], ignore_index=True)


def test_the_columns_and_the_hits(result):
    assert list(result.triples) == [*FIRST, *LATER, "explained_by", "doubt", "hit"]
    np.testing.assert_allclose(
        result.triples["q"], stats.false_discovery_control(result.triples["p_score"])
    )
    hits = result.hits.query("x == 'x' and y == 'y'").set_index("z")
    assert hits["effect"][["z", "w"]].tolist() == ["positive", "negative"]
    assert hits["explained_by"].fillna("")[["z", "w", "shadow"]].tolist() == ["", "", "z"]
    assert hits.loc["z", "r_low"] < -0.3 < 0.3 < hits.loc["z", "r_high"]


def test_kernels_threads_chunks_and_order_change_nothing(data, result, each_kernel, monkeypatch):
    monkeypatch.setattr(plan, "CHUNK_TRIPLES", 1000)
    again = mined(data[data.columns[::-1]], p_max=0.01, threads=2)
    assert_frame_equal(again.triples, result.triples, check_exact=True)


def test_the_screen_and_the_short_tally_lose_nothing(data, result, each_kernel, monkeypatch):
    monkeypatch.setattr(scan, "_EXACT_TESTS", 0)
    screened = mined(data, p_max=0.01, keep="significant")
    expected = in_order(result.triples.query("p_score <= 0.01"))
    found = in_order(screened.triples)
    assert_frame_equal(found.drop(columns="q"), expected.drop(columns="q"), check_exact=True)
    assert screened.counts["tested"] == result.counts["tested"]
    assert (found["q"] >= expected["q"]).all()
    assert found["q"][expected["q"] < 0.05].equals(expected["q"][expected["q"] < 0.05])


def test_edges_lists_and_examine_give_the_same_numbers(data, result):
    edges = [("y", "x"), ("v1", "v0"), ("x", "v1")]
    on_edges = in_order(mined(data, edges, regulators=list(data)).triples)
    expected = in_order(result.triples.merge(on_edges[["x", "y", "z"]]))
    assert len(expected) == 3 * (data.shape[1] - 2)
    assert_frame_equal(on_edges[FIRST], expected[FIRST], check_exact=True)

    listed = mined(data, triples=on_edges[["y", "x", "z"]].to_numpy().tolist()).triples
    assert_frame_equal(listed[FIRST[2:]], on_edges[FIRST[2:]], check_exact=True)
    assert listed[LATER].notna().all(axis=None)
    for row in listed[::9].to_dict("records"):
        triple = tf.examine(*(data[row[role]] for role in "xyz"), test="score")
        for name in FIRST + LATER[1:]:
            assert getattr(triple, name) == row[name]


def test_regulators_keep_their_distance(data):
    chain = list(zip(data.columns, data.columns[1:], strict=False))
    options = {"min_distance": 3, "regulators": data.columns[::-1][:11]}
    expected = tf.mine(data[:60], chain, n_null=2, quiet=True, **options)
    assert as_set(mined(data, chain, **options).triples) == as_set(expected.triples)


def test_later_steps_run_only_on_what_can_be_a_hit(data):
    triples = mined(data, p_max=0.01, fdr=0.05, top=1).triples
    assert (
        triples["p_additive"].notna().equals((triples["q"] <= 0.05) & (triples["p_score"] <= 0.01))
    )
    assert triples.query("x == 'x' and y == 'y'").dropna(subset="s")["z"].tolist() == ["z"]


def test_p_values_that_underflow_keep_their_order():
    x, z, noise, other = np.random.default_rng(0).normal(size=(4, 20_000))
    y = correlated(x, noise, 0.9 * np.sign(z))
    hits = mined(
        labelled({"x": x, "y": y, "z": z, "a": z + other / 2}), [("x", "y")], regulators=["a", "z"]
    ).hits
    assert (hits["p_score"] < 1e-300).all()
    assert hits[["z", "explained_by"]].fillna("").to_numpy().tolist() == [["z", ""], ["a", "z"]]


def test_a_lag_stays_within_its_group():
    series = autoregressive(900, 3, 0.3).set_axis(list("xyz"), axis=1).rename(index="s{}".format)
    sheet = pd.DataFrame({"run": np.tile(list("abc"), 300)}, series.index)
    before = series["z"].groupby(sheet["run"]).shift(4).fillna(0)
    series["y"] = correlated(series["x"], series["y"], 0.6 * np.sign(before))
    options = {"samples": sheet, "groups": "run", "lags": range(-2, 7), "null": "shift"}
    result = mined(series, triples=[("x", "y", "z")], **options)
    assert result.triples["n"].tolist() == [900 - 3 * abs(lag) for lag in range(-2, 7)]
    assert result.hits["lag"].tolist() == [4]
    triple = tf.examine(series["x"], series["y"], series["z"], test="score", **options)
    assert (triple.lag, triple.p_score) == (4, result.hits["p_score"][0])
    low, high = (
        part.corr().loc["x", "y"] for part in (triple.samples[:400], triple.samples[-400:])
    )
    assert low < -0.5 < 0.5 < high


def test_bystanders_are_retested_at_their_own_lags():
    x, noise, z, other = autoregressive(3000, 4, 0.3).to_numpy().T
    y = correlated(x, noise, 0.5 * np.sign(np.roll(z, 5)))
    series = pd.DataFrame({"x": x, "y": y, "z": z, "echo": np.roll(z, 3) + other / 2})
    hits = mined(series, [("x", "y")], regulators=["z", "echo"], lags=range(8)).hits
    found = hits[["z", "lag", "explained_by"]].fillna("").to_numpy().tolist()
    assert found == [["z", 5, ""], ["echo", 2, "z"]]


@pytest.fixture(scope="module")
def cohort():
    rng = np.random.default_rng(0)
    kind, (x, noise, age) = rng.choice(["p", "q", "r", "s"], 800), rng.normal(size=(3, 800))
    sheet = {"kind": kind, "is_r": np.where(kind == "r", "yes", "no"), "age": age}
    sheet |= {"donor": np.arange(800) // 160, "allele": np.arange(800) // 160 % 3}
    return labelled({"x": x, "y": correlated(x, noise, 0.3 - 0.9 * (kind == "r"))}), labelled(sheet)


def test_a_hit_names_the_level_that_stands_out(cohort):
    data, sheet = cohort
    rows = mined(data, samples=sheet, conditions=["kind", "is_r", "age"]).triples.set_index("z")
    assert rows["level"].fillna("")[["kind", "is_r", "age"]].tolist() == ["r", "yes", ""]
    assert rows["bend"].notna().to_dict() == {"age": True, "is_r": False, "kind": False}
    kind = rows.loc["kind"]
    assert kind["hit"]
    assert kind["effect"] == "negative"
    assert kind["p_score"] == pytest.approx(4 * 2 * stats.norm.cdf(kind["trend"]), rel=1e-9, abs=0)
    given = dict(part.split(": ") for part in kind["r_levels"].split("; "))
    own = {name: part["x"].corr(part["y"]) for name, part in data.groupby(sheet["kind"])}
    assert {name: float(r) for name, r in given.items()} == pytest.approx(own, abs=0.03)
    triple = tf.examine(data["x"], data["y"], sheet["kind"])
    assert (triple.p_score, triple.r_levels) == (kind["p_score"], kind["r_levels"])
    assert triple.categories == list(own)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": ["allele:number", "kind"], "groups": "donor"}, "at least 8.*'allele'"),
        ({"conditions": ["is_r", "age"], "adjust": ["kind"]}, "'is_r'.*explain Z wholly"),
        ({"conditions": ["donor:category", "age"], "null": "shift"}, "'donor'.*too seldom"),
    ],
)
def test_an_untestable_condition_is_skipped_by_name(cohort, options, message):
    with pytest.warns(tf.InputWarning) as caught:
        result = mined(cohort[0], samples=cohort[1], **options)
    assert pd.Series([str(warning.message) for warning in caught]).str.contains(message).any()
    assert result.counts["tested"] == 1


def test_too_few_samples(data):
    with pytest.raises(tf.InputError, match="at least 30"):
        mined(data[:29])
    with pytest.raises(tf.InputError, match="bins"):
        mined(data[:40], bins=5)
    apart = data[["x", "y", "z", "w"]].assign(x=data["x"][:300], y=data["y"][280:])
    with pytest.warns(tf.InputWarning, match="x y [wz]"):
        assert mined(apart).counts["skipped"] == 6
