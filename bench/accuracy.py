"""How often the tests are right: false positives, power, false discoveries and bystanders."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import trim_fast as tf
from common import main, timed
from synthetic import (
    SCENARIOS,
    as_set,
    autoregressive,
    first_stage,
    mostly_zeros,
    planted,
    planted_sign,
    scenario_sets,
)
from trim_fast._model.presets import PRESETS


def time_series():
    """Triples with p <= 0.01 in 3,000 autocorrelated samples."""
    cases = {}
    for regulators in (0, 25):
        net = tf.TriadicNetwork.random(n_regulators=regulators)
        series = PRESETS["random"].simulate(net, burn_in=1350, thin=5)
        cases[f"random network, {regulators} planted"] = series, net
    independent = autoregressive(3000, 40)
    pairs = tf.TriadicNetwork([(i, (i + step) % 40) for i in range(40) for step in (1, 2)])
    cases["independent AR(1), 0.9"] = independent, pairs
    for name, (series, net) in cases.items():
        for null in ("auto", "permutation"):
            triples = first_stage(series, net.edges, null=null)
            true, low = planted_sign(triples, net) != 0, triples["p_sigma"] <= 0.01
            yield {
                "data": name,
                "null": triples["null"][0],
                "triples": len(triples),
                "share of unplanted": low[~true].mean(),
                "planted": low[true].sum(),
                "planted at 0.001": (triples["p_sigma"][true] <= 0.001).sum(),
            }


def ties():
    """Triples with p <= 0.01 in counts with 90% zeros and an independent Z."""
    for missing in (0, 0.1):
        for estimator in ("ksg", "copula"):
            triples = first_stage(*mostly_zeros(300, 160, missing), estimator=estimator)
            share = (triples["p_sigma"] <= 0.01).mean()
            yield {
                "missing": missing,
                "estimator": estimator,
                "triples": len(triples),
                "share": share,
            }


def interaction_p(x, y, z):
    """The t-test of the product term in y ~ 1 + x + z + x z."""
    design = np.column_stack([np.ones_like(x), x, z, x * z])
    coefficients, (squares,), *_ = np.linalg.lstsq(design, y, rcond=None)
    freedom = len(x) - 4
    error = np.sqrt(squares / freedom * np.linalg.inv(design.T @ design)[3, 3])
    return 2 * stats.t.sf(abs(coefficients[3]) / error, freedom)


def power():
    """The share of 2,000 data sets of 151 samples with p <= 0.01."""
    for name in SCENARIOS:
        data, triples = scenario_sets(name, 2000)
        p = {
            "KSG": first_stage(data, triples=triples)["p_sigma"],
            "copula": first_stage(data, triples=triples, estimator="copula")["p_sigma"],
            "MINDy": first_stage(data, triples=triples, statistic="mindy")["p_mindy"],
            "regression": np.array([interaction_p(*data[list(t)].to_numpy().T) for t in triples]),
        }
        yield {"data": name, **{method: (values <= 0.01).mean() for method, values in p.items()}}


def false_discoveries(seeds=40):
    """--fdr 0.05 on 100 edges x 125 regulators, from 1,000 draws: means over 40 seeds."""
    for strong in (50, 0):
        runs = pd.DataFrame([fdr_run(strong, seed) for seed in range(seeds)])
        yield {"planted": strong, **runs.mean(), "its standard error": runs["false share"].sem()}


def fdr_run(strong, seed):
    data, edges, regulators, truth = planted(100, 125, strong, seed=seed)
    options = {"regulators": regulators, "n_null": 1000, "seed": seed, "quiet": True}
    found = as_set(tf.mine(data, edges, fdr=0.05, **options).hits)
    return {
        "true hits": len(found & truth),
        "false hits": len(found - truth),
        "false share": len(found - truth) / max(1, len(found)),
    }


def fdr_time():
    """--fdr 0.05 against the plain run, with 20 planted among 600 edges x 500 regulators."""
    data, edges, regulators, _ = planted(600, 500, 20)
    run = partial(tf.mine, data, edges, regulators=regulators, quiet=True)
    yield {"time / plain run": timed(partial(run, fdr=0.05))[1] / timed(run)[1]}


def bystanders():
    """Hits on the 10-node network at the paper's size, and how many are marked."""
    net = tf.TriadicNetwork.ten_node()
    for seed in range(5):
        series = PRESETS["ten-node"].simulate(net, seed=seed)
        result = tf.mine(series, net.edges, n_null=1000, quiet=True)
        hits, ranking = result.hits, tf.score(result, net)
        true, marked = planted_sign(hits, net) != 0, hits["explained_by"].notna()
        yield {
            "seed": seed,
            "null": result.settings["null"],
            "true hits": true.sum(),
            "true marked": marked[true].sum(),
            "other hits": (~true).sum(),
            "others marked": marked[~true].sum(),
            "AUROC": ranking.auroc,
        }


if __name__ == "__main__":
    main(__doc__, [time_series, ties, power, false_discoveries, fdr_time, bystanders])
