"""Large runs: growth with the edges, a wide table, Dask, and the exhaustive AML search."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import trim_fast as tf
from common import COMMAND, baseline, main, run_process, timed
from synthetic import planted


def _mine_files(variables, samples, edge_counts, regulators, *flags):
    """Whole processes on a table of noise, saved as text with genes in rows."""
    rng = np.random.default_rng(0)
    names = np.array([f"g{number}" for number in range(variables)])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = pd.DataFrame(rng.normal(size=(variables, samples)), index=names)
        table.add_prefix("s").to_csv(folder / "data.tsv", sep="\t")
        (folder / "regulators.txt").write_text("\n".join(names[:regulators]))
        for count in edge_counts:
            number = np.arange(count)
            first = 2 * number % variables
            second = (first + 1 + 2 * (2 * number // variables)) % variables
            edges = pd.DataFrame({"source": names[first], "target": names[second]})
            edges.to_csv(folder / "edges.tsv", sep="\t", index=False)
            out = folder / f"out-{count}"
            seconds, megabytes = run_process(
                *(*COMMAND, "mine", folder / "data.tsv", "--edges", folder / "edges.tsv"),
                *("--regulators", folder / "regulators.txt", "--out", out, *flags),
            )
            tested = tf.load(out).counts["tested"]
            yield {"edges": count, "triples": tested, "seconds": seconds, "peak MB": megabytes}


def edges():
    """Ten times the edges, with --keep significant."""
    flags = ("--n-null", 1000, "--keep", "significant", "--no-report")
    small, large = _mine_files(600, 150, (2000, 20_000), 600, *flags)
    yield small
    yield large
    yield {name: large[name] / small[name] for name in small}


def wide():
    """20,000 genes x 1,000 samples, 10,000 edges and 100 regulators."""
    yield from _mine_files(20_000, 1000, (10_000,), 100)


def dask():
    """Two single-thread worker processes on this machine, against two local threads."""
    from distributed import Client, LocalCluster

    data, pairs, regulators, _ = planted(6000, 500, 20)
    options = {"regulators": regulators, "keep": "significant", "quiet": True}
    local, threads = timed(lambda: tf.mine(data, pairs, threads=2, **options))
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        remote, workers = timed(lambda: tf.mine(data, pairs, client=client, **options))
    pd.testing.assert_frame_equal(local.triples, remote.triples, check_exact=True)
    yield {"threads (s)": threads, "Dask (s)": workers, "ratio": workers / threads}


def exhaustive(folder):
    """All triples of the 639 AML genes."""
    b = baseline()
    with tempfile.TemporaryDirectory() as out:
        seconds, megabytes = run_process(
            *(*COMMAND, "mine", folder / "aml/expression.tsv", "--samples-in", "columns"),
            *("--n-null", 1000, "--keep", "significant", "--out", out),
        )
        report = (Path(out) / "report.html").stat().st_size / 1e6
        print(tf.load(out))
    yield {
        "seconds": seconds,
        "B (ms)": 1e3 * b,
        "in B": seconds / b,
        "peak MB": megabytes,
        "report MB": report,
    }


if __name__ == "__main__":
    main(__doc__, [edges, wide, dask], [exhaustive])
