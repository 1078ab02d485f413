import shlex

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from trim_fast import InputError
from trim_fast._cli.simulate import simulate as command
from trim_fast._model import TriadicNetwork, simulate
from trim_fast._model.files import read_regulators


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    app = typer.Typer()
    app.command()(command)
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def data(folder):
    return pd.read_csv(f"{folder}/data.tsv", sep="\t", dtype=str).map(float).set_index("time")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files_hold_the_simulation_and_the_next_command_is_printed(tmp_path):
    output = run("--out 'my run' --t-max 10 --seed 3")
    net = TriadicNetwork.ten_node()
    expected = simulate(net, t_max=10, burn_in=5, thin=5, seed=3)
    pd.testing.assert_frame_equal(data("my run"), expected, check_exact=True)
    files = contents(tmp_path / "my run")
    assert sorted(files) == ["data.tsv", "edges.tsv", "planted.tsv"]
    assert files["edges.tsv"].startswith(b"x\ty\n1\t2\n")
    assert files["planted.tsv"].startswith(b"x\ty\tz\tsign\n1\t4\t3\t-1\n")
    _, verb, table, _, edges, *_ = shlex.split(output.splitlines()[-1])
    assert verb == "mine"
    assert (tmp_path / table).read_bytes() == files["data.tsv"]
    assert (tmp_path / edges).read_bytes() == files["edges.tsv"]


@pytest.mark.parametrize(("flags", "n"), [("", 100), ("--n-nodes 30", 30)])
def test_the_random_preset_carries_its_parameters(flags, n):
    assert run(f"--out a --network random {flags} --t-max 2 --burn-in 0 --seed 1 --quiet") == ""
    net = TriadicNetwork.random(n, seed=1)
    expected = simulate(
        net, w_plus=18, w_minus=0.2, alpha=0.06, gamma=0.014, t_max=2, thin=25, seed=1
    )
    pd.testing.assert_frame_equal(data("a"), expected, check_exact=True)


def test_the_written_network_reads_back(tmp_path):
    run("--out a --t-max 5")
    run("--out b --t-max 5 --edges a/edges.tsv --regulators a/planted.tsv")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_files_are_replaced_only_on_request_and_never_by_halves(tmp_path, monkeypatch):
    run("--out a --t-max 1")
    first = contents(tmp_path / "a")
    with pytest.raises(InputError, match="--overwrite"):
        run("--out a --t-max 1e13")
    run("--out a --t-max 1 --seed 1 --overwrite")
    second = contents(tmp_path / "a")
    assert second["data.tsv"] != first["data.tsv"]

    def fill_the_disk(table, path, **options):
        path.write_text("half")
        if path.name.endswith("planted.tsv"):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(pd.DataFrame, "to_csv", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        run("--out a --t-max 1 --overwrite")
    assert contents(tmp_path / "a") == second


@pytest.mark.parametrize(
    "text",
    ["a\tb\tc\t-1\n", "# note\n\nx,y,z,sign\r\na, b, c, -\r\n", "\ufeffSign z x y\n-1  c a b"],
)
def test_regulator_files_come_in_many_forms(tmp_path, text):
    (tmp_path / "r").write_bytes(text.encode())
    assert read_regulators(tmp_path / "r") == [("a", "b", "c", -1)]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--out a --edges e.tsv --network random", "one of them"),
        ("--out a --regulators r.tsv", "--edges too"),
        ("--out a --n-nodes 5", "--network random"),
        ("--out a --edges e.tsv --regulators r.tsv", "r.tsv, line 2"),
        ("--out a --edges e.tsv --regulators absent.tsv", "Cannot open absent.tsv"),
        ("--out a --edges e.tsv", "named 'time'"),
        ("--out e.tsv", "Cannot write"),
    ],
)
def test_mistakes_are_named(tmp_path, line, message):
    (tmp_path / "e.tsv").write_text("x\ty\na\tb\nb\ttime\n")
    (tmp_path / "r.tsv").write_text("a\tb\tc\t1\na\tb\td\tup\n")
    with pytest.raises(InputError, match=message):
        run(line)


def test_the_delay_reaches_the_model():
    run("--out sim --t-max 10 --delay 0.5")
    expected = simulate(TriadicNetwork.ten_node(), t_max=10, burn_in=5, thin=5, delay=0.5)
    pd.testing.assert_frame_equal(data("sim"), expected, check_exact=True)
