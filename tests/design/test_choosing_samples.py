"""Leaving out samples gives what a table without them gives."""

import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from trim_fast._cli import main
from trim_fast._report.page import _examine_command
from trim_fast._results.result import store_of

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")
RNG, NUMBER = np.random.default_rng(0), np.arange(450)
DATA = pd.DataFrame(RNG.normal(size=(450, 3)), [f"c{n}x" for n in NUMBER], [*"xyz"])
DATA["y"] += DATA["x"] * DATA["z"]
SHEET = pd.DataFrame({"type": np.array([*"BTN"])[NUMBER % 3], "day": NUMBER // 150}, DATA.index)
IS_B = SHEET["type"] == "B"


def mine(data=DATA, **options):
    return tf.mine(data, [("x", "y")], test="score", quiet=True, report=False, **options)


def same(one, other):
    pd.testing.assert_frame_equal(one.triples, other.triples, check_exact=True)


@pytest.mark.parametrize(
    ("subset", "kept"),
    [
        ("type=B", IS_B),
        ("TYPE = b", IS_B),
        (["type=T", "type=N"], ~IS_B),
        ({"type": "B", "day": [0, 2.0]}, IS_B & (SHEET["day"] != 1)),
    ],
)
def test_a_subset_of_the_sheet_or_of_the_table(subset, kept):
    expected = mine(DATA[kept])
    found = mine(samples=SHEET[::-1], subset=subset)
    same(found, expected)
    assert f"Kept the {kept.sum()} of 450 samples" in " ".join(found.notes)
    same(mine(DATA.join(SHEET), subset=subset, regulators=["z"]), expected)


def test_faults_in_other_samples_do_not_count():
    sheet = SHEET.assign(age=np.where(IS_B, np.sin(NUMBER), "old"))
    options = {"samples": sheet, "adjust": "age:number"}
    same(mine(subset="type=B", **options), mine(DATA[IS_B], **options))


def test_a_subset_of_several_tables_and_of_a_second_one():
    tables = {"u": DATA[:225], "v": DATA[225:]}
    cut = {name: table[IS_B[table.index]] for name, table in tables.items()}
    same(mine(tables, samples=SHEET, subset="type=B"), mine(cut))
    second = {"regulator_data": DATA[["z"]][::-1]}
    same(mine(samples=SHEET, subset="type=B", **second), mine(DATA[IS_B], **second))


def test_samples_that_the_sheet_lacks():
    options = {"samples": SHEET[20:], "conditions": "type"}
    found = mine(**options)
    same(found, mine(DATA[20:], **options))
    assert "20 of the data's 450 sample labels are not in" in found.warnings[0]
    assert "'c0x'" in found.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"subset": "type=NK"}, "No sample has 'NK' in 'type', which holds 'B', 'T', 'N'"),
        ({"subset": "kind=B"}, "no column 'kind'"),
        ({"subset": "B"}, "--subset"),
        ({"subset": "type=B", "lags": [0, 1]}, "Leaving out sample 'c1x' would distort the lags"),
        ({"samples": SHEET.drop("c9x"), "groups": "day", "lags": [1]}, "'c9x'.*Add its row"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(options, message):
    with pytest.raises(tf.InputError, match=message):
        mine(**{"samples": SHEET} | options)


def test_a_whole_series_may_be_chosen():
    same(mine(samples=SHEET, subset="day=1", lags=[0, 1]), mine(DATA[150:300], lags=[0, 1]))


def test_examine_takes_a_subset():
    found = tf.examine(*(DATA[v] for v in "xyz"), samples=SHEET, subset="type=B", test="score")
    assert found.p_score == mine(DATA[IS_B]).triples["p_score"].item()


def test_the_reports_command_repeats_the_subset():
    result = mine(samples=SHEET, subset={"type": ["B", "T"]}, missing="none")
    command = _examine_command(store_of(result), result.triples.iloc[0], None)
    assert "--subset=type=B --subset=type=T " in command
    assert "--missing none" in command


def test_replicate_takes_the_first_subset_or_its_own(tmp_path):
    DATA.to_csv(path := tmp_path / "t.csv")
    first = mine(path, samples=SHEET, subset="type=B")
    again = tf.replicate(first, path, samples=SHEET).counts
    assert (again["samples"], again["shared_samples"]) == (150, 150)
    others = tf.replicate(first, path, samples=SHEET, subset=["type=T", "type=N"])
    assert (others.counts["samples"], others.counts["shared_samples"]) == (300, 0)
    assert not others.warnings
    assert "kept only the samples with 'type=B'" in tf.replicate(first, DATA[~IS_B]).warnings[0]


def test_the_flag_repeats_and_tells_runs_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.join(SHEET[["type"]]).assign(twin=SHEET["type"]).to_csv("t.csv")
    records = []
    for out, flags in enumerate(["type=B type=T", "type=T type=B", "twin=B twin=T"]):
        line = f"mine t.csv --test score --no-report --quiet --out {out} --subset "
        monkeypatch.setattr(
            "sys.argv", ["trim-fast", *(line + flags.replace(" ", " --subset ")).split()]
        )
        with suppress(SystemExit):
            main()
        records.append(json.loads((tmp_path / str(out) / "run.json").read_text()))
    assert [record["counts"]["samples"] for record in records] == [300] * 3
    assert records[0]["fingerprint"] == records[1]["fingerprint"] != records[2]["fingerprint"]


def test_a_number_in_two_spellings_and_a_column_without_a_value():
    sheet = SHEET.assign(day=np.array(["1", "1.0", "1.10"])[NUMBER % 3])
    assert mine(samples=sheet, subset="day=1").counts["samples"] == 300
    with pytest.raises(tf.InputError, match="--subset"):
        mine(samples=SHEET, subset={"type": [], "day": 1})
