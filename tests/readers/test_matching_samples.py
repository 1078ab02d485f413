"""Finding the data's samples in a sheet or a second table, however those label them."""

import random
import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from trim_fast import InputError
from trim_fast._options.request import Request
from trim_fast._study.inputs import Inputs


def by_r(label):
    return re.sub(r"^(?=\d)", "X", re.sub(r"\W", ".", label))


# How sample k is called, and how one of the two files may spell that.
STYLES = {
    "words": ("P{}".format, [str.lower]),
    "numbered": (lambda k: str(k + 1), [by_r, "{:0>3}".format]),
    "numbers": (lambda k: str(1000 + 37 * k % 911), [by_r, "{}.0".format, "{}-01".format]),
    "padded": (lambda k: f"{k + 20:05}", [by_r, lambda label: label.lstrip("0")]),
    "wells": (lambda k: f"{k // 6 + 1}-{k % 6 + 1}A", [by_r, lambda s: s.replace("-", "_")]),
    "sorted": (lambda k: f"D{k // 2} CD4{'+-'[k % 2]}", [by_r, str.upper]),
    "patients": ("TCGA-ZZ-{:04}".format, [by_r, "{}-01A".format, lambda s: by_r(s + "-01")]),
    "barcodes": (lambda k: f"{k * 7919:012b}".replace("0", "A").replace("1", "C"), ["{}-1".format]),
}
TITLES = ["sample", "mouse", "Sample ID", "Tier"]


def made_up(rng, folder, second):
    """Two files in which every row says which sample it truly is, and the options to read them."""
    n, title = rng.randint(12, 40), rng.choice(TITLES)
    name, spellings = STYLES[rng.choice(list(STYLES))]
    spell = [str, rng.choice([str, *spellings])]
    rng.shuffle(spell)
    ours = rng.sample(range(n), n) if rng.random() < 0.5 else list(range(n))
    data = pd.DataFrame({title: [spell[0](name(k)) for k in ours], "who": np.add(ours, 0.5)})
    data = data.assign(a=np.sin(ours), b=np.cos(ours)).set_axis(range(1, n + 1))
    layout = rng.choice(["rows", "numbered rows", "columns"])
    if layout == "columns":
        data.set_index(title).T.rename_axis("gene").to_csv(folder / "data.csv")
    else:
        data.to_csv(folder / "data.csv", index=layout != "rows")

    theirs = [*range(rng.choice([0, 0, 1, 4]), n + rng.choice([0, 0, 3, n]))]
    other = pd.DataFrame({title: [spell[1](name(k)) for k in theirs], "truth": np.add(theirs, 0.5)})
    if rng.random() < 0.2:
        other.loc[rng.randrange(len(other)), title] = "9999"
    other["age"] = [rng.randint(1, 30) for _ in theirs]
    if rng.random() < 0.2 and not second:
        other = pd.concat([other, other])
    other = other.sample(frac=1, random_state=rng.randrange(2**32))
    if counter := rng.choice([None, " ", " ", "Nr", "X", "Unnamed: 0"]):
        other.insert(0, counter, np.arange(len(other)) + rng.choice([0, 1, 1]))
    other.to_csv(folder / "other.csv", index=False)
    given = {"samples": folder / "other.csv", "adjust": "truth"}
    given = {"regulator_data": folder / "other.csv"} if second else given
    return given | {"samples_in": layout.split()[-1]}


def outcome(seed, folder, second):
    options = made_up(random.Random(seed), folder, second)
    try:
        inputs = Inputs(Request.of(folder / "data.csv", **options))
    except InputError:
        return "refused"
    own = inputs.table.dense([inputs.table.variables.index("who")])[0]
    if second:
        at = inputs.matched.columns
        own, told = own[at >= 0], inputs.second.dense([inputs.second.variables.index("truth")])
        found = told[0, at[at >= 0]]
    else:
        found = np.array(inputs.sheet.columns["truth"].cells, float)
    return "right" if np.array_equal(own, found) else f"wrong for the seed {seed}"


@pytest.mark.slow
@pytest.mark.parametrize("second", [False, True], ids=["sheet", "second table"])
def test_a_match_is_right_or_refused(tmp_path, second):
    outcomes = Counter(outcome(seed, tmp_path, second) for seed in range(120))
    assert outcomes.keys() <= {"right", "refused"}
    assert outcomes["right"] > 100


def table(labels):
    return pd.DataFrame({"g": np.sin(range(len(labels))), "h": 0.5}, labels)


def matched(data, sheet, column="arm", **options):
    inputs = Inputs(Request.of(data, samples=sheet, adjust=column, **options))
    return "".join(inputs.sheet.columns[column].cells), inputs


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("X1A.2 X1B.2 C.2", "1A-2 1B-2 C-2"),
        ("0101 0102 1000", "101 102 1000"),
        ("AACCGGTTAACC-1 AACCGGTTAAGG-1 AACCGGTTAATT-1", "AACCGGTTAACC AACCGGTTAAGG AACCGGTTAATT"),
        ("TCGA.A1.01A TCGA.A2.01A TCGA.A3.06B", "TCGA-A1 TCGA-A2 TCGA-A3"),
        ("p1 p2 p3", "p1_L1 p2_L1 p3_L2"),
    ],
)
def test_respelled_labels_are_reported_and_tell_the_orientation(tmp_path, ours, theirs):
    table(ours.split()).T.to_csv(tmp_path / "t.csv")
    sheet = pd.DataFrame({"who": theirs.split(), "arm": [*"abc"]})[::-1]
    found, inputs = matched(tmp_path / "t.csv", sheet)
    assert (found, inputs.warnings) == ("abc", [])
    assert f"{ours.split()[0]} = {theirs.split()[0]}" in " ".join(inputs.notes)


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ("7 8 9 10", "007 008 009 010 7", "bcd"),
        ("p1 p2 p3 p3-2", "p1 p2 p3", "abc"),
        ("p1 p2 p3", "p1-01 p2-01 p3-01 p3-11", "ab"),
        ("CCCCCCCCCCCC-1 AAAAAAAAAAAA-1 AAAAAAAAAAAA-2", "CCCCCCCCCCCC AAAAAAAAAAAA", "a"),
    ],
)
def test_a_label_in_doubt_is_left_out(ours, theirs, expected):
    sheet = pd.DataFrame({"id": theirs.split(), "arm": [*"abcde"][: len(theirs.split())]})
    found, inputs = matched(table(ours.split()).rename_axis("id"), sheet)
    assert (found, inputs.table.n_samples) == (expected, len(expected))
    assert "are left out" in inputs.warnings[0]


def test_samples_of_one_patient_share_its_row_with_a_warning():
    sheet = pd.DataFrame({"arm": [*"ab"]}, ["P1", "P2"])
    found, inputs = matched(table(["P2-01", "P1-01", "P1-11"]), sheet)
    assert found == "baa"
    assert "3 samples share 2 rows" in inputs.warnings[0]


@pytest.mark.parametrize("role", ["samples", "regulator_data"])
def test_the_first_error_names_the_mismatch(tmp_path, role):
    table(["s1", "s2", "s3"]).to_csv(tmp_path / "t.csv")
    other = pd.DataFrame({"dose": [1.5, 2, 3]}, ["u1", "u2", "u3"])
    options = {role: other} | ({"adjust": "dose"} if role == "samples" else {})
    with pytest.raises(InputError, match=r"No label of .*'u1'.*'s1'.*same labels in both\.$"):
        Inputs(Request.of(tmp_path / "t.csv", **options))


def test_ids_beside_row_numbers_are_labels_unless_they_are_wanted(tmp_path):
    data = table(range(1, 5))
    data.insert(0, "mouse", [70, 50, 60, 80])
    data.to_csv(path := tmp_path / "t.csv")
    sheet = pd.DataFrame({"mouse": [50, 60, 70, 80], "arm": [*"bcad"]}, data.index)
    found, inputs = matched(path, sheet, samples_in="rows")
    assert (found, inputs.table.variables) == ("abcd", ["g", "h"])
    with pytest.raises(InputError, match=r"fit only the row numbers.*'mouse'"):
        matched(path, sheet, samples_in="rows", focus=["mouse", "g"])


def test_row_numbers_alone_must_all_be_there():
    sheet = pd.DataFrame({"arm": [*"abcd"]}, range(1, 5))
    assert matched(table(range(1, 5)), sheet)[0] == "abcd"
    with pytest.raises(InputError, match=r"1 of the data's 5 .*'5'"):
        matched(table(range(1, 6)), sheet)


def test_ranks_are_no_labels():
    ranks = pd.DataFrame({"g": [2, 3, 1, 4], "h": [4, 1, 3, 2]}, range(1, 5))
    sheet = pd.DataFrame({"sample": [4, 3, 2, 1], "arm": [*"dcba"]})
    found, inputs = matched(ranks, sheet)
    assert (found, inputs.table.variables) == ("abcd", ["g", "h"])


def test_rows_and_columns_that_agree_count_as_one(tmp_path):
    table(["s1", "s2", "s3"]).T.to_csv(tmp_path / "t.csv")
    sheet = pd.DataFrame({"source name": ["s1", "s2", "s3"] * 2 + ["u"], "arm": [*"abcabcz"]})
    sheet["assay name"], sheet["lane"] = sheet["source name"].replace("u", "v"), [*"1112223"]
    assert matched(tmp_path / "t.csv", sheet)[0] == "abc"
    with pytest.raises(InputError, match="'s1', and they differ in 'lane'"):
        matched(tmp_path / "t.csv", sheet, "lane")


def test_a_title_in_another_spelling(tmp_path):
    data = table(["s1", "s2", "s3"])
    sheet = pd.DataFrame({"Cell.Type": [*"abc"]}, data.index)
    data.join(sheet).T.to_csv(tmp_path / "t.csv")
    for source, samples in ((data, sheet), (tmp_path / "t.csv", None)):
        found, inputs = matched(source, samples, "cell type")
        assert found == "abc"
        assert "Took the column 'Cell.Type' for 'cell type'." in inputs.notes
    assert matched(data, sheet.assign(**{"cell type": [*"xyz"]}), "cell type")[0] == "xyz"


@pytest.mark.parametrize("title", ["sample", "library"])
def test_a_slip_in_the_labels_does_not_hand_the_match_to_the_partners(title):
    data = table(["s1", "s2", "s3", "s4"])
    sheet = pd.DataFrame({title: ["s1", "s2", "s3", "z4"], "twin": ["s2", "s1", "s4", "s3"]})
    with pytest.raises(InputError, match=f"could hold.*Not in its column '{title}': 's4'"):
        matched(data, sheet.assign(arm=[*"abcd"]))
    sheet = pd.DataFrame({title: data.index, "after": ["", "s1", "s2", "s3"], "arm": [*"abcd"]})
    assert matched(data, sheet)[0] == "abcd"


def test_a_gene_does_not_pass_quietly_for_a_column():
    _, inputs = matched(table(["s1", "s2", "s3"]).assign(KIT=[1.5, 2, 3]), None, "kit")
    assert "Took the data's variable 'KIT' for 'kit'" in inputs.warnings[0]


@pytest.mark.parametrize("level", ["0", "[Not Amplified]"])
def test_a_level_that_only_looks_like_a_gap(level):
    sheet = pd.DataFrame({"arm": [level, "a", "b"]}, ["s1", "s2", "s3"])
    assert matched(table(sheet.index), sheet, missing=[0])[0] == f"{level}ab"


def test_respelled_labels_contest_a_column_that_fits_exactly():
    data = table(["S1", "S2", "S3"])
    sheet = pd.DataFrame({"sample": data.index + "_L1", "arm": [*"abc"]})
    assert matched(data, sheet.assign(tube=data.index))[0] == "abc"
    with pytest.raises(InputError, match="each of 'slot', 'sample' could hold"):
        matched(data, sheet.assign(slot=["S3", "S1", "S2"]))
    assert matched(data, sheet.assign(sample=["s1", "s2", "s3"], slot=data.index[::-1]))[0] == "abc"


@pytest.mark.parametrize("labels", ["1 2 3", "X1 X2 X3"])
def test_numbered_samples_do_not_pass_quietly_for_ranks(labels):
    sheet = pd.DataFrame({"mouse": [*"uvw"], "rank": [3, 1, 2], "arm": [*"abc"]})
    assert "not by its column 'mouse'" in matched(table(labels.split()), sheet)[1].warnings[0]
    assert not matched(table(labels.split()), sheet.rename(columns={"rank": "sample"}))[1].warnings
