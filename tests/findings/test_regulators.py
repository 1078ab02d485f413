import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cohorts import cohort, correlated, mine

import trim_fast as tf

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"
TESTS = {"ksg": {"n_null": 1000}, "copula": {"n_null": 1000, "estimator": "copula"}}
TESTS["score"] = {"test": "score"}


@pytest.mark.parametrize("test", TESTS)
def test_a_negative_correlation_that_fades_weakens(test):
    result = mine(cohort(0, 600), **TESTS[test])
    table = result.regulators
    assert table.loc[:, :"bystanders"].to_numpy().tolist() == [
        ["z", 3, 2, 1, 1, 0, 0],
        ["w", 3, 1, 0, 0, 0, 0],
    ]
    own = result.hits[result.hits["z"] == "z"]
    assert table.loc[0, "best_q"] == own["q"].min()
    assert table.loc[0, "leading_edges"] == "; ".join(own["x"] + " - " + own["y"])


@pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")
@pytest.mark.parametrize(
    "options", [{"test": "score"}, {"n_null": 20, "estimator": "copula", "top": 1}]
)
@pytest.mark.parametrize("choice", ["pairs", "far", "lags", "listed"])
def test_tested_edges_are_exact_though_triples_are_skipped_or_not_stored(options, choice):
    data = cohort(1, 200)
    data.loc[data.index[:100], "c"] = data.loc[data.index[90:], ["e", "w"]] = np.nan
    chain = list(zip("abcdefw", "bcdefwz", strict=True))
    options = (
        options
        | {
            "pairs": {"edges": None},
            "far": {"edges": chain, "min_distance": 2},
            "lags": {"edges": None, "lags": [0, 2]},
            "listed": {"edges": None, "triples": ["abz", "cez", "cdz", "abw", "cdw"]},
        }[choice]
    )
    if choice == "listed":
        options["triples"] = list(map(tuple, options["triples"]))
    every = mine(data, p_max=0.3, keep="all", **options)
    assert every.counts["skipped"]
    expected = every.triples.drop_duplicates(["x", "y", "z"])["z"].value_counts()
    table = mine(data, p_max=0.3, keep="significant", **options).regulators.set_index("z")
    assert len(table)
    assert table["edges_tested"].to_dict() == expected[every.hits["z"].unique()].to_dict()
    assert table["hits"].to_dict() == every.hits["z"].value_counts().to_dict()


def test_the_table_is_saved_safely_and_loads(tmp_path):
    data = cohort(0).rename(columns={"z": "=1+1", "a": "-a", "c": "@c"})
    result = mine(data, None, test="score", keep="significant", out=tmp_path, report=False)
    pd.testing.assert_frame_equal(tf.load(tmp_path).regulators, result.regulators)
    saved = pd.read_csv(tmp_path / "regulators.tsv", sep="\t")
    assert saved.loc[0, "z"] == "'=1+1"
    assert saved.loc[0, "leading_edges"] == "'" + result.regulators.loc[0, "leading_edges"]


def test_without_hits_it_has_its_columns_and_no_row(tmp_path):
    table = mine(cohort(0), test="score", min_s=0.99, out=tmp_path, report=False).regulators
    assert table.shape == (0, 12)
    assert (tmp_path / "regulators.tsv").read_text().split() == list(table.columns)


def test_format_1_gives_what_its_rows_tell(tmp_path):
    table = tf.load(FORMAT_1).regulators
    assert table[["z", "edges_tested", "strengthens", "bystanders"]].to_numpy().tolist() == [
        ["a", 3, 1, 0],
        ["j", 3, 1, 1],
    ]
    tf.load(FORMAT_1).save(tmp_path, report=False)
    record = json.loads((FORMAT_1 / "run.json").read_text())
    record["triples_sha256"] = json.loads((tmp_path / "run.json").read_text())["triples_sha256"]
    record["counts"]["tested"], record["settings"]["estimator"] = 100, "copula"
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert tf.load(tmp_path).regulators[["edges_tested", "weakens"]].isna().all(axis=None)

    (tmp_path / "run.json").write_text(json.dumps(record | {"regulators": {"a": [1]}}))
    with pytest.raises(tf.InputError, match="damaged"):
        tf.load(tmp_path)


@pytest.mark.parametrize("test", ["copula", "score"])
def test_a_correlation_that_turns_over_reverses(test):
    rng = np.random.default_rng(0)
    a, b = correlated(np.where((z := rng.normal(size=600)) > 0, 0.7, -0.7), rng)
    table = mine(pd.DataFrame({"a": a, "b": b, "z": z}), [("a", "b")], **TESTS[test]).regulators
    assert table[["strengthens", "weakens", "reverses"]].to_numpy().tolist() == [[0, 0, 1]]
