"""The count model: false positives, power, speed, memory, and a comparison with memento."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import trim_fast as tf
from cells import SPREAD, blood_cells, conditioned, like_blood, random_edges, regulated
from common import COMMAND, baseline, main, run_process, timed

SEED = 100  # and on; the model was tuned on smaller ones


def listed(made, **options):
    data, triples, sheet = made
    return tf.mine(data, triples=triples, samples=sheet, **options).triples


def counted(made, **options):
    return listed(made, counts=True, depth="depth", **options)


def share(p):
    return 100 * float(np.mean(p <= 0.01))


def null(folder, seeds=5):
    """Counts drawn from the blood cells, with no modulation: 2,000 edges x 10 regulators a seed."""
    counts, sheet = blood_cells(folder)
    labels, factors = {"adjust": ["celltype"]}, {"hidden_factors": 5}
    rng, given = np.random.default_rng(SEED), {"depth": "total_umi"}
    rising, mixed = rng.uniform(0, 0.6, counts.shape[1]), rng.normal(0, 0.3, counts.shape[1])
    for name, loadings, options in (
        ("independent", 0, labels),
        ("independent", 0, factors),
        ("one factor, loadings 0 to 0.6", rising, labels),
        ("one factor, loadings of sd 0.3", mixed, labels | given),
        ("one factor, loadings of sd 0.3", mixed, labels),
    ):
        p, runs_with_hits = [], 0
        for seed in range(SEED, SEED + seeds):
            rng = np.random.default_rng(seed)
            genes = rng.permutation(counts.columns).tolist()
            result = tf.mine(
                like_blood(counts, sheet, seed, loadings),
                random_edges(genes[10:410], 2000, rng),
                regulators=genes[:10],
                samples=sheet,
                counts=True,
                fdr=0.05,
                **options,
            )
            p.extend(result.triples["p_score"])
            runs_with_hits += len(result.hits) > 0
        yield {
            "counts": name,
            "options": ", ".join(options),
            "tested": len(p),
            "% p <= 0.01": share(np.array(p)),
            "runs with a hit": f"{runs_with_hits} of {seeds}",
        }


def power(count=300):
    """The % of triples with p <= 0.01 in 3,774 cells, by the count model and by ranks."""
    level, skew = {"r": (0.7, 0.7), "lift": 0.7}, np.exp(SPREAD**2 / 2)
    for name, case in (
        ("Z raises the levels, mean 0.5", level),
        ("Z raises the levels, mean 2", level | {"mean": 2}),
        ("switch from 0 to 0.8, mean 0.5", {}),
        ("the same, median 0.5 and Z at median 2", {"mean": 0.5 * skew, "mean_z": 2 * skew}),
        ("switch from 0 to 0.8, mean 2", {"mean": 2}),
        ("the same, Z at mean 0.2", {"mean": 2, "mean_z": 0.2}),
    ):
        made = regulated(count, seed=SEED, **case)
        found = counted(made)
        hits = found[found["hit"]]
        ranks = listed(made, test="score", adjust=["depth"])
        yield {
            "case": name,
            "counts": share(found["p_score"]),
            "% of hits doubted as a curve": 100 * (hits["doubt"] == "curve").mean(),
            "ranks": share(ranks["p_score"]),
        }


def conditions(count=400):
    """The % of triples with p <= 0.01 for a condition: rare, on sparse genes, and of donors."""
    rare, donors = np.arange(2000) < 100, np.arange(1200) // 40
    same, by_donor = {"r": (0.4, 0.4), "lift": 0.5}, {"groups": "donor"}
    for name, treated, case, options in (
        ("no change, 100 of 2,000 cells, mean 0.1", rare, same | {"mean": 0.1}, {}),
        ("no change, 100 of 2,000 cells, mean 2", rare, same | {"mean": 2}, {}),
        ("no change, 30 donors as groups", donors < 15, same | {"mean": 5}, by_donor),
        ("no change, 30 donors ignored", donors < 15, same | {"mean": 5}, {}),
        ("0.1 to 0.6, 30 donors as groups", donors < 15, {"r": (0.1, 0.6), "mean": 5}, by_donor),
    ):
        of = donors if len(treated) == len(donors) else None
        made = conditioned(count, treated, SEED, donors=of, **case)
        found = counted(made, conditions=["arm"], **options)
        yield {"case": name, "tested": len(found), "%": share(found["p_score"])}


def by_memento(data, triples, sheet):
    import memento
    from anndata import AnnData

    # It takes a cell's depth from its total, so further genes stand for the rest of the cell.
    rest = np.random.default_rng(SEED).poisson(20 * sheet[["depth"]].to_numpy(), (len(data), 100))
    cells = AnnData(
        sparse.csr_matrix(np.hstack([data, rest]), dtype=float),
        pd.DataFrame({"treated": (sheet["arm"] == "treated").astype(int)}),
        pd.DataFrame(index=[*data.columns, *(f"rest{i}" for i in range(100))]),
    )
    with warnings.catch_warnings(action="ignore"):
        pairs = [triple[:2] for triple in triples]
        found = memento.binary_test_2d(cells, pairs, 0.07, "treated", 1, num_boot=1000, verbose=0)
    return found["corr_pval"].dropna()


def memento(count=150):
    """Two arms of 1,000 cells: the % of pairs with p <= 0.05 and 0.01, and CPU time a pair."""
    treated = np.arange(2000) < 1000
    methods = {
        "trim_fast": lambda *made: counted(made, conditions=["arm"], threads=1)["p_score"],
        "memento": by_memento,
    }
    for name, case in (
        ("no change, mean 0.5", {"r": (0.5, 0.5)}),
        ("levels doubled, mean 2", {"r": (0.5, 0.5), "lift": np.log(2), "mean": 2}),
        ("0 to 0.5, mean 0.5", {"r": (0, 0.5)}),
        ("0.3 to 0.55, mean 2", {"r": (0.3, 0.55), "mean": 2}),
    ):
        made = conditioned(count, treated, SEED, **case)
        for method, test in methods.items():
            start = time.process_time()
            p = test(*made)
            yield {
                "case": name,
                "method": method,
                "tested": len(p),
                "% p <= 0.05": 100 * (p <= 0.05).sum() / count,
                "% p <= 0.01": 100 * (p <= 0.01).sum() / count,
                "ms a pair": 1000 * (time.process_time() - start) / count,
            }


def speed(folder, regulators=100):
    """The blood cells, 20,000 edges x 100 regulators, adjusted for cell type, on two threads."""
    counts, sheet = blood_cells(folder)
    rng = np.random.default_rng(SEED)
    genes = rng.permutation(counts.columns).tolist()
    edges = random_edges(genes, 20_000, rng)
    options = {"samples": sheet, "adjust": ["celltype"], "counts": True, "threads": 2}
    start = time.process_time()
    result, seconds = timed(
        lambda: tf.mine(counts, edges, regulators=genes[:regulators], **options)
    )
    yield {
        "tested": result.counts["tested"],
        "significant": result.counts["significant"],
        "CPU seconds": time.process_time() - start,
        "seconds": seconds,
        "B": seconds / baseline(),
    }


def write_sparse_cells(path, cells, genes=20_000):
    """Overdispersed counts, of which about one in twenty is not zero. The largest come first."""
    from anndata import AnnData

    rng = np.random.default_rng(SEED)
    means, depth = np.exp(rng.normal(-3.6, 1.2, genes)), np.exp(rng.normal(0, 0.4, cells))
    shares, columns = depth.cumsum() / depth.sum(), []
    for mean in np.sort(means)[::-1]:
        # Bursts of counts land in cells by their depth, which makes a negative binomial.
        odds = mean / (1 + mean)
        bursts = np.sort(rng.random(rng.poisson(cells * np.log1p(mean))))
        at = np.minimum(np.searchsorted(shares, bursts), cells - 1).astype(np.int32)
        sizes = rng.logseries(odds, len(at)).astype(np.float32)
        column = sparse.csr_matrix((sizes, at, [0, len(at)]), (1, cells))
        column.sum_duplicates()
        columns.append(column)
    counts = sparse.vstack(columns, "csr").T.tocsr()
    names = pd.DataFrame(index=[f"g{i}" for i in range(genes)])
    AnnData(counts, pd.DataFrame(index=[f"c{i}" for i in range(cells)]), names).write_h5ad(path)
    return counts.nnz


def scale(sizes=(10_000, 100_000), regulators=20):
    """The whole command on 20,000 sparse genes, with 2,000 edges x 20 regulators."""
    rng = np.random.default_rng(SEED)
    # With few cells, sparser genes would be skipped as noise, and the sizes differ in their work.
    genes = [f"g{i}" for i in rng.permutation(4000 + regulators)]
    with tempfile.TemporaryDirectory() as name:
        data, edges, chosen = (Path(name, file) for file in ("x.h5ad", "edges.tsv", "z.txt"))
        edges.write_text("".join(f"{genes[i]}\t{genes[2000 + i]}\n" for i in range(2000)))
        chosen.write_text("\n".join(genes[-regulators:]))
        for cells in sizes:
            stored, out = write_sparse_cells(data, cells), Path(name, str(cells))
            flags = "--edges", edges, "--regulators", chosen, "--out", out, "--threads", 2
            seconds, megabytes = run_process(*COMMAND, "mine", data, "--counts", *flags)
            tested = tf.load(out).counts["tested"]
            yield {
                "cells": cells,
                "counts stored": stored,
                "tested": tested,
                "seconds": seconds,
                "MB": megabytes,
            }


if __name__ == "__main__":
    main(__doc__, [power, conditions, memento, scale], [null, speed])
