import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import trim_fast as tf
from synthetic import planted

COLUMNS = (
    "x y z n mi cmi sigma t range theta_sigma theta_t theta_range p_sigma p_t p_range n_null q "
    "p_gaussian s z_low z_high effect explained_by hit"
)


@pytest.fixture
def command(tmp_path):
    data, edges, *_ = planted(3, 4, 1)
    data.to_csv(tmp_path / "data.csv", index=False)
    (tmp_path / "edges.tsv").write_text("".join(f"{x}\t{y}\n" for x, y in edges))

    def run(line, status=0, **variables):
        done = subprocess.run(
            [sys.executable, "-m", "trim_fast", *line.split()],
            cwd=tmp_path,
            env={**os.environ, **variables},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.mark.slow
def test_mine_prints_a_summary_and_saves_what_python_returns(command, tmp_path):
    text = command("mine data.csv --edges edges.tsv --out out --no-report")
    for part in ("10 variables x 151 samples", "24  tested", "x0  y0  z0", "Saved in out"):
        assert part in text
    stored = pd.read_parquet(tmp_path / "out/triples.parquet")
    assert " ".join(stored) == COLUMNS
    direct = tf.mine(tmp_path / "data.csv", tmp_path / "edges.tsv", quiet=True)
    pd.testing.assert_frame_equal(stored, direct.triples)
    record = json.loads((tmp_path / "out/run.json").read_text())
    assert record["counts"] == direct.counts
    assert len(record["inputs"]["data"]["sha256"]) == 64


@pytest.mark.slow
def test_no_hits_names_the_stage(command):
    text = command("mine data.csv --edges edges.tsv --out out --no-report --min-s 0.99")
    assert "the stage 'S above 0.99' removed the last 1" in text


@pytest.mark.slow
def test_quiet_prints_nothing(command):
    assert command("mine data.csv --edges edges.tsv --out out --no-report --quiet") == ""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mine absent.csv --out out", "absent.csv"),
        ("mine data.csv --edges edges.tsv --out out --bins many", "--bins"),
        ("mine data.csv --edges edges.tsv --out out --bins 50", "Too few samples"),
        ("examine data.csv x0 y0 nobody", "'nobody'"),
    ],
)
@pytest.mark.slow
def test_mistakes_exit_with_2_and_leave_nothing(command, tmp_path, line, message):
    assert message in command(line, status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "edges.tsv"]


@pytest.mark.slow
def test_the_demo_finds_what_it_planted(command, tmp_path):
    assert "the best hit on 5 of 5 edges" in command("demo")
    assert (tmp_path / "trim-fast-demo/report.html").is_file()


@pytest.mark.slow
def test_the_kernel_and_the_threads_follow_the_environment(command):
    text = command("--version", TRIM_FAST_KERNEL="baseline", OMP_NUM_THREADS="1")
    assert f"{tf.__version__}: baseline kernels on 1 thread" in text
    assert "TRIM_FAST_KERNEL" in command("--version", status=2, TRIM_FAST_KERNEL="mmx")


@pytest.mark.slow
def test_importing_loads_no_slow_library():
    code = "import sys, trim_fast._cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    slow = {"sklearn", "scipy", "matplotlib", "networkx", "jinja2", "distributed", "anndata"}
    assert "trim_fast._core" in loaded
    assert slow.isdisjoint(loaded)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flag", "file"), [("", "report.html"), ("--no-report", "triples.parquet")]
)
def test_a_run_without_a_hit_says_where_its_strongest_triples_are(command, flag, file):
    text = command(f"mine data.csv --edges edges.tsv --test score --p-max 1e-99 --out out {flag}")
    assert text.endswith(f"The strongest triples are in {file}.\n")
