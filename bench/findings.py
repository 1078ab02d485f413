"""What docs/findings.md says. Each section runs that page's commands, and redraws its figure."""

import re
import shlex
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import findings_figures as figures
import trim_fast as tf
from common import COMMAND, main
from trim_fast._results.factors import factor_lines
from trim_fast._results.result import store_of

PAGE = Path(__file__).parents[1] / "docs/findings.md"
MAT, LEU2 = 201_166, 100_213  # the bases of their markers on chromosome 3
POLARISERS = ["pol_1", "pol_2", "angle_1", "angle_2"]
BEHIND_THEM = ["ir_3", "vis_3"]
ADULT = 18
BEST = 200


def commands(name):
    """The words after ``trim-fast`` in the page's block that reads this data set."""
    blocks = re.findall(r"```sh\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    [block] = [block for block in blocks if f" {name}/" in block]
    return [shlex.split(line)[1:] for line in block.replace("\\\n", " ").splitlines()]


@contextmanager
def outputs(folder, name):
    """Runs the commands beside a link to the data, and gives the --out of each."""
    with tempfile.TemporaryDirectory() as work:
        Path(work, name).symlink_to(folder.resolve() / name)
        for words in commands(name):
            subprocess.run([*COMMAND, *words], cwd=work, check=True, stdout=subprocess.DEVNULL)
        yield [Path(work, words[words.index("--out") + 1]) for words in commands(name)]


def table(path):
    return pd.read_csv(path, sep="\t", index_col=0)


def undoubted(result):
    return result.hits[result.hits["doubt"].isna()]


def facts(result, top, **own):
    """As rows, after those that every run has."""
    shared = {
        "triples": result.counts["tested"],
        "hits": len(result.hits),
        "without a doubt": len(undoubted(result)),
        "drawn": f"{top['z']} on {top['x']} - {top['y']}, q {top['q']:.2g}",
    }
    return [{"what": what, "value": value} for what, value in (shared | own).items()]


def by_allele(data, markers, hit):
    """The hit's triple, and what it gives at each allele."""
    x, y = data[hit["x"]], data[hit["y"]]
    triple = tf.examine(x, y, hit["z"], regulator_data=markers, test="score")
    return triple, {"correlation by allele": triple.intervals["level"].round(2).tolist()}


def near(hits, base, reach):
    bases = hits["z"].str.extract(r"c3_(\d+)")[0].astype(float)
    return ((bases - base).abs() <= reach).sum()


def yeast(folder):
    """The mating-type locus in a cross of 112 segregants."""
    data, markers = (table(folder / f"yeast/{name}.tsv") for name in ("expression", "genotypes"))
    with outputs(folder, "yeast") as [out]:
        result = tf.load(out)
        hits = undoubted(result)
        best = hits.iloc[0]
        triple, levels = by_allele(data, markers, best)
        assert near(hits.head(1), MAT, 10_000) == 1, "The figure would mislabel its peak."
        figures.yeast(out, triple)
        receptors = data[["STE2", "STE3"]].groupby(markers[best["z"]]).mean().round(1)
        own = {
            "STE2 (type a) and STE3 (alpha) by allele": receptors.to_numpy().tolist(),
            "without a doubt, within 10 kb of MAT": near(hits, MAT, 10_000),
            "hits within 50 kb of LEU2": near(result.hits, LEU2, 50_000),
        }
        return facts(result, best, **levels, **own)


def arabidopsis(folder):
    """The loci AOP and MAM in a cross of 403 lines."""
    data, markers, places = (
        table(folder / f"arabidopsis/{name}.tsv") for name in ("metabolites", "genotypes", "map")
    )
    with outputs(folder, "arabidopsis") as [out]:
        result = tf.load(out)
        hits = undoubted(result)
        triple, levels = by_allele(data, markers, hits.iloc[0])
        figures.arabidopsis(result.triples.groupby("z")["p_score"].min(), places, triple)
        own = {
            f"without a doubt at {z} (chromosome {places['Chr'][z]:.0f}, "
            f"{places['CR_cM'][z]} cM)": count
            for z, count in hits["z"].value_counts().items()
        }
        doubts = result.hits["doubt"].value_counts().to_dict()
        return facts(result, hits.iloc[0], **levels, **own, **doubts)


def nhanes(folder):
    """Age on height and weight in 10,537 people."""
    data = table(folder / "nhanes/survey.tsv")
    triple = tf.examine(data["Height"], data["Weight"], data["Age"], test="score")
    figures.nhanes(triple, ADULT)
    with outputs(folder, "nhanes") as [out]:
        result = tf.load(out)
        hit = result.hits.query("x == 'Height' and y == 'Weight' and z == 'Age'").iloc[0]
        plain = data.groupby(data["Age"] >= ADULT)[["Height", "Weight"]].corr()
        own = {
            "its doubt": hit["doubt"],
            "its rank by p": (result.hits["p_score"] <= hit["p_score"]).sum(),
            "its cuts": [hit["z_low"], hit["z_high"]],
            "its correlations": triple.intervals["level"].round(2).tolist(),
            "Pearson's r, children and adults": plain["Weight"][::2].round(2).tolist(),
            "best hit": "{z} on {x} - {y}".format(**result.hits.iloc[0]),
        }
        return facts(result, hit, **own)


def tunnel(folder):
    """Two polarisers in front of one of three light sensors."""
    data = table(folder / "light_tunnel/measurements.tsv").T
    with outputs(folder, "light_tunnel") as [out]:
        result = tf.load(out)
        hits = undoubted(result)
        best = hits.iloc[0]
        polariser = hits["z"].isin(POLARISERS)
        behind = hits[["x", "y"]].isin(BEHIND_THEM).any(axis=1)
        regulators = {
            "polariser, right edge": (polariser & behind).sum(),
            "polariser, wrong edge": (polariser & ~behind).sum(),
            "colour": hits["z"].isin(["red", "green", "blue"]).sum(),
            "sensor": hits["z"].str.match("ir_|vis_|current").sum(),
        }
        triple = tf.examine(*(data[best[end]] for end in "xyz"), test="score")
        figures.tunnel(triple, regulators)
        own = {
            "its cuts": [best["z_low"], best["z_high"]],
            "its correlations": triple.intervals["level"].round(2).tolist(),
            "second hit": "{z} on {x} - {y}".format(**hits.iloc[1]),
        }
        return facts(result, best, **own, **regulators)


def holds_with_factors(folder, hits, factors):
    """Whether each hit replicates by the rule of ``replicate``, if the new table has factors."""
    ends = ["x", "y", "z"]
    design = {"samples": folder / "breast/samples.tsv", "adjust": ["cohort"], "test": "score"}
    design |= {"triples": hits[ends], "hidden_factors": factors, "quiet": True}
    new = hits.merge(tf.mine(folder / "breast/validation.tsv.gz", **design).triples, on=ends)
    score = new["trend"].where(new["measure"] == "trend", new["bend"])
    return score * np.sign(new["effect_first"]) >= stats.norm.isf(0.05)


def breast(folder):
    """All triples of 1,137 tumours, with and without their hidden factors, in 767 others."""
    with outputs(folder, "breast") as (first, again, _, adjusted_again):
        result = tf.load(first)
        factors = result.factors.shape[1]
        print(
            f"{result.counts['tested']:,} triples", *factor_lines(store_of(result).record), sep="\n"
        )
        hits, adjusted = (
            pd.read_csv(out / "replication.tsv", sep="\t", low_memory=False)
            for out in (again, adjusted_again)
        )
    doubted = hits[hits["doubt"] == "factors"]
    best = doubted.nsmallest(BEST, "p_first")
    drawn = {
        f"{len(doubted):,} doubted for the factors": doubted["replicated"],
        f"the best {BEST} of those": best["replicated"],
        f"the same {BEST}, factors removed": holds_with_factors(folder, best, factors),
        f"{hits['doubt'].isna().sum()} without a doubt": hits["replicated"][hits["doubt"].isna()],
        f"{len(adjusted)} found with factors removed": adjusted["replicated"],
    }
    figures.breast({name: again.mean() for name, again in drawn.items()})
    others = {
        "all of the first run": hits["replicated"],
        f"the same {BEST}, with 0 factors (a control)": holds_with_factors(folder, best, 0),
    }
    for name, again in (drawn | others).items():
        yield {"hits": name, "count": len(again), "replicated": again.sum(), "share": again.mean()}


if __name__ == "__main__":
    main(__doc__, [], [yeast, arabidopsis, nhanes, tunnel, breast])
