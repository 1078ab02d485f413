"""The experiments of Niedostatek et al. at full size, with their permutation null."""

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

import trim_fast as tf
from common import main
from synthetic import first_stage, planted_sign
from trim_fast._model.presets import PRESETS

AS_PUBLISHED = {"null": "permutation", "n_null": 1000}
SEEDS = range(5)
FOCUS = [f"HOX{cluster}{number}" for cluster in "AB" for number in range(1, 10)] + ["PBX3", "MEIS1"]
STAGES = ("tested", "significant", "gaussian", "top", "hits")


def ranking(preset, **parameters):
    """Medians and ranges over the seeds."""
    rows = []
    for seed in SEEDS:
        net = PRESETS[preset].network(seed)
        series = PRESETS[preset].simulate(net, seed=seed, **parameters)
        triples = first_stage(series, net.edges, **AS_PUBLISHED)
        score = tf.score(triples, net)
        best = triples.loc[triples.groupby(["x", "y"])["theta_sigma"].idxmax()]
        # The effect needs no null, so few draws will do.
        true = tf.mine(
            series, triples=[r[:3] for r in net.regulators], n_null=2, quiet=True
        ).triples
        signs = true["effect"].map({"positive": 1, "negative": -1})
        rows.append(
            {
                "AUROC": score.auroc,
                "average precision": score.average_precision,
                "first on its edge": (planted_sign(best, net) != 0).sum(),
                "right sign": (signs == planted_sign(true, net)).mean(),
            }
        )
    table = pd.DataFrame(rows)
    return {
        name: f"{values.median():.3g} ({values.min():.3g} to {values.max():.3g})"
        for name, values in table.items()
    }


def ten_node():
    """Ranking by theta_sigma on the 10-node network."""
    for alpha, gamma in ((0.05, 0.01), (0.01, 0.01), (0.05, 0.05)):
        yield {"alpha": alpha, "gamma": gamma, **ranking("ten-node", alpha=alpha, gamma=gamma)}


def random_ranking():
    """Ranking by theta_sigma on the random network."""
    yield ranking("random")


def random_pipeline():
    """The whole pipeline on the random network, with and without triadic interactions."""
    for regulators in (25, 0):
        net = tf.TriadicNetwork.random(n_regulators=regulators)
        series = PRESETS["random"].simulate(net)
        for null in ("permutation", "shift"):
            result = tf.mine(series, net.edges, null=null, n_null=1000, quiet=True)
            yield {
                "planted": regulators,
                "null": null,
                **{stage: result.counts[stage] for stage in STAGES},
                "true hits": (planted_sign(result.hits, net) != 0).sum(),
                "bystanders": result.counts["bystanders"],
            }


def tables(folder):
    """Differences from the 100 published rows; relative for the thetas, which are random."""
    path = folder / "aml/published.tsv"
    ours = tf.mine(folder / "aml/expression.tsv", triples=path, quiet=True).triples
    both = pd.read_csv(path, sep="\t").merge(ours, on=["x", "y", "z"], suffixes=("_paper", ""))
    for name in ("cmi", "sigma", "s", "theta_sigma", "theta_range"):
        error = (both[name] - both[f"{name}_paper"]).abs()
        if name.startswith("theta"):
            error /= both[f"{name}_paper"]
        yield {
            "column": name,
            "within 1e-6": (error <= 1e-6).sum(),
            "within 1e-5": (error <= 1e-5).sum(),
            "median": error.median(),
            "largest": error.max(),
        }


def leukaemia(folder):
    """Both selections of the AML data, without the 50 genes that have the worst outliers."""
    data = tf.read_data(folder / "aml/expression.tsv", samples_in="columns")
    edges = tf.read_network(folder / "aml/ppi.tsv")
    published = pd.read_csv(folder / "aml/published.tsv", sep="\t")
    selections = {
        "tree": {"edges": edges, "spanning_tree": True, "min_distance": 4},
        "hox": {"edges": edges, "focus": FOCUS},
        "hox, all pairs": {"focus": FOCUS},
    }
    for name, selection in selections.items():
        result = tf.mine(data, drop_outliers=50, quiet=True, **selection, **AS_PUBLISHED)
        theirs = published[published["table"] == name.split(",")[0]]
        listed = tf.TriadicNetwork(
            {tuple(sorted(edge)) for edge in zip(theirs["x"], theirs["y"], strict=True)},
            [(x, y, z, 1) for x, y, z in theirs[["x", "y", "z"]].itertuples(index=False)],
        )
        top = result.hits.head(50)
        gaussian = np.array(
            [list(gaussian_thetas(data, row)) for row in top[["x", "y", "z"]].to_numpy()]
        )
        yield {
            "selection": name,
            **{stage: result.counts[stage] for stage in STAGES},
            "published: tested": (planted_sign(result.triples, listed) != 0).sum(),
            "published: significant": (
                planted_sign(result.triples.query("p_sigma <= 0.001"), listed) != 0
            ).sum(),
            "published: hits": (planted_sign(result.hits, listed) != 0).sum(),
            "tau": kendalltau(top["theta_sigma"], top["theta_range"]).statistic,
            "tau, Gaussian": kendalltau(*gaussian.T).statistic,
        }


def gaussian_thetas(data, names):
    """Theta of sigma and of range against the Gaussian null."""
    for statistic in ("sigma", "range"):
        triple = tf.examine(*(data[name] for name in names), statistic=statistic, **AS_PUBLISHED)
        draws = triple.gaussian_draws
        yield (getattr(triple, statistic) - draws.mean()) / draws.std()


if __name__ == "__main__":
    main(__doc__, [ten_node, random_ranking, random_pipeline], needing_data=[tables, leukaemia])
