"""Regulators from a second table give what they would as a part of the first, or of the sheet."""

import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import trim_fast as tf
from marker_cases import labelled, population
from replicate_cases import as_counts
from synthetic import correlated
from trim_fast._cli import main
from trim_fast._study.second_table import _merge_rare

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")

LOCUS = "chr1_2000001"
SCORE = {"test": "score", "quiet": True}
PAPER = {"estimator": "copula", "n_null": 1000, "bins": 4, "min_s": 0, "quiet": True}
NUMBERS = ["x", "y", "z", "n", "r", "trend", "bend", "p_score"]


def same(first, second, columns=NUMBERS):
    pd.testing.assert_frame_equal(first.triples[columns], second.triples[columns], rtol=1e-9)


def told(result):
    return " ".join(result.notes + result.warnings)


@pytest.mark.parametrize("adjust", [None, ["batch"]])
def test_a_genotype_is_tested_as_a_condition_is(small, adjust):
    genes, markers, edges = small
    sheet = markers.assign(batch=list("ab") * 100)
    options = {"samples": sheet, "adjust": adjust, **SCORE}
    found = tf.mine(genes, edges, regulator_data=markers, **options)
    same(found, tf.mine(genes, edges, conditions=list(markers), **options))
    assert found.hits["z"][0] == found.regulators["z"][0] == LOCUS


@pytest.mark.parametrize("adjust", [None, ["batch"]])
def test_a_measurement_is_tested_as_a_variable_of_the_table_is(small, adjust):
    genes, markers, edges = small
    sheet = pd.DataFrame({"batch": np.random.default_rng(1).choice(["a", "b"], 200)}, genes.index)
    levels = markers + np.random.default_rng(0).normal(0, 0.2, markers.shape)
    levels = levels.add(3 * (sheet["batch"] == "a"), axis=0)
    options = {"samples": sheet, "adjust": adjust, **SCORE}
    found = tf.mine(genes, edges, regulator_data=levels, **options)
    same(found, tf.mine(genes.join(levels), edges, regulators=list(levels), **options))
    assert "10 are continuous" in told(found)


def test_a_dosage_is_tested_for_a_trend():
    rng = np.random.default_rng(0)
    dosage = rng.binomial(2, 0.4, 600)
    x, noise = rng.normal(size=(2, 600))
    genes = labelled([x, correlated(x, noise, 0.2 * dosage)])
    row = tf.mine(genes, regulator_data=labelled([dosage], "m"), **SCORE).triples.iloc[0]
    assert row["trend"] > 3
    assert np.log(row["p_score"]) == pytest.approx(np.log(2 * norm.sf(row["trend"]) / 0.75))


@pytest.mark.parametrize("test", [SCORE, PAPER], ids=["score", "paper"])
def test_neither_the_order_nor_the_orientation_nor_the_threads_matter(small, test):
    genes, markers, edges = small
    expected = tf.mine(genes, edges, regulator_data=markers, threads=1, **test)
    markers.sample(frac=1, random_state=0).iloc[:, ::-1].T.to_csv("markers.csv")
    found = tf.mine(genes, edges, regulator_data="markers.csv", threads=2, **test)
    pd.testing.assert_frame_equal(found.triples, expected.triples, check_exact=True)
    assert expected.regulators["z"][0] == LOCUS


def test_the_labels_tell_which_way_round_both_tables_lie(small):
    genes, markers, _ = small
    genes.T.to_csv("genes.csv")
    markers.to_csv("markers.csv")
    found = tf.mine("genes.csv", regulator_data="markers.csv", **SCORE)
    same(found, tf.mine(genes, regulator_data=markers, **SCORE))


def test_the_labels_find_the_samples_among_other_numbers(small):
    genes, markers, edges = small
    genes, markers = (table.set_axis(range(101, 301)) for table in (genes, markers))
    markers.rename_axis("animal").to_csv("numbered.csv")
    places = pd.DataFrame({"chr": [1] * 5 + [2] * 5, "pos": range(5000, 5010)}, markers.columns)
    places.join(markers.T).to_csv("placed.csv")
    expected = tf.mine(genes[5:], edges, regulator_data=markers, **SCORE)
    for name in ("numbered.csv", "placed.csv"):
        same(tf.mine(genes[5:], edges, regulator_data=name, **SCORE), expected)


def test_samples_that_one_table_lacks_are_counted_and_left_out(small):
    genes, markers, edges = small
    found = tf.mine(genes[:180], edges, regulator_data=markers[7:], **SCORE)
    same(found, tf.mine(genes[7:180], edges, regulator_data=markers[7:180], **SCORE))
    assert "Matched 173 samples" in told(found)
    assert "20 of its own are not in the data" in told(found)
    assert "7 of the data's 180 samples are not in" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda m: m.rename("other {}".format), {}, "None of the data's samples, such as 's0'"),
        (lambda m: pd.concat([m, m[:1]]), {}, "'s0' more than once"),
        (lambda m: m.to_numpy(), {}, "Give them the same labels in both"),
        (lambda m: m[[LOCUS, LOCUS]], {"duplicates": "first"}, "for the data alone"),
        (lambda m: m, {"regulators": ["x1"]}, "--regulators are in the regulator data"),
        (lambda m: m * 0, {}, "None is left to test"),
        (lambda m: m, {"min_distance": 2}, "A second table has no place in the network"),
        (lambda m: m[1:], {"lags": [0, 1]}, "would distort the lags"),
        (lambda m: m, {"triples": [("x0", "y0", "x1")]}, "has no variable named 'x1'"),
    ],
)
def test_what_cannot_be_matched_or_tested_is_refused(small, change, options, message):
    genes, markers, edges = small
    with pytest.raises(tf.InputError, match=message):
        tf.mine(genes, edges, regulator_data=change(markers), **options, **SCORE)


@pytest.mark.slow
@pytest.mark.parametrize("test", [SCORE, PAPER], ids=["score", "paper"])
def test_a_name_in_both_tables_is_two_variables(small, test):
    genes, markers, edges = small
    mutations = markers.rename(columns={LOCUS: "x0"})
    found = tf.mine(genes, edges, regulator_data=mutations, out="out", **test)
    assert list(found.hits.loc[0, ["x", "y", "z"]]) == ["x0", "y0", "x0"]
    assert found.counts["tested"] == 30
    assert {"x0", "x0 (regulator)"} <= set(found.to_networkx())
    listed = tf.mine(genes, regulator_data=mutations, triples=[("x0", "y0", "x0")], **test)
    assert listed.triples["hit"].all()


def test_regulators_triples_and_exclude_choose_among_its_variables(small):
    genes, markers, edges = small
    options = {"regulator_data": markers, **SCORE}
    whole = tf.mine(genes, edges, **options).triples.set_index(["x", "z"])["p_score"]
    for choice, count in (
        ({"regulators": [LOCUS, "chr2_1"]}, 6),
        ({"exclude": [LOCUS, "x1"]}, 18),
        ({"triples": [("x0", "y0", LOCUS), ("x2", "y2", "chr2_1")]}, 2),
    ):
        p = tf.mine(genes, edges, **choice, **options).triples.set_index(["x", "z"])["p_score"]
        assert len(p) == count
        np.testing.assert_allclose(p, whole[p.index], rtol=1e-9)


def test_a_condition_is_tried_beside_them(small):
    genes, markers, edges = small
    sheet = pd.DataFrame({"arm": list("abc") * 66 + ["a", "b"]}, genes.index)
    options = {"samples": sheet, "conditions": ["arm"], **SCORE}
    both = tf.mine(genes, edges, regulator_data=markers, **options).triples
    assert set(both["z"]) == {"arm", *markers}
    alone = tf.mine(genes, edges, **options).triples
    np.testing.assert_allclose(both["p_score"][both["z"] == "arm"], alone["p_score"])


def test_a_replication_goes_on_if_no_marker_can_be_tested(small):
    genes, markers, edges = small
    sheet = markers[[LOCUS]].set_axis(["arm"], axis=1)
    found = tf.mine(
        genes, edges, regulator_data=markers, samples=sheet, conditions=["arm"], **SCORE
    )
    table = tf.replicate(found, genes, regulator_data=0 * markers, samples=sheet).table
    assert list(table["z"][table["replicated"]]) == ["arm"]
    assert table["not_tested"].dropna().str.contains("constant").all()


def test_rare_alleles_and_gaps_are_counted_in_one_line(small):
    genes, markers, edges = small
    markers = markers.astype(float).assign(rare=[1] * 2 + [0] * 198)
    markers["lopsided"] = [2] + [1] * 49 + [0] * 150
    markers.iloc[:20, 0] = np.nan
    found = tf.mine(genes, edges, regulator_data=markers, **SCORE)
    [line] = [note for note in found.notes if note.startswith("Of 12 regulators")]
    for part in ("11 have few", "1 are skipped", "1 have a rare value", "1 have gaps (0.9%"):
        assert part in line
    assert set(found.triples["n"][found.triples["z"] == "chr1_1"]) == {180}
    assert "rare" not in set(found.triples["z"])
    merged = markers.assign(lopsided=markers["lopsided"].clip(0, 1))
    same(found, tf.mine(genes, edges, regulator_data=merged, **SCORE))


@pytest.mark.parametrize(
    ("code", "remedy"),
    [(-1, "write NA"), (9, "write NA"), (-9, "write NA"), (-99, "for the data alone")],
)
def test_a_code_for_missing_genotypes_gets_a_remedy_that_works(small, code, remedy):
    genes, markers, edges = small
    coded = 2 * markers
    coded.iloc[:20] = code
    [warning] = tf.mine(genes, edges, regulator_data=coded, **SCORE).warnings
    assert remedy in warning
    mended = tf.read_data(coded, missing=[code])
    assert not tf.mine(genes, edges, regulator_data=mended, **SCORE).warnings


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 6), min_size=12, max_size=40))
def test_no_value_at_either_end_of_a_usable_dosage_stays_rare(picks):
    before = np.array([0, 0, 0, 1, 1, 2, np.nan])[None, picks]
    after = before.copy()
    if _merge_rare(after, 4, 8).usable[0]:
        present = after[~np.isnan(after)]
        assert min((present == present.min()).sum(), (present == present.max()).sum()) >= 4
        assert (after != before)[~np.isnan(before)].sum() < 8
    np.testing.assert_array_equal(np.isnan(after), np.isnan(before))


@pytest.mark.parametrize("counts", [False, True])
def test_a_donors_genotype_is_compared_between_donors(counts):
    rng = np.random.default_rng(2)
    donor = np.arange(30).repeat(40)
    markers = labelled(population(rng, 4, 30, gaps=0), "m").set_axis([f"d{d}" for d in range(30)])
    markers["m0"] = np.arange(30) % 3
    x, noise = rng.normal(size=(2, len(donor)))
    values, depth = [x, correlated(x, noise, 0.8 * (donor % 3 - 1))], np.ones(len(donor))
    if counts:
        *values, depth = as_counts(values[0][None], values[1][None], rng)
    cells = labelled(np.vstack(values))
    sheet = pd.DataFrame({"donor": markers.index[donor], "depth": depth}, cells.index)
    options = {"groups": "donor", "counts": counts, "depth": "depth" if counts else None, **SCORE}
    found = tf.mine(cells, regulator_data=markers[::-1], samples=sheet, **options)
    assert "Matched 30 groups" in told(found)
    assert list(found.hits["z"]) == ["m0"]
    pasted = sheet.join(markers["m0"], on="donor")
    expected = tf.mine(cells, samples=pasted, conditions=["m0:number"], **options)
    assert found.triples["p_score"][0] == pytest.approx(expected.triples["p_score"][0], rel=1e-6)
    with pytest.raises(tf.InputError, match="If they are donors, give groups"):
        tf.mine(cells, regulator_data=markers, **SCORE)


def test_a_genotype_stays_out_of_the_hidden_factors_and_gets_no_such_doubt():
    rng = np.random.default_rng(3)
    genotype = rng.integers(2, size=400)
    values = rng.normal(size=(60, 400))
    values[:30] += 2 * genotype
    values[59] += values[58] * genotype
    markers = labelled([genotype, rng.integers(2, size=400)], "m")
    for factors in (0, 1):
        options = {"regulator_data": markers, "hidden_factors": factors, **SCORE}
        found = tf.mine(labelled(values), [("g58", "g59")], **options)
        assert list(found.hits["z"]) == ["m0"]
        assert found.hits["doubt"].isna().all()
    assert abs(np.corrcoef(found.factors.iloc[:, 0], genotype)[0, 1]) < 0.1


@pytest.mark.parametrize("test", [SCORE, PAPER], ids=["score", "paper"])
def test_examine_and_replicate_take_it_too(small, test, monkeypatch, capsys):
    genes, markers, edges = small
    found = tf.mine(genes, edges, regulator_data=markers, out="out", report=False, **test)
    options = {k: v for k, v in test.items() if k not in ("quiet", "min_s")}
    triple = tf.examine(genes["x0"], genes["y0"], LOCUS, regulator_data=markers[::-1], **options)
    size = "trend" if test is SCORE else "sigma"
    assert getattr(triple, size) == pytest.approx(found.hits[size][0])

    other = genes + np.random.default_rng(0).normal(0, 0.3, genes.shape)
    again = tf.replicate(found, other, regulator_data=markers.T).table
    assert again["replicated"][0]
    with pytest.raises(tf.InputError, match="Give theirs for the new samples"):
        tf.replicate(found, other)

    other.to_csv("other.csv")
    markers.to_csv("markers.csv")
    for words in (
        f"examine other.csv x0 y0 {LOCUS} --test score --no-figure",
        "replicate out other.csv --out again --no-report",
    ):
        line = f"trim-fast {words} --regulator-data markers.csv"
        monkeypatch.setattr(sys, "argv", line.split())
        with pytest.raises(SystemExit) as exit:
            main()
        assert not exit.value.code
        assert LOCUS in capsys.readouterr().out


@pytest.mark.slow
def test_nothing_that_is_read_by_people_grows_with_the_regulators(small, tmp_path):
    genes, markers, edges = small
    sizes = []
    for count in (1000, 10_000):
        idle = labelled(population(np.random.default_rng(0), count, 200, gaps=0.1), "chr3_1")
        idle.iloc[:, ::7] = 0
        options = {"regulator_data": markers.join(idle), "fdr": 0.05, **SCORE}
        result = tf.mine(genes, edges, out=tmp_path / str(count), **options)
        files = [tmp_path / str(count) / name for name in ("run.json", "report.html")]
        sizes.append([len(repr(result)), *(file.stat().st_size for file in files)])
    assert (np.divide(*sizes[::-1]) < 1.5).all()


def test_genotypes_in_letters_are_refused_with_their_codes(small, tmp_path):
    genes, markers, edges = small
    markers.map(lambda dose: "AHB"[int(dose)]).to_csv(path := tmp_path / "letters.csv")
    with pytest.raises(tf.InputError, match=r"holds no numbers.*recode genotypes .* as 0, 1 and 2"):
        tf.mine(genes, edges, regulator_data=path, **SCORE)
