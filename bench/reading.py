"""Reading tables and networks beside pandas.read_csv, on the same files in the same run."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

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


def _write_links(path, edges, nodes):
    """As STRING's: spaces, long names, each pair both ways, and scores from 0 to 999."""
    rng = np.random.default_rng(0)
    a, b = rng.integers(len(nodes), size=(2, edges // 2))
    order = np.argsort(np.append(a, b), kind="stable")
    columns = {
        "protein1": pa.array(nodes).take(np.append(a, b)[order]),
        "protein2": pa.array(nodes).take(np.append(b, a)[order]),
        "combined_score": np.tile(rng.integers(1000, size=edges // 2), 2)[order],
    }
    with path.open("wb") as file:
        file.write(" ".join(columns).encode() + b"\n")
        style = csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
        csv.write_csv(pa.table(columns), file, style)


def networks():
    """Whole processes of mine that test few triples, less the time of the imports."""
    nodes = [f"9606.ENSP{i:011}" for i in range(20_000)]
    start = "import sys, pandas as pd, trim_fast as tf; edges, data, focus = sys.argv[1:];"
    mine = "tf.mine(data, edges, focus=focus, regulators=focus, n_null=19, p_max=0.1, threads=1, "
    cases = ((1_200_000, ""), (1_200_000, "spanning_tree=True"), (12_000_000, "min_weight=900"))
    with tempfile.TemporaryDirectory() as folder:
        edges, data, focus = paths = [Path(folder, name) for name in ("e.txt", "t.tsv", "f.txt")]
        values = np.random.default_rng(0).normal(size=(len(nodes), 50)).round(4)
        pd.DataFrame(values, nodes).add_prefix("s").to_csv(data, sep="\t")

        def measure(call):
            return min(run_process(sys.executable, "-c", start + call, *paths) for _ in range(2))

        idle = measure("")[0]
        for count, options in cases:
            _write_links(edges, count, nodes)
            heavy = pd.read_csv(edges, sep=" ", nrows=10**4).nlargest(10, "combined_score")
            focus.write_text("\n".join(heavy.iloc[:, :2].to_numpy().ravel()))
            seconds, peak = measure(f"{mine}quiet=True, {options})")
            peer_seconds, peer_peak = measure("pd.read_csv(edges, sep=' ')")
            yield {
                "edges": f"{count:,} {options}",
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
    main(__doc__, [tables, networks, growth])
