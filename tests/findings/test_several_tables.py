"""Several tables as the data give what their stack gives with a column of groups."""

import json
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cohorts import EDGES, cohort, mine
from scipy.sparse import csr_array

import trim_fast as tf
from trim_fast._cli import main
from trim_fast._methods import method_for
from trim_fast._options.request import Request
from trim_fast._readers.tables.several import tables_of
from trim_fast._report.page import _examine_command
from trim_fast._results.result import store_of
from trim_fast._study import prepare
from trim_fast._study.inputs import Inputs

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def subjects(first=1, count=3):
    return {f"s{k}": cohort(k, 100 + k) + k for k in range(first, first + count)}


def one_table(tables):
    return pd.concat([table.assign(subject=name) for name, table in tables.items()])


def relabelled(tables):
    return {name: t.set_axis([f"c{i}" for i in range(len(t))]) for name, t in tables.items()}


def saved(tables, pattern="{}.tsv"):
    paths = [Path(pattern.format(name)) for name in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        table.rename_axis("sample").to_csv(path, sep="\t")
    return paths


def study(data, **options):
    request = Request.of(data, edges=EDGES, test="score", threads=1, **options)
    return prepare(request, method_for(request.settings))


def cells(data, title, **options):
    return Inputs(Request.of(data, adjust=[title], **options)).sheet.columns[title].cells


@pytest.mark.parametrize("options", [{"test": "score"}, {"estimator": "copula", "n_null": 50}])
def test_the_rows_are_those_of_the_stack_in_any_order(options):
    tables = subjects(8)
    expected = mine(one_table(tables), groups="subject", **options).triples
    tables["s9"] = tables["s9"].iloc[:, ::-1].assign(extra=np.arange(109.0) ** 2)
    found = mine(dict(reversed(relabelled(tables).items())), **options)
    pd.testing.assert_frame_equal(found.triples, expected, check_exact=True)
    assert found.settings["groups"] == "table"
    assert any("'s8' lacks 'extra'; 's10' lacks 'extra'" in text for text in found.warnings)


def test_a_run_can_be_continued_with_the_files_in_another_order():
    paths = saved(subjects())
    assert study(paths).fingerprint == study(Path().glob("*.tsv")).fingerprint
    assert study(paths).fingerprint == study(paths[::-1]).fingerprint
    assert study(paths).fingerprint != study(paths[:2]).fingerprint


@pytest.mark.parametrize("pattern", ["{}.tsv.gz", "{}/bold.tsv", "all/{}/outs/bold.tsv"])
def test_a_table_is_called_by_what_tells_its_path_apart(pattern):
    assert list(tables_of(saved(subjects(), pattern))) == ["s1", "s2", "s3"]


def test_one_table_keeps_its_meaning():
    table = cohort(0, 60).reset_index(drop=True)
    rows = table.to_numpy()
    for data in (table.to_dict("list"), table.to_dict(), dict(table), rows.tolist(), list(rows)):
        assert tables_of(data)[""] is data
    assert study({"only": table}).fingerprint == study(table).fingerprint


def test_mistakes_are_named():
    tables = subjects()
    a, b, _ = saved(tables, "folder/{}.tsv")
    s1, s2, _ = tables.values()
    for data, message in [
        ([a, b, a.resolve()], "same file"),
        ({"a": s1, "b": s1.iloc[:, ::-1]}, "'a' and 'b' hold the same values"),
        ({"a": s1, "b": s2.add_prefix("other ")}, "share no variable"),
        ({"a": s1.to_numpy(), "b": s2.to_numpy()[:, 1:]}, "no names"),
        ({"a": s1, "b": s2.assign(z=np.inf)}, "the table 'b', row"),
        ([s1, s2], "Give a dict"),
        ("folder", "stacked, each a group"),
        ("folder/*.tsv", "stacked, each a group"),
    ]:
        with pytest.raises(tf.InputError, match=message):
            tf.mine(data)


def test_spellings_of_one_variable_are_matched():
    tables = subjects()
    other = tables | {"s2": tables["s2"].rename(columns=str.upper)}
    assert study(other).fingerprint == study(tables).fingerprint


def test_counts_stay_sparse_and_their_depth_is_of_each_tables_own_genes():
    rng = np.random.default_rng(0)
    a, b = (pd.DataFrame(rng.poisson(3, (80, k)), columns=[*"abcdefgh"][:k]) for k in (6, 8))
    tables = {"a": a, "b": b.astype(pd.SparseDtype(int, 0))}
    assert isinstance(Inputs(Request.of(tables)).table.values, csr_array)
    depths = study(tables, counts=True).variables.depth
    assert depths.tolist() == [*a.sum(axis=1), *b.sum(axis=1)]
    with pytest.raises(tf.InputError, match=r"in the table 'b' 'h' holds 0\.5"):
        study({"a": a, "b": b.assign(h=0.5)}, counts=True)


def test_a_sheet_has_a_row_for_each_sample_or_for_each_table():
    tables = subjects()
    names = one_table(tables)["subject"]
    sheet = pd.DataFrame({"age": np.arange(len(names)) * 3 + 20}, names.index)
    ages = list(map(str, sheet["age"]))
    assert cells(tables, "age", samples=sheet[::-1]) == ages
    repeating = relabelled(tables)
    sheet = sheet.set_axis(one_table(repeating).index)
    with pytest.raises(tf.InputError, match="No column of the sample sheet names all the tables"):
        cells(repeating, "age", samples=sheet)
    sheet["who"] = names.to_numpy()
    assert cells(repeating, "age", samples=sheet[::-1]) == ages
    unlabelled = {name: table.to_numpy() for name, table in tables.items()}
    assert cells(unlabelled, "age", samples=sheet.reset_index(drop=True)) == ages

    sheet = pd.DataFrame({"file": ["s3.tsv", "s2.tsv", "s1.tsv"], "site": ["S3", "S2", "S1"]})
    found = cells(saved(repeating), "site", samples=sheet, samples_in="rows")
    assert found == names.str.upper().tolist()
    sheet = sheet.assign(own=["s3", "s2", "s1"], twin=["s1", "s3", "s2"])
    with pytest.raises(tf.InputError, match="'own', 'twin' could name the tables"):
        cells(tables, "site", samples=sheet)


def test_a_column_of_the_tables_may_be_text_in_some_and_must_be_in_all():
    a, b = cohort(1, 30), cohort(2, 40)
    assert cells({"a": a.assign(k="x"), "b": b.assign(k=2)}, "k") == ["x"] * 30 + ["2"] * 40
    with pytest.raises(tf.InputError, match="'k' is in the table 'a', but not in 'b'"):
        cells({"a": a.assign(k=1), "b": b}, "k")


def test_a_condition_of_whole_tables_has_the_tables_as_its_samples():
    tables = subjects(count=8)
    sheet = pd.DataFrame({"ill": ["yes", "no"] * 4}, list(tables))
    stack = one_table(tables).join(sheet, on="subject")
    expected = mine(stack, groups="subject", conditions=["ill"]).triples
    pd.testing.assert_frame_equal(mine(tables, samples=sheet, conditions=["ill"]).triples, expected)


def test_named_groups_lie_within_the_tables_unless_those_have_another_use():
    tables = {name: t.assign(run=np.arange(len(t)) // 60) for name, t in subjects().items()}
    divided = study(tables, groups="run")
    assert divided.dependence.group_count == 6
    assert any("different group in each" in text for text in divided.warnings)
    assert study(tables, groups="run", adjust=["table"]).dependence.group_count == 2
    compared = study(tables, conditions=["table"])
    assert (compared.dependence.group_count, compared.regulators.names) == (0, ["table"])


def test_factors_name_the_table_where_labels_repeat():
    factors = mine(relabelled(subjects()), test="score", hidden_factors=1).factors
    assert factors.index.is_unique
    assert factors.index[0] == "s1:c0"


def test_replication_goes_between_one_table_and_several():
    old, new = subjects(), subjects(4)
    grouped, several = mine(one_table(old), groups="subject", test="score"), mine(old, test="score")
    expected = tf.replicate(grouped, one_table(new)).table
    assert expected["replicated"].any()
    for first in (grouped, several):
        found = tf.replicate(first, new)
        pd.testing.assert_frame_equal(found.table, expected)
        assert found.counts["shared_samples"] == 0
    assert tf.replicate(mine(cohort(0), test="score"), new).settings["groups"] == "table"
    for first in (several, mine(old, test="score", adjust=["table"])):
        found = tf.replicate(first, cohort(9))
        assert found.counts["replicated"]
        assert found.settings["groups"] is found.settings["adjust"] is None
    assert tf.replicate(several, relabelled(subjects(3))).counts["shared_samples"] == 103


def test_the_commands_take_several_files(monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["trim-fast", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        assert not stop.value.code, capsys.readouterr()
        return "".join(capsys.readouterr())

    paths = saved(subjects(count=4))
    common = "--samples-in", "rows", "--no-report", "--out"
    assert "Stacked 3 tables" in run("mine", *paths[:3], "--test=score", "--min-s=0", *common, "a")
    inputs = json.loads(Path("a/run.json").read_text())["inputs"]
    assert list(inputs) == ["data s1", "data s2", "data s3"]
    assert len({record["sha256"] for record in inputs.values()}) == 3
    result = tf.load("a")
    command = shlex.split(_examine_command(store_of(result), result.hits.iloc[0], None))
    assert "Stacked 3 tables" in run(*command[1:], "--no-figure")
    assert "found in 's3.tsv' too" in run("replicate", "a", *paths[2:], *common, "b")
    assert "very files" in run("replicate", "a", *paths[:2], *common, "c")
