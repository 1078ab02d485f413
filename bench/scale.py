"""Large runs: growth with the edges, a wide table, Dask, and the exhaustive AML search.

Each section is a function whose arguments give smaller sizes for a trial.
"""

import tempfile
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import trim_fast as tf
from common import COMMAND, baseline, main, run_process, timed
from synthetic import planted

THREADS = 2


def _mine_files(variables, samples, edge_counts, regulators, *flags):
    """Whole processes on a table of noise, saved as text with genes in rows."""
    rng = np.random.default_rng(0)
    names = np.array([f"g{number}" for number in range(variables)])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        columns = {f"s{number}": rng.normal(size=variables) for number in range(samples)}
        tabs = pyarrow.csv.WriteOptions(delimiter="\t")
        pyarrow.csv.write_csv(pa.table({"gene": names, **columns}), folder / "data.tsv", tabs)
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
                *("--regulators", folder / "regulators.txt", "--samples-in", "columns"),
                *("--out", out, "--threads", THREADS, *flags),
            )
            tested = tf.load(out).counts["tested"]
            yield {"edges": count, "triples": tested, "seconds": seconds, "peak MB": megabytes}


def edges(fewer=2000):
    """Ten times the edges, with --keep significant."""
    flags = ("--n-null", 1000, "--keep", "significant", "--no-report")
    small, large = _mine_files(600, 150, (fewer, 10 * fewer), 600, *flags)
    yield {"run": "small", **small}
    yield {"run": "large", **large}
    yield {"run": "ratio", **{name: large[name] / small[name] for name in small}}


def wide(genes=20_000, samples=1000, edges=10_000, regulators=100):
    """20,000 genes x 1,000 samples, 10,000 edges and 100 regulators."""
    yield from _mine_files(genes, samples, (edges,), regulators)


def dask(edges=8000):
    """Two one-thread workers on this machine against two threads."""
    from distributed import Client, LocalCluster

    data, pairs, regulators, _ = planted(edges, 500, 20)
    options = {"regulators": regulators, "keep": "significant", "quiet": True}
    local, threads = timed(lambda: tf.mine(data, pairs, threads=THREADS, **options))
    with (
        LocalCluster(
            n_workers=THREADS,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        Client(cluster) as client,
    ):
        remote, workers = timed(lambda: tf.mine(data, pairs, client=client, **options))
    pd.testing.assert_frame_equal(local.triples, remote.triples, check_exact=True)
    yield {
        "triples": local.counts["tested"],
        "threads (s)": threads,
        "Dask (s)": workers,
        "ratio": workers / threads,
    }


def exhaustive_slice(folder, one_in=200, threads=THREADS):
    """The exhaustive search on one pair of genes in 200, scaled up; the best of three."""
    data = pd.read_csv(folder / "aml/expression.tsv", sep="\t", index_col=0).T
    pairs = list(combinations(data.columns, 2))
    options = {"regulators": list(data.columns), "n_null": 1000, "keep": "significant"}
    search = partial(tf.mine, data, pairs[::one_in], threads=threads, quiet=True, **options)
    rounds = [(baseline(), *timed(search)) for _ in range(3)]
    baselines, results, times = zip(*rounds, strict=True)
    tested, b = results[0].counts["tested"], min(baselines)
    whole = min(times) * len(pairs) * (data.shape[1] - 2) / tested
    yield {
        "triples": tested,
        "seconds": min(times),
        "B (ms)": 1e3 * b,
        "whole (s)": whole,
        "whole in B": whole / b,
    }


def exhaustive(folder, *flags):
    """All triples of the 639 AML genes. B is the median of five before and five after."""
    baselines = [baseline() for _ in range(5)]
    with tempfile.TemporaryDirectory() as out:
        seconds, megabytes = run_process(
            *(*COMMAND, "mine", folder / "aml/expression.tsv", "--samples-in", "columns"),
            *("--n-null", 1000, "--keep", "significant", "--threads", THREADS),
            *("--out", out, *flags),
        )
        b = np.median(baselines + [baseline() for _ in range(5)])
        sizes = {f"{path.name} MB": path.stat().st_size / 1e6 for path in Path(out).iterdir()}
        result = tf.load(out)
        print(result)
    yield {
        "triples": result.counts["tested"],
        "seconds": seconds,
        "B (ms)": 1e3 * b,
        "in B": seconds / b,
        "peak MB": megabytes,
        **sizes,
    }


if __name__ == "__main__":
    main(__doc__, [edges, wide, dask], [exhaustive_slice, exhaustive])
