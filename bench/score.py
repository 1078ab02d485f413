"""How often the score test is right: power, false positives, and findings that hold up."""

import numpy as np
import pandas as pd
from scipy import stats

import trim_fast as tf
from common import main
from score_cases import (
    CASES,
    compiled,
    donor_p,
    doubted_as_curve,
    drawn,
    fisher_p,
    heavy_pair,
    light_tunnel,
    mined,
    p_values,
)
from synthetic import correlated, first_stage, planted_sign
from trim_fast._model.presets import PRESETS

CLOSE = {"burn_in": 1350, "thin": 5}  # 3,000 samples 0.05 apart
RANKED = {"fdr": 1e-30}  # where only the ranking is wanted, hardly a triple takes the later steps


def power():
    """The share of 4,000 data sets with p <= 0.01, and of those, what is doubted as a curve."""
    for name in CASES:
        row = {"data": name}
        for n in (30, 151, 3000):
            p = [p_values(*drawn(name, 1000, n, seed)) for seed in range(4)]
            row[f"n = {n}"] = np.mean(np.less_equal(p, 0.01))
        strong = row["n = 151"] > 0.5
        yield row | {
            "doubted at 151": doubted_as_curve(*drawn(name, 4000, 151, 0)) if strong else None
        }


def far_tail(folder):
    """Null triples with the leukaemia genes' correlations: how often p is small, over its due."""
    genes = tf.read_data(folder / "aml/expression.tsv").to_numpy().T
    n, levels, rng = genes.shape[1], (1e-4, 1e-5, 1e-6), np.random.default_rng(0)
    mixing, nodes = stats.zscore(genes, axis=1), np.arange(200)
    for name in ("Gaussian", "Student's t, 4 degrees of freedom"):
        tails, total = [], 0
        for _ in range(50):
            values = rng.choice(mixing, len(nodes), replace=False) @ rng.normal(size=(n, n))
            if name != "Gaussian":
                values /= np.sqrt(rng.chisquare(4, n))
            regulators = np.column_stack([nodes, 0 * nodes])
            found = compiled(values).scan(regulators, nodes, len(nodes), [], [], 0, levels[0], 0)
            tails.append(found.tail)
            total += found.tested
        p = np.concatenate(tails)
        yield {"data": name, "triples": total} | {
            f"{a:g}": (p <= a).sum() / total / a for a in levels
        }


def random_network():
    """The share of unplanted triples with p <= 0.01, and the planted that --fdr 0.05 finds."""
    for planted, spacing in ((0, {}), (0, CLOSE), (25, {}), (25, CLOSE)):
        for seed in range(3):
            net = tf.TriadicNetwork.random(n_regulators=planted, seed=seed)
            result = mined(
                PRESETS["random"].simulate(net, seed=seed, **spacing), net.edges, fdr=0.05
            )
            others = result.triples["p_score"][planted_sign(result.triples, net) == 0]
            true = planted_sign(result.hits, net) != 0
            yield {
                "planted": planted,
                "apart": 0.05 if spacing else 0.25,
                "seed": seed,
                "share": (others <= 0.01).mean(),
                "found": true.sum(),
                "other hits": (~true).sum(),
                "of those, marked": result.hits["explained_by"][~true].notna().sum(),
            }


def bystanders():
    """Hits on the 10-node network, and how many are marked. Bystanders share a true one's edge."""
    net = tf.TriadicNetwork.ten_node()
    regulated = {frozenset(row[:2]) for row in net.regulators}
    for seed in range(5):
        hits = mined(PRESETS["ten-node"].simulate(net, seed=seed), net.edges).hits
        true, marked = planted_sign(hits, net) != 0, hits["explained_by"].notna()
        beside = ~true & [frozenset(edge) in regulated for edge in hits[["x", "y"]].to_numpy()]
        yield {
            "seed": seed,
            "true": true.sum(),
            "true marked": marked[true].sum(),
            "bystanders": beside.sum(),
            "marked": marked[beside].sum(),
            "on other edges": (~true & ~beside).sum(),
        }


def conditions():
    """The share of 4,000 data sets with p <= 0.01, for a condition as Z."""
    rng = np.random.default_rng(0)
    for first, second in ((30, 30), (50, 50), (100, 100), (150, 50), (300, 300)):
        level = np.arange(first + second) >= first
        x, noise = rng.normal(size=(2, 4000, len(level)))
        row = {"samples": f"{first} + {second}"}
        for low, high in ((0, 0.5), (0.4, 0.7)):
            y = correlated(x, noise, np.where(level, high, low))
            row[f"{low} to {high}"] = (
                p_values(x, y, level, condition=True, levels=2) <= 0.01
            ).mean()
            row[f"Fisher, {low} to {high}"] = (fisher_p(x, y, level) <= 0.01).mean()
        x, y = heavy_pair(4000, len(level), rng)
        five = np.arange(len(level)) % 5
        yield row | {
            "none, heavy tails": (p_values(x, y, level, condition=True, levels=2) <= 0.01).mean(),
            "Fisher, heavy": (fisher_p(x, y, level) <= 0.01).mean(),
            "none, five levels": (p_values(x, y, five, condition=True, levels=5) <= 0.01).mean(),
        }


def donors():
    """The share of 3,000 data sets with p <= 0.01, for a genotype as Z."""
    cases = {f"{count} of 40 cells": [40] * count for count in (8, 12, 30)}
    cases["30 of 5 to 1,500 cells"] = [1500, *range(5, 63, 2)]
    for name, sizes in cases.items():
        yield {"donors": name} | {
            f"{effect} an allele": (donor_p(3000, sizes, effect, 0) <= 0.01).mean()
            for effect in (0, 0.2)
        }


def _at_lags(name, result):
    p = result.triples["p_score"]
    return {"data": name, "rows": len(p), "share": (p <= 0.01).mean(), "hits": len(result.hits)}


def null_lags(folder):
    """21 lags without any modulation: the share of rows with p <= 0.01, and hits at --fdr 0.05."""
    options = {"lags": range(21), "fdr": 0.05}
    for seed in range(5):
        net = tf.TriadicNetwork.random(n_regulators=0, seed=seed)
        series = PRESETS["random"].simulate(net, seed=seed)
        result = mined(series, net.edges, regulators=series.columns[:20], **options)
        yield _at_lags(f"model, seed {seed}", result)
    bold = tf.read_data(folder / "fmri/bold.tsv.gz", samples_in="rows")
    options |= {"samples": folder / "fmri/samples.tsv", "groups": "subject"}
    for step in range(1, 7):
        rng = np.random.default_rng(step)
        edges = rng.permutation(bold.columns).reshape(-1, 2).tolist()
        others = np.roll(bold.to_numpy(), 1200 * step, axis=0)[
            :, rng.permutation(bold.shape[1])[:20]
        ]
        others = pd.DataFrame(others, bold.index).add_prefix("other")
        result = mined(bold.join(others), edges, regulators=others.columns, **options)
        yield _at_lags(f"fMRI, Z from {step} subjects on", result)


def tunnel(folder):
    """The light tunnel, at p <= 0.001."""
    true, controls = light_tunnel(folder)
    yield {
        "of 6 known": (true <= 0.001).sum(),
        "their largest p": true.max(),
        "of 92 controls": (controls <= 0.001).sum(),
    }


def _tumours(folder):
    files = (folder / f"breast/{name}.tsv.gz" for name in ("discovery", "validation"))
    return [tf.read_data(path, samples_in="rows") for path in files]


def _best(triples, by, count):
    return triples.nsmallest(count, by, keep="first").reset_index(drop=True)


def replication(folder):
    """100 random genes: of the best 100 triples in one set of tumours, p <= 0.05 in another."""
    discovery, validation = _tumours(folder)
    for seed in range(3):
        genes = np.random.default_rng(seed).choice(discovery.columns, 100, replace=False)
        best = _best(mined(discovery[genes], **RANKED).triples, "p_score", 100)[["x", "y", "z"]]
        again = mined(validation[genes], triples=best).triples
        row = {"seed": seed, "score": (again["p_score"] <= 0.05).sum()}
        for estimator in ("ksg", "copula") if seed == 0 else ():
            found = first_stage(discovery[genes], estimator=estimator, n_null=200)
            best = found.nlargest(100, "theta_sigma")[["x", "y", "z"]]
            again = first_stage(validation[genes], triples=best, estimator=estimator)
            row[estimator] = (again["p_sigma"] <= 0.05).sum()
        yield row


def adjusted_replication(folder):
    """All edges, 60 regulators: of the best 200, the share that holds in other tumours.

    A few regulators fill the list, so it is given for 200 random choices, from one scan of all.
    """
    tables = _tumours(folder)
    sheet = pd.read_csv(folder / "breast/samples.tsv", sep="\t", index_col=0, na_filter=False)
    genes, rng = np.arange(tables[0].shape[1]), np.random.default_rng(0)
    choices = [genes[::8], *(rng.choice(genes, 60, replace=False) for _ in range(200))]
    for adjust, level in ((["cohort"], 1e-9), (["cohort", "subtype"], 1e-6)):
        discovery, validation = (
            compiled(t.to_numpy().T, covariates=pd.get_dummies(sheet.loc[t.index, adjust]).T)
            for t in tables
        )
        regulators = np.column_stack([genes, 0 * genes])
        found = discovery.scan(regulators, genes, len(genes), [], [], level, 0, 0).stored
        again = validation.test(np.column_stack([found[c] for c in ("x", "y", "z", "lag")]), 0)
        by_trend = 3 * stats.norm.sf(abs(found["bend"])) >= stats.norm.sf(abs(found["trend"]))
        first, second = (np.where(by_trend, t["trend"], t["bend"]) for t in (found, again))
        order = np.argsort(found["p_score"])
        holds = (np.sign(first) * second >= stats.norm.isf(0.05))[order]
        best = [holds[np.isin(found["z"][order], chosen)][:200] for chosen in choices]
        evenly, *shares = (part.mean() for part in best)
        yield {
            "adjusted for": " and ".join(adjust),
            "shortest list": min(map(len, best)),
            "every 8th gene": evenly,
            **{f"{q}th percentile": np.percentile(shares, q) for q in (10, 25, 50, 90)},
        }


if __name__ == "__main__":
    main(
        __doc__,
        [power, random_network, bystanders, conditions, donors],
        [far_tail, null_lags, tunnel, replication, adjusted_replication],
    )
