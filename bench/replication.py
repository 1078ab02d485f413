"""Whether hits hold in other samples, and how many seem to by chance."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import trim_fast as tf
from common import COMMAND, main, run_process

REGULATORS = 8
SHUFFLES = 5


def breast(folder):
    """Hits of the discovery cohorts in the validation cohorts, and with each gene shuffled."""
    discovery, validation = (folder / f"breast/{n}.tsv.gz" for n in ("discovery", "validation"))
    sheet = ("--samples", folder / "breast/samples.tsv")
    other = tf.read_data(validation, samples_in="rows")
    with tempfile.TemporaryDirectory() as name:
        first, second, listed = (Path(name) / part for part in ("first", "second", "z.txt"))
        listed.write_text("\n".join(other.columns[:: other.shape[1] // REGULATORS][:REGULATORS]))
        design = ("--test", "score", "--adjust", "cohort", "--regulators", listed, "--fdr", 0.05)
        mining, _ = run_process(*COMMAND, "mine", discovery, *sheet, *design, "--out", first)
        again, _ = run_process(*COMMAND, "replicate", first, validation, *sheet, "--out", second)
        table, result = pd.read_csv(second / "replication.tsv", sep="\t"), tf.load(first)
    yield {
        "new table": "as it is",
        "hits": len(table),
        "replicated": table["replicated"].mean(),
        "of the best 200": table["replicated"][:200].mean(),
        "mine (s)": mining,
        "replicate (s)": again,
    }
    shuffled = (
        pd.DataFrame(
            np.random.default_rng(seed).permuted(other, axis=0), other.index, other.columns
        )
        for seed in range(SHUFFLES)
    )
    found = np.array(
        [tf.replicate(result, s, samples=sheet[1]).table["replicated"] for s in shuffled]
    )
    yield {
        "new table": f"shuffled, mean of {SHUFFLES}",
        "hits": len(table),
        "replicated": found.mean(),
        "of the best 200": found[:, :200].mean(),
        "least": found.mean(axis=1).min(),
        "most": found.mean(axis=1).max(),
    }


if __name__ == "__main__":
    main(__doc__, [], [breast])
