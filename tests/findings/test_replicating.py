import numpy as np
import pandas as pd
import pytest
from cohorts import by_edge, cohort, correlated, mine
from scipy import stats

import trim_fast as tf

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.fixture(scope="module")
def first():
    return mine(cohort(0), test="score")


def test_each_hit_is_tested_one_sided_on_its_own_contrast(first):
    new = cohort(1, 100)
    replication = tf.replicate(first, new)
    table = replication.table
    pd.testing.assert_frame_equal(table[list("xyz")], first.hits[list("xyz")])
    assert by_edge(table)["measure"].to_dict() == {"ab": "trend", "cd": "trend", "ef": "bend"}
    for row in table.itertuples():
        score = getattr(tf.examine(new[row.x], new[row.y], new[row.z], test="score"), row.measure)
        assert (row.effect_new, row.n) == (score, 100)
        assert row.p == pytest.approx(stats.norm.sf(score * np.sign(row.effect_first)), abs=0)
    np.testing.assert_allclose(table["q"], stats.false_discovery_control(table["p"]))
    assert "3 of 3 (100%)" in repr(replication)
    assert replication.warnings == []


def test_the_opposite_direction_does_not_replicate(first):
    table = by_edge(tf.replicate(first, cohort(1, sign=-1)).table)
    assert table["replicated"].to_dict() == {"ab": False, "cd": False, "ef": True}
    assert table.loc["ab", "p"] > 0.99


def test_sigma_has_no_direction_but_mindy_has():
    new = cohort(1, sign=-1)
    for statistic, holds in (("sigma", True), ("mindy", False)):
        result = mine(cohort(0), n_null=1000, statistic=statistic)
        assert by_edge(tf.replicate(result, new).table).loc["ab", "replicated"] == holds
    alone = tf.examine(new["a"], new["b"], -new["z"], n_null=1000, statistic="mindy")
    assert by_edge(tf.replicate(result, cohort(1)).table).loc["ab", "p"] == alone.p_mindy / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"test": "score"},
        {"estimator": "copula", "statistic": "mindy", "n_null": 5, "regulators": ["g0"]},
    ],
)
def test_chance_hits_replicate_at_the_level(options):
    noise = np.random.default_rng(2).normal(size=(2, 60, 45))
    old, new = (pd.DataFrame(values).add_prefix("g") for values in noise)
    table = tf.replicate(mine(old, None, p_max=1, top=1, **options), new).table
    assert len(table) > 700
    assert 0.03 < table["replicated"].mean() < 0.07


def test_what_cannot_be_tested_is_counted(first):
    new = cohort(1).drop(columns="c").assign(e=1.0).rename(columns={"a": "A"})
    replication = tf.replicate(first, new)
    table = by_edge(replication.table)
    assert table["replicated"].to_dict() == {"ab": True, "cd": False, "ef": False}
    assert "not in the table" in table.loc["cd", "not_tested"]
    assert "constant" in table.loc["ef", "not_tested"]
    assert table.loc["ab", "q"] == table.loc["ab", "p"]
    assert "1 of 1 (100%)" in repr(replication)


@pytest.mark.parametrize("options", [{"test": "score"}, {"n_null": 1000}])
def test_a_table_that_tests_nothing_is_no_error(options, tmp_path):
    result, new = mine(cohort(0), **options), cohort(1)
    apart = new.mask(np.arange(400)[:, None] % 2 == np.arange(8) % 2)
    for data, why in [
        (new[:12], "too small"),
        (new[:1], "too small"),
        (new.add_prefix("other"), "not in the table"),
        (new * 0, "constant"),
        (apart, "complete"),
    ]:
        replication = tf.replicate(result, data, samples_in="rows", out=tmp_path, overwrite=True)
        assert replication.table["not_tested"].str.contains(why).all()
        assert "No hit could be tested" in (tmp_path / "report.html").read_text("utf-8")


def test_no_hits(tmp_path):
    replication = tf.replicate(mine(cohort(0), test="score", min_s=0.99), cohort(1), out=tmp_path)
    assert replication.table["replicated"].empty
    assert "nothing to replicate" in (tmp_path / "report.html").read_text("utf-8")


def test_bins_that_the_new_table_cannot_fill_give_way():
    replication = tf.replicate(mine(cohort(0), test="score", bins=20), cohort(1, 100))
    assert replication.counts["replicated"] == 3
    assert "20 bins" in replication.warnings[0]


def test_bins_give_way_where_gaps_leave_too_few_samples():
    result, new = mine(cohort(0), n_null=1000, bins=8), cohort(1)
    new.iloc[55:, 1:] = np.nan
    replication = tf.replicate(result, new)
    assert replication.counts["tested"] == len(result.hits) > 0
    assert "8 bins" in " ".join(replication.warnings)


def with_levels(seed, correlations, n=450):
    rng = np.random.default_rng(seed)
    kind = rng.choice(list(correlations), n)
    a, b = correlated(np.array([correlations[k] for k in kind]), rng)
    data = pd.DataFrame({"a": a, "b": b, "c": rng.normal(size=n)})
    return data, pd.DataFrame({"kind": kind, "other": rng.normal(size=n)})


@pytest.mark.parametrize(
    ("old", "new", "outcome"),
    [
        ({"m": 0, "p": 0.8}, {"m": 0, "p": 0.8}, True),
        ({"m": 0, "p": 0.8}, {"m": 0.8, "p": 0}, False),
        ({"m": 0, "p": 0.8}, {"p": 0.8, "x": 0}, True),  # p now comes first
        ({"m": 0, "p": 0.8}, {"P": 0.8, "m": 0}, True),
        ({"m": 0, "p": 0.8, "x": 0}, {"a": -0.9, "b": 0, "p": 0.5, "x": 0}, True),  # not the best
        ({"m": 0, "p": 0.8, "x": 0}, {"m": 0.8, "p": 0, "x": 0}, False),
        ({"m": 0, "p": 0.8, "x": 0}, {"m": 0, "x": 0.8}, "'p' of 'kind' is absent"),
        ({"m": 0, "p": 0.8}, {"p": 0.8}, "under two"),
    ],
)
def test_a_level_is_matched_by_name(old, new, outcome):
    data, sheet = with_levels(0, old)
    result = mine(data, [("a", "b")], samples=sheet, conditions=["kind", "other"])
    data, sheet = with_levels(1, new)
    (row,) = tf.replicate(result, data, samples=sheet[["kind"]]).table.itertuples()
    assert row.level == "p"
    assert outcome in row.not_tested if isinstance(outcome, str) else row.replicated == outcome
    (row,) = tf.replicate(result, data, samples=sheet[["other"]]).table.itertuples()
    assert "not in the sample sheet" in row.not_tested


def test_the_design_is_repeated_with_columns_of_the_same_kind():
    def sheet(data, **columns):
        return pd.DataFrame(columns, data.index)

    rng, old, new = np.random.default_rng(3), cohort(0), cohort(1)
    design = {"test": "score", "adjust": ["age", "site"], "groups": "donor"}
    donor = np.arange(400) % 5
    before = sheet(old, age=rng.uniform(20, 80, 400), site=rng.choice(["u", "v"], 400), donor=donor)
    result = mine(old, samples=before, **design)
    after = sheet(new, age=rng.integers(20, 28, 400), site="w", donor=donor + 10)
    found = by_edge(tf.replicate(result, new, samples=after).table).loc["ab", "effect_new"]
    trends = [
        tf.examine(*(new[v] for v in "abz"), samples=after, **design | {"adjust": [age]}).trend
        for age in ("age:number", "age")
    ]
    assert found == trends[0] != trends[1]
    with pytest.raises(tf.InputError, match=r"no column 'age'.*--samples"):
        tf.replicate(result, new)


@pytest.mark.parametrize("options", [{"test": "score"}, {"estimator": "copula", "n_null": 1000}])
def test_only_the_own_lag_counts(options):
    def led(seed, lags, n=600):
        data = cohort(seed, n)
        return data.assign(**{name: np.roll(data[name], -lag) for name, lag in lags.items()})

    result = mine(led(0, {"z": 3, "w": 100}), lags=[0, 1, 3, 100], regulators=["z", "w"], **options)
    table = by_edge(tf.replicate(result, led(1, {"z": 1, "w": 100})).table)
    assert table["lag"].to_dict() == {"ab": 3, "cd": 3, "ef": 100}
    assert (table["p"] < 0.002).to_dict() == {"ab": False, "cd": False, "ef": True}
    table = by_edge(tf.replicate(result, led(1, {"z": 3}, 90)).table)
    assert table["replicated"].to_dict() == {"ab": True, "cd": True, "ef": False}
    assert "complete" in table.loc["ef", "not_tested"]


def test_the_null_is_chosen_anew_unless_it_is_fixed(first):
    series = cohort(1, 1000).ewm(alpha=0.3).mean()
    assert first.settings["null"] == "permutation"
    assert tf.replicate(first, series).settings["null"] == "shift"
    assert tf.replicate(first, series, null="permutation").settings["null"] == "permutation"


def test_counts_are_replicated_as_counts():
    def cells(seed, correlations):
        data, sheet = with_levels(seed, correlations, 900)
        counts = np.random.default_rng(seed).poisson(20 * np.exp(data / 2))
        return pd.DataFrame(counts, columns=data.columns).assign(flat=20), sheet.assign(depth=100)

    data, sheet = cells(0, {"m": 0, "p": 0.8, "x": 0})
    design = {"conditions": ["kind"], "counts": True, "depth": "depth", "keep": "significant"}
    result = mine(data, [("a", "b"), ("a", "c"), ("a", "flat")], samples=sheet, **design)
    assert result.regulators[["edges_tested", "strengthens"]].to_numpy().tolist() == [[2, 1]]
    for new, holds in (({"a": -0.9, "p": 0.5, "x": 0}, True), ({"p": 0, "x": 0.8}, False)):
        data, sheet = cells(1, new)
        assert tf.replicate(result, data, samples=sheet).table["replicated"].tolist() == [holds]
