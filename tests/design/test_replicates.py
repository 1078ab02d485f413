"""Pairs and donors are the replicates, and their samples are not."""

import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from replicate_cases import as_counts, donors, paired_t, pairs, rows_for
from replicates import by_groups, share, swaps

pytestmark = pytest.mark.filterwarnings("ignore:.*too few replicates:trim_fast.InputWarning")


def tables(x, y, arm, group):
    data = pd.DataFrame(
        np.vstack([x, y]).T, columns=[f"{v}{i}" for v in "xy" for i in range(len(x))]
    )
    sheet = pd.DataFrame({"arm": np.where(arm, "b", "a"), "patient": [f"p{g}" for g in group]})
    return data, sheet


def mine(data, sheet, **options):
    options = {"conditions": ["arm"], "groups": "patient"} | options
    return tf.mine(data, samples=sheet, samples_in="rows", quiet=True, **options)


@pytest.mark.parametrize("uneven", [False, True])
def test_pairs_hold_the_level_and_find_a_change(uneven):
    rng = np.random.default_rng(1)
    assert share(by_groups(*pairs(600, rng, uneven=uneven))["p_score"]) <= 0.02
    assert share(by_groups(*pairs(100, rng, after=0.65, uneven=uneven))["p_score"]) >= 0.85


def test_a_pair_that_repeats_one_sample_counts_once():
    rng = np.random.default_rng(2)
    x, y, z = rng.normal(size=(3, 300, 100)).repeat(2, axis=2)
    patient = np.arange(200) // 2
    assert share(by_groups(x, y, z, patient, as_condition=False)["p_score"]) <= 0.03
    alone = rows_for(
        x, y, z, pd.DataFrame({"unused": patient}), as_condition=False, null="permutation"
    )
    assert share(alone["p_score"]) > 0.04


def test_adjusting_for_pairs_is_an_error_that_names_groups():
    data, sheet = tables(*pairs(2, np.random.default_rng(3)))
    with pytest.raises(tf.InputError, match=r"'patient' puts the samples in pairs.*--groups"):
        mine(data, sheet, groups=None, adjust=["patient"])


def test_a_hit_in_pairs_replicates_in_other_pairs():
    rng = np.random.default_rng(4)
    first, second = (tables(*pairs(1, rng, after=0.7, patients=200)) for _ in range(2))
    result = mine(*first)
    assert "Pairs: 200 by 'patient', of 2 samples each. The test allows for" in str(result)
    assert "Null: chance is judged from whole pairs" in str(result)
    again = tf.replicate(result, second[0], samples=second[1], samples_in="rows", quiet=True)
    assert again.table["replicated"].tolist() == [True]


@pytest.mark.parametrize("counts", [False, True])
def test_donors_whose_responses_scatter_round_zero_give_no_finding(counts):
    rng = np.random.default_rng(5)
    data = donors(200, rng, 8, scatter=0.4, cells=60)
    assert share(by_groups(*data, rng if counts else None)["p_score"]) <= 0.03
    if not counts:
        on_cells = rows_for(*data[:3], pd.DataFrame({"donor": data[3]}), adjust=["donor"])
        assert share(on_cells["p_score"]) > 0.08


def test_donors_of_one_size_give_nearly_the_paired_t_test():
    data = donors(40, np.random.default_rng(6), 6, change=0.3)
    ours, theirs = np.log10(by_groups(*data)["p_score"]), np.log10(paired_t(*data))
    assert np.median(np.abs(ours - theirs)) < 0.06
    assert np.corrcoef(ours, theirs)[0, 1] > 0.97


def test_the_summary_counts_the_replicates_and_says_when_they_are_too_few():
    rng = np.random.default_rng(7)
    assert "the 12 groups within which" in str(mine(*tables(*donors(2, rng, 12, cells=20))))
    with pytest.warns(tf.InputWarning, match="3 groups are too few replicates for 'arm'"):
        mine(*tables(*donors(2, rng, 3, cells=20)))


def test_adjusting_for_donors_warns_that_findings_hold_for_them_only():
    data, sheet = tables(*donors(2, np.random.default_rng(8), 5, cells=20))
    with pytest.warns(tf.InputWarning, match="hold for these 5 levels of 'patient' only"):
        mine(data, sheet, groups=None, adjust=["patient"])


def test_p_groups_tells_a_shared_change_from_that_of_one_group():
    rng = np.random.default_rng(9)
    donor = np.arange(8).repeat(200)
    data = pd.DataFrame(rng.normal(size=(len(donor), 5)), columns=[*"abcdz"])
    data["b"] += 0.6 * data["a"] * (data["z"] > 0)
    data["d"] += 2 * data["c"] * np.sign(data["z"]) * (donor < 2)
    sheet = pd.DataFrame({"patient": donor})
    result = mine(data, sheet, conditions=None, test="score", regulators=["z"])
    p = result.hits.set_index("x")["p_groups"]
    assert p["a"] < 0.005 < 0.05 < p["c"]
    assert "1 of the 2 hits found within groups also holds across them" in str(result)


@pytest.mark.parametrize("counts", [False, True])
def test_no_number_depends_on_what_is_kept(counts):
    rng = np.random.default_rng(10)
    x, y, arm, donor = donors(8, rng, 10, change=0.4, cells=30)
    *genes, depth = as_counts(x, y, rng, 10) if counts else (x, y, 0)
    data, sheet = tables(*genes, arm, donor)
    options = {"p_max": 0.02} | ({"counts": True, "depth": "depth"} if counts else {})
    every = mine(data, sheet.assign(depth=depth), keep="all", **options)
    few = mine(data, sheet.assign(depth=depth), keep="significant", **options)
    assert len(every.hits) >= 3
    pd.testing.assert_frame_equal(every.hits, few.hits)


@pytest.mark.slow
def test_swapping_two_patients_arms_gives_no_hit(real_data):
    _, sheet = next(swaps(real_data))
    folder = real_data / "glioblastoma"
    design = {"conditions": ["swap"], "groups": "patient_id", "counts": True, "fdr": 0.05}
    result = mine(folder / "counts.tsv.gz", sheet, focus=folder / "top30.txt", **design)
    assert result.hits.empty
    assert share(result.triples["p_score"]) <= 0.02


def test_half_of_the_patients_may_have_three_samples():
    x, y, arm, patient = pairs(1, np.random.default_rng(11), after=0.7, patients=150)
    again = np.append(np.arange(300), np.arange(0, 160, 2))
    result = mine(*tables(x[:, again], y[:, again], arm[again], patient[again]))
    assert "Pairs: 150" in str(result)
    assert len(result.hits) == 1


def test_in_pairs_a_triple_does_not_depend_on_the_other_conditions():
    data, sheet = tables(*pairs(1, np.random.default_rng(12)))
    sheet["sex"] = np.where(np.arange(200) < 100, "f", "m")
    sheet, data = (table.sample(frac=1, random_state=0) for table in (sheet, data))
    alone, both = (mine(data, sheet, conditions=c).triples for c in (["sex"], ["sex", "arm"]))
    assert alone["p_score"].item() == both.set_index("z").loc["sex", "p_score"]


def test_the_warnings_of_adjusting_need_no_telling_title():
    rng = np.random.default_rng(13)
    data, sheet = tables(*donors(1, rng, 3, cells=20))
    with pytest.warns(tf.InputWarning, match="these 3 levels of 'line' only"):
        mine(data, sheet.rename(columns={"patient": "line"}), groups=None, adjust=["line"])
    data, sheet = tables(*pairs(1, rng))
    order = rng.permutation(200)  # in their own order, pairs would pass for a series
    data, sheet = data.iloc[order], sheet.assign(pid=1001 + np.arange(200) // 2).iloc[order]
    with pytest.warns(tf.InputWarning, match="If it names pairs"):
        mine(data, sheet, groups=None, adjust=["pid"])
