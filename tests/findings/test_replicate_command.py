import errno
import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from cohorts import EDGES, cohort, mine

import trim_fast as tf
from trim_fast._cli import main
from trim_fast._options.reading import TableOptions
from trim_fast._options.request import OPTIONS

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder with the result ``first`` and the table new.csv."""
    monkeypatch.chdir(tmp_path)
    names = {"z": "=1+1", "a": "<script>"}
    edges = [("<script>", "b"), *EDGES[1:]]
    mine(cohort(0).rename(columns=names), edges, test="score", out="first", report=False)
    cohort(1).rename(columns=names).T.to_csv("new.csv")

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["trim-fast", "replicate", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, "".join(capsys.readouterr())

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_it_saves_a_table_and_a_report_and_replaces_them_only_if_asked(run):
    code, output = run("first", "new.csv", "--out", "again")
    assert code == 0
    assert "3 of 3 (100%)" in output
    assert "Saved in again: replication.tsv, report.html" in output
    assert set(pd.read_csv("again/replication.tsv", sep="\t")["z"]) == {"'=1+1", "w"}
    saved = contents("again")
    assert saved["report.html"].count(b"data:image/png") == 1
    assert b"<td>&lt;script&gt;</td>" in saved["report.html"]

    code, output = run("first", "new.csv", "--out", "again")
    assert (code, contents("again")) == (2, saved)
    assert "--overwrite" in output
    quietly = ("--overwrite", "--no-report", "--quiet")
    assert run("first", "new.csv", "--out", "again", *quietly) == (0, "")
    assert contents("again") == {"replication.tsv": saved["replication.tsv"]}
    assert run("first", "new.csv", "--out", "again")[0] == 2


def test_a_table_that_cannot_be_replaced_keeps_its_report(run, monkeypatch):
    def refusing(source, target, replace=os.replace):
        if Path("again/replication.tsv") in (Path(source), Path(target)):
            raise PermissionError(errno.EACCES, "It is being used by another process")
        replace(source, target)

    Path("again").mkdir()
    old = {"replication.tsv": b"old", "report.html": b"older"}
    for name, content in old.items():
        Path("again", name).write_bytes(content)
    monkeypatch.setattr(os, "replace", refusing)
    code, output = run("first", "new.csv", "--out", "again", "--overwrite")
    assert (code, contents("again")) == (1, old)
    assert "Cannot replace" in output


def test_it_leaves_a_result_alone(run):
    before = contents("first")
    code, output = run("first", "new.csv", "--out", "first", "--overwrite")
    assert (code, contents("first")) == (2, before)
    assert "holds a run" in output


def test_mistakes_are_named(run):
    for words, message in [
        (("first", "absent.csv", "--out", "out"), "absent.csv"),
        (("new.csv", "first", "--out", "out"), "no run.json"),
        (("first", "new.csv", "--out", "new.csv"), "not a folder"),
    ]:
        code, output = run(*words)
        assert code == 2
        assert message in output
    assert not Path("out").exists()


def test_a_result_of_format_1_is_replicated():
    data = cohort(1).rename(columns={"z": "a", "a": "c", "c": "j"})
    table = tf.replicate(FORMAT_1, data).table
    assert table[["z", "replicated"]].to_numpy().tolist() == [["a", True], ["j", False]]


def test_it_takes_every_option_of_a_table():
    found = {k: v for k, v in tf.replicate.__kwdefaults__.items() if k in OPTIONS}
    assert found.keys() >= TableOptions.options().keys()
    assert found == {name: OPTIONS[name].default for name in found}
