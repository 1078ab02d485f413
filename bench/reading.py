"""Reading tables and networks beside pandas.read_csv, on the same files in the same run."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import trim_fast as tf
from common import best_time, main, run_process


def _write_table(path, genes, samples, counts=False):
    """Genes in rows, as numbers of seven digits or as small counts."""
    rng = np.random.default_rng(0)
    cell = "\t%d" if counts else "\t%.7g"
    with path.open("w") as file:
        file.write("gene" + "".join(f"\ts{j}" for j in range(samples)) + "\n")
        for i in range(genes):
            row = rng.poisson(2, samples) if counts else rng.normal(size=samples)
            file.write(f"g{i}" + cell * samples % tuple(row.tolist()) + "\n")


def _write_network(path, edges):
    rng = np.random.default_rng(0)
    ends, weights = rng.integers(20_000, size=(edges, 2)).tolist(), rng.random(edges)
    lines = (f"g{a}\tg{b}\t{weight:.3f}\n" for (a, b), weight in zip(ends, weights, strict=True))
    path.write_text("source\ttarget\tweight\n" + "".join(lines))


def tables():
    """Whole processes, less the time of the imports; both readers must give the same numbers."""
    start = "import sys, pandas as pd, trim_fast as tf;"
    calls = ("tf.read_data(sys.argv[1])", "pd.read_csv(sys.argv[1], sep='\\t', index_col=0)")

    def measure(call, path):
        return min(run_process(sys.executable, "-c", start + call, path) for _ in range(3))

    idle = measure("", "")[0]
    for genes, samples, counts in ((20_000, 1000, False), (20_000, 1000, True), (20, 10**5, False)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.tsv")
            _write_table(path, genes, samples, counts)
            expected = pd.read_csv(path, sep="\t", index_col=0).to_numpy().T
            if not np.allclose(tf.read_data(path), expected, rtol=1e-12, atol=0):
                raise AssertionError(f"the readers differ on {genes} x {samples} values")
            (seconds, peak), (peer_seconds, peer_peak) = (measure(call, path) for call in calls)
        yield {
            "table": f"{genes:,} x {samples:,} {'counts' if counts else 'fractions'}",
            "seconds": seconds - idle,
            "time / pandas": (seconds - idle) / (peer_seconds - idle),
            "peak MB": peak,
            "memory / pandas": peak / peer_peak,
        }


def growth():
    """The time for ten times the data."""
    cases = {
        "1,000 x 500, more rows": (tf.read_data, lambda p, n: _write_table(p, 1000 * n, 500)),
        "500 x 1,000, more columns": (tf.read_data, lambda p, n: _write_table(p, 500, 1000 * n)),
        "50,000 edges": (tf.read_network, lambda p, n: _write_network(p, 50_000 * n)),
    }
    for name, (read, write) in cases.items():
        own, peer = [], []
        for times in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "file.tsv")
                write(path, times)
                own.append(best_time(partial(read, path), 3))
                peer.append(best_time(partial(pd.read_csv, path, sep="\t"), 3))
        yield {
            "data": name,
            "seconds": own[0],
            "seconds at 10 times": own[1],
            "growth": own[1] / own[0],
            "growth of pandas": peer[1] / peer[0],
        }


if __name__ == "__main__":
    main(__doc__, [tables, growth])
