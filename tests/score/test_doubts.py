"""What else could explain a hit marks it, and never removes it."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import trim_fast as tf
from doubt_cases import CURVE_CASES, cross, curve_doubts, planted_tumours, with_axis
from score_cases import mined
from synthetic import as_set, correlated

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")

TRUE = ("g58", "g59", "g57")
DATA, SHEET = with_axis()


@pytest.fixture(scope="module")
def cohort():
    return mined(DATA, samples=SHEET, fdr=0.05)


@pytest.mark.parametrize("case", CURVE_CASES)
@pytest.mark.parametrize("n", [151, 1000])
def test_only_a_curve_is_doubted_as_one(case, n):
    share = curve_doubts(case, 300, n, 2)
    assert share >= 0.9 if case.startswith("U-shaped") else share <= 0.1


def test_a_doubted_triple_is_a_hit_and_yields_its_place_to_an_undoubted_one():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(1500, 4)), columns=["x", "y", "strong", "weak"])
    r = 0.35 * np.sign(data["strong"]) + 0.2 * np.sign(data["weak"])
    data["y"] = correlated(data["x"], data["y"], r)
    for number in range(3):
        data[f"copy{number}"] = data["strong"] + 0.5 * rng.normal(size=1500)
    every, two = (mined(data, [("x", "y")], top=top) for top in (5, 2))
    assert every.hits["doubt"].fillna("").tolist() == ["", "", *["bystander"] * 3]
    assert every.hits["p_score"][1] > every.hits["p_score"][2:].max()
    assert set(every.hits["explained_by"][2:]) == {"strong"}
    assert two.hits["z"].tolist() == ["strong", "weak"]
    assert two.triples.query("not hit")[["doubt", "explained_by"]].isna().all(axis=None)
    assert every.counts["additive"] == every.counts["significant"] == 5


def test_s_does_not_depend_on_the_scale():
    logged, raw = (tf.examine(*(f(4 * DATA[v]) for v in TRUE), test="score") for f in (abs, np.exp))
    plain = tf.examine(*(DATA[v] for v in TRUE), test="score")
    assert raw.s == plain.s != logged.s
    assert raw.hit


def test_markers_of_an_axis_are_doubted_and_the_true_triple_leads(cohort):
    hits = cohort.hits
    assert tuple(hits.iloc[0][list("xyz")]) == TRUE
    assert pd.isna(hits["doubt"][0])
    assert (hits["doubt"] == "factors").sum() > 0.9 * len(hits) > 200
    assert hits["doubt"].notna().is_monotonic_increasing
    assert cohort.regulators["z"][0] == "g57"
    kinds = cohort.regulators[["no_doubt", "factors", "bystanders", "curve"]]
    assert kinds.sum(axis=1).tolist() == cohort.regulators["hits"].tolist()


def test_without_fdr_no_more_hits_pass_for_findings(cohort):
    hits = mined(DATA).hits
    assert as_set(hits[hits["doubt"].isna() & (hits["q"] <= 0.05)]) == as_set(
        cohort.hits[cohort.hits["doubt"].isna()]
    )
    assert hits["explained_by"][hits["doubt"] == "factors"].notna().any()


def test_a_repeated_title_hides_no_other_column():
    sheet = pd.concat([SHEET, SHEET[["age"]]], axis=1)
    assert "goes with 'subtype'" in repr(mined(DATA, triples=[TRUE], samples=sheet))


@pytest.mark.parametrize("counts", [False, True])
def test_a_stronger_z_explains_nothing_by_its_gaps(counts):
    """The young differ, and have no pressure. Its echo is a bystander in spite of the gaps."""
    rng = np.random.default_rng(0)
    x, noise, age, pressure, echo = rng.normal(size=(5, 4000))
    young = age < -0.8
    y = correlated(x, noise, np.where(young, 0.7, np.where(pressure < 0, -0.3, 0.7)))
    data = pd.DataFrame({"x": x, "y": y})
    sheet = pd.DataFrame({"age": age, "pressure": np.where(young, np.nan, pressure), "depth": 1})
    sheet["echo"] = pressure + 0.5 * echo
    options = {"samples": sheet, "conditions": ["age", "pressure", "echo"]}
    if counts:
        data[:] = rng.poisson(20 * np.exp(data / 2))
        options |= {"counts": True, "depth": "depth"}
    hits = mined(data, **options).hits
    assert hits["z"][0] == "pressure"
    explained = dict(zip(hits["z"], hits["explained_by"].fillna(""), strict=True))
    assert explained == {"pressure": "", "age": "", "echo": "pressure"}


@pytest.mark.slow
def test_a_strong_doubted_hit_is_drawn_before_chance_leads(tmp_path):
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(300, 22))).add_prefix("v")
    data["v0"] += data["v2"]
    data["v1"] += data["v0"] ** 2
    edges = [("v0", "v1"), *combinations(data.columns[3:], 2)]
    hits = mined(data, edges, regulators=["v2", *data.columns[5:]], out=tmp_path).hits
    assert hits["doubt"][hits["q"] <= 0.05].tolist() == ["curve"]
    assert hits["doubt"].isna().any()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "v2 on the edge v0" in page
    assert 'id="leading"' not in page


@pytest.mark.slow
def test_a_doubt_for_factors_is_a_failure_with_them(cohort):
    """The automatic number is the same, and a run that adjusts for it has no such hits."""
    adjusted = mined(DATA, hidden_factors="auto", fdr=0.05)
    count = cohort.factors.shape[1]
    assert adjusted.settings["hidden_factors"] == count > 0
    assert_frame_equal(adjusted.factors, cohort.factors)
    assert_frame_equal(adjusted.triples, mined(DATA, hidden_factors=count, fdr=0.05).triples)
    doubted = cohort.hits[cohort.hits["doubt"] == "factors"]
    assert TRUE in as_set(adjusted.hits)
    assert not as_set(doubted) & as_set(adjusted.hits)


@pytest.mark.slow
def test_the_factors_are_described_and_saved(cohort, tmp_path):
    factors = cohort.factors
    assert factors.index.tolist() == DATA.index.tolist()
    np.testing.assert_allclose(factors.std(ddof=0), 1)
    agreement = factors.corrwith(SHEET["subtype"] == "B") ** 2
    assert agreement.max() > 0.8
    assert f"{agreement.idxmax()}: " in repr(cohort)
    assert f"goes with 'subtype' ({agreement.max():.0%})" in repr(cohort)
    assert "'age'" not in repr(cohort)

    cohort.save(tmp_path)
    saved = pd.read_csv(tmp_path / "factors.tsv", sep="\t", index_col=0)
    assert_frame_equal(saved, factors)
    assert_frame_equal(tf.load(tmp_path).factors, factors, check_exact=True)
    assert repr(tf.load(tmp_path)) == repr(cohort)
    assert "goes with &#39;subtype&#39;" in (tmp_path / "report.html").read_text("utf-8")

    record = json.loads((tmp_path / "run.json").read_text())
    record["factors"]["values"] = record["factors"]["values"][40:]
    (tmp_path / "run.json").write_text(json.dumps(record))
    with pytest.raises(tf.InputError, match="damaged"):
        tf.load(tmp_path)
    mined(DATA[list(TRUE)], out=tmp_path, overwrite=True, report=False)
    assert not (tmp_path / "factors.tsv").exists()


def test_the_headline_counts_each_kind(cohort):
    own, doubted = cohort.hits["doubt"].isna().sum(), (cohort.hits["doubt"] == "factors").sum()
    first, second = repr(cohort).split("\n\n")[-1].splitlines()[:2]
    assert first.startswith(f"{own} hit")
    assert f"{'has' if own == 1 else 'have'} no doubt" in first
    assert second.startswith(f"{doubted:,} more may only follow ")
    assert "goes with 'subtype'" in second


def test_order_threads_and_the_other_candidates_change_no_factor(cohort):
    again = mined(DATA[DATA.columns[::-1]], samples=SHEET, fdr=0.05, threads=1)
    assert_frame_equal(again.hits, cohort.hits, check_exact=True)
    assert_frame_equal(mined(DATA, triples=[TRUE]).factors, cohort.factors, check_exact=True)


def test_a_condition_gets_no_doubt_for_factors():
    result = mined(DATA, samples=SHEET, conditions=["subtype"], regulators=["g0"], fdr=0.05)
    of_condition = result.hits["z"] == "subtype"
    assert of_condition.sum() > 100
    assert not (result.hits["doubt"][of_condition] == "factors").any()


@pytest.mark.parametrize("data", [DATA.iloc[:, :49], with_axis(variables=180)[0].iloc[:, 120:]])
def test_a_small_table_and_one_without_axes_have_no_factors(data):
    result = mined(data, hidden_factors="auto", regulators=[data.columns[0]])
    assert result.factors.shape == (500, 0)
    assert result.settings["hidden_factors"] == 0


@pytest.mark.slow
def test_shards_carry_the_factors(cohort, tmp_path):
    from trim_fast._cli import app

    DATA.to_csv(tmp_path / "data.csv")
    words = ["mine", tmp_path / "data.csv", "--samples-in", "rows", "--test", "score"]
    words += ["--fdr", "0.05", "--out", tmp_path / "out", "--quiet"]
    for command in ([*words, "--shard", "1/1"], ["merge", tmp_path / "out", "--no-report"]):
        app(list(map(str, command)), standalone_mode=False)
    merged = tf.load(tmp_path / "out")
    assert_frame_equal(merged.hits[[*"xyz", "doubt"]], cohort.hits[[*"xyz", "doubt"]])
    assert_frame_equal(merged.factors, cohort.factors)


@pytest.mark.slow
def test_both_loci_of_arabidopsis_on_raw_and_logged_values(real_data):
    raw, logged = (cross(real_data, "arabidopsis", logged) for logged in (False, True))
    assert_frame_equal(raw.hits, logged.hits)
    own = raw.regulators.set_index("z")["no_doubt"]
    assert own.index[0] == "MSAT5.14"
    assert own["MSAT4.43"] == own.iloc[1] > 0  # level with NGA8, the next marker


@pytest.mark.slow
def test_age_changes_how_weight_follows_height(real_data):
    survey = tf.read_data(real_data / "nhanes/survey.tsv", samples_in="rows")
    for rows in (survey, survey.dropna(subset=["Height", "Weight"])):
        age = (
            mined(rows, [("Height", "Weight")], regulators=list(rows))
            .hits.set_index("z")
            .loc["Age"]
        )
        assert age["p_score"] < 1e-15
        assert age["change"] < 0
        assert pd.isna(age["explained_by"])


@pytest.mark.slow
def test_the_mating_type_of_yeast_leads(real_data):
    at_mat = {"c3_201166", "c3_209932", "c3_210748"}  # within 10 kb
    assert set(cross(real_data, "yeast").regulators["z"][:2]) <= at_mat


@pytest.mark.slow
def test_planted_triples_stand_out_from_the_tumours_axes(real_data):
    result, planted = planted_tumours(real_data, 3)
    own = result.hits["doubt"].isna()
    assert (planted & own).sum() >= max(15, 0.6 * own.sum())
    assert len(own) > 10 * own.sum()
