"""Each command's help leads with examples that run, and lists every flag in the order of need."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
import typer

from run_tools import command, succeed
from trim_fast._cli import app

COMMANDS = typer.main.get_command(app).commands


@pytest.fixture(autouse=True)
def _usual_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def help_of(name):
    return succeed(name, "--help").out


def examples(text):
    lines = re.findall(r"^  trim-fast (.*)", text.replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line) for line in lines]


def spellings(text):
    """The left column of the rows of flags."""
    return re.findall(r"^  (--\S+(?: \S+)?)", text, re.MULTILINE)


def test_the_bare_command_says_what_to_try_first():
    bare = command()
    assert bare.code == 2
    assert bare.out == succeed("--help").out
    assert examples(bare.out) == [["demo"], ["mine", "--help"]]
    assert re.findall(r"^  (\w+)  ", bare.out, re.MULTILINE) == list(COMMANDS)


def test_mine_has_three_examples_and_then_the_flags_in_the_order_of_need():
    text = help_of("mine")
    assert len(examples(text[: text.index("Usage:")])) == 3
    flags = [spelling.split()[0] for spelling in spellings(text)]
    assert flags[:6] == ["--out", "--edges", "--samples-in", "--test", "--fdr", "--samples"]
    assert flags[-3:] == ["--shard", "--scheduler", "--help"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_shows_once_and_only_a_switch_shows_no_value(name):
    text = help_of(name)
    assert max(map(len, text.splitlines())) <= 80
    assert not re.search(r"<\w+>|\bNone\b", text)
    shown = [(flag, row) for row in spellings(text) for flag in re.findall(r"--[a-z-]+", row)]
    takes_value = {"--help": False} | {
        flag: not parameter.is_flag
        for parameter in COMMANDS[name].params
        for flag in [*parameter.opts, *parameter.secondary_opts]
        if flag.startswith("--")
    }
    assert sorted((flag, bool(re.search(r" [^-]", row))) for flag, row in shown) == sorted(
        takes_value.items()
    )


def test_defaults_and_the_limits_of_a_flag_are_shown():
    mine, simulate = (" ".join(help_of(name).split()) for name in ("mine", "simulate"))
    assert "--k N Neighbours of the KSG estimator. Only for --test trim. Default: 3." in mine
    assert "--n-nodes N Nodes of the random network. Default: 100." in simulate


def write_inputs(seed, table, sheet):
    """100 patients before and after a treatment, in whom MDM2 couples TP53 and BAX."""
    samples = pd.Index([f"{table}-{number}" for number in range(200)], name="sample")
    values = np.random.default_rng(seed).normal(size=(200, 5))
    data = pd.DataFrame(values, samples, ["TP53", "BAX", "MDM2", "MYC", "MAX"])
    data["BAX"] += 3 * data["TP53"] * (data["MDM2"] > 0)
    data.to_csv(table, sep="\t")
    columns = {
        "patient": [f"p{number // 2}" for number in range(200)],
        "treatment": ["before", "after"] * 100,
        "batch": ["a"] * 100 + ["b"] * 100,
    }
    pd.DataFrame(columns, samples).to_csv(sheet, sep="\t")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "made"),
    [
        (["demo"], ["trim-fast-demo/report.html", "score-demo/report.html"]),
        (["mine", "replicate"], ["results/report.html", "confirmed-adjusted/replication.tsv"]),
        (["examine"], ["triple.png", "TP53_BAX_treatment.png"]),
        (["simulate"], ["ten/data.tsv", "net/planted.tsv"]),
        (["merge"], ["parts/hits.tsv"]),
    ],
    ids=["demo", "mine and replicate", "examine", "simulate", "merge"],
)
def test_the_examples_run(names, made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_inputs(0, "data.tsv", "sheet.tsv")
    write_inputs(1, "other.tsv", "other-sheet.tsv")
    (tmp_path / "network.tsv").write_text("TP53\tBAX\nMYC\tMAX\nMDM2\tMYC\n")
    for name in names:
        for words in examples(help_of(name)):
            succeed(*words)
    assert [path for path in made if not (tmp_path / path).exists()] == []
