"""Sample sheets, the choice of the null, and lags, under both tests."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import trim_fast as tf
from common import COMMAND, main, run_process, timed
from designs import batched, delayed_model, sorted_groups, with_markers
from synthetic import autoregressive, first_stage, planted_sign
from trim_fast._model.presets import PRESETS
from trim_fast._options.settings import Settings
from trim_fast._readers import TableOptions, load_table
from trim_fast._study.dependence import Dependence
from trim_fast._study.design import Design
from trim_fast._study.null_choice import settle_null

TESTS = {"KSG": {}, "copula": {"estimator": "copula"}, "score": {"test": "score"}}


def share(data, triples, test, **options):
    """Of the triples that reach p <= 0.01."""
    if test == "score":
        p = tf.mine(data, triples=triples, test=test, quiet=True, **options).triples["p_score"]
    else:
        p = first_stage(data, triples=triples, n_null=200, **TESTS[test], **options)["p_sigma"]
    return (p <= 0.01).mean()


def batches():
    """Share of 2,000 data sets of 300 samples with p <= 0.01."""
    for test in TESTS:
        data, triples, sheet = batched(2000, seed=11)
        adjust = {"samples": sheet, "adjust": ["batch"]}
        yield {
            "test": test,
            "innocent": share(data, triples, test),
            "innocent, adjusted": share(data, triples, test, **adjust),
        } | {
            f"+{switch}, {name}": share(
                *batched(2000, seed=11, batch=on, switch=switch)[:2], test, **how
            )
            for switch in (0.5, 0.7)
            for name, on, how in (("no batch", False, {}), ("adjusted", True, adjust))
        }


def other_subject(folder):
    """fMRI with Z from another subject, by --groups: share of 1,500 triples with p <= 0.01."""
    bold = tf.read_data(folder / "fmri/bold.tsv.gz", samples_in="rows")
    others = pd.DataFrame(np.roll(bold.to_numpy(), 1200, axis=0), bold.index).add_prefix("other")
    rng = np.random.default_rng(11)
    triples = {
        (*rng.choice(bold.columns, 2, replace=False), rng.choice(others.columns))
        for _ in range(1500)
    }
    design = {"samples": folder / "fmri/samples.tsv", "groups": "subject"}
    for test in TESTS:
        yield {"test": test, "share": share(bold.join(others), sorted(triples), test, **design)}


def chosen_null(data):
    table = load_table(data, TableOptions())
    design = Design(np.empty((0, len(data))), Dependence())
    return settle_null(table, table.variables, design, Settings(), [], []).null


def null_choice():
    """Share of 20 data sets for which --null auto chooses shift."""
    kinds = {
        f"{g} sorted groups": lambda n, v, s, g=g: sorted_groups(n, v, g, seed=s)
        for g in (2, 5, 20)
    }
    kinds |= {f"AR(1) at {c}": lambda n, v, s, c=c: autoregressive(n, v, c, s) for c in (0.3, 0.9)}
    kinds["slow drift under noise"] = lambda n, v, s: (
        0.1 * autoregressive(n, v, 0.995, s) + autoregressive(n, v, 0, s + 1000)
    )
    for name, make in kinds.items():
        yield {"data": name} | {
            f"{n} x {v}": np.mean([chosen_null(make(n, v, s)) == "shift" for s in range(100, 120)])
            for n, v in ((151, 50), (400, 3), (400, 20), (3000, 10))
        }
    for name, preset in PRESETS.items():
        yield {
            "data": f"model, {name}",
            "3000 x 10": float(chosen_null(preset.simulate(preset.network(0))) == "shift"),
        }


def many_conditions():
    """The mean r that a batch leaves under --hidden-factors 1, among random markers; 5 seeds."""
    for markers in (1, 20, 300, 3000):
        runs = [
            timed(partial(tf.mine, data, edges, hidden_factors=1, quiet=True, **options))
            for data, edges, options in (with_markers(markers, seed) for seed in range(100, 105))
        ]
        yield {
            "markers": markers,
            "r": np.mean([result.triples["r"].mean() for result, _ in runs]),
            "shift null": np.mean([result.settings["null"] == "shift" for result, _ in runs]),
            "seconds": np.median([seconds for _, seconds in runs]),
        }


def real_null_choice(folder):
    """What --null auto chooses."""
    tumours = tf.read_data(folder / "breast/discovery.tsv.gz", samples_in="rows")
    subtype = pd.read_csv(folder / "breast/samples.tsv", sep="\t", index_col=0)["subtype"]
    by_subtype = tumours.loc[subtype[tumours.index].sort_values(kind="stable").index]
    bold = tf.read_data(folder / "fmri/bold.tsv.gz", samples_in="rows")
    for name, data in (("tumours by subtype", by_subtype), ("fMRI", bold)):
        yield {"data": name, "null": chosen_null(data)}


def delays():
    """25 planted triples that act 10 samples late, in 3 seeds; the paper's test on the first."""
    for seed in range(100, 103):
        net, series = delayed_model(seed)
        for test in ("score", "KSG") if seed == 100 else ("score",):
            # The shift null is slow, so the paper's test gets only the planted triples.
            triples = None if test == "score" else [row[:3] for row in net.regulators]
            options = {"edges": net.edges, "fdr": 0.05}
            if test != "score":
                options = {"n_null": 200, "p_max": 0.005}
            row = {"seed": seed, "test": test}
            for name, lags in (("no lags", None), ("lags 0:20", range(21))):
                hits = tf.mine(
                    series, triples=triples, lags=lags, quiet=True, **options, **TESTS[test]
                ).hits
                true = hits[planted_sign(hits, net) != 0]
                row[name] = len(true)
            yield row | {"lag within 2": int((abs(true["lag"] - 10) <= 2).sum())}


def lag_cost():
    """Whole processes on the delayed model, with --keep significant."""
    net, series = delayed_model(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        series.to_parquet(folder / "data.parquet")
        (folder / "edges.tsv").write_text("".join(f"{x}\t{y}\n" for x, y in net.edges))
        (folder / "one.tsv").write_text("\t".join(net.edges[0]))
        for test, edges in (("score", "edges.tsv"), ("trim", "one.tsv")):
            words = [
                *COMMAND,
                "mine",
                folder / "data.parquet",
                "--edges",
                folder / edges,
                "--test",
                test,
            ]
            words += [
                "--keep",
                "significant",
                "--no-report",
                "--overwrite",
                "--out",
                folder / "out",
            ]
            (one, small), (many, large) = (
                run_process(*words, "--lags", lags) for lags in ("1", "1:20")
            )
            yield {
                "test": test,
                "one lag (s)": one,
                "20 lags, times": many / one,
                "memory, times": large / small,
            }


if __name__ == "__main__":
    main(
        __doc__,
        [batches, null_choice, many_conditions, delays, lag_cost],
        [other_subject, real_null_choice],
    )
