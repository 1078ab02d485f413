"""The doubts of the score test's hits, and the size of their change."""

import numpy as np

from common import main
from doubt_cases import (
    CURVE_CASES,
    DESIGNS,
    changes,
    coverage,
    curve_doubts,
    planted_tumours,
)
from score_cases import mined
from synthetic import planted_sign
from trim_fast._model.presets import PRESETS


def curves():
    """Of 2,000 data sets, those with p <= 0.01: the share that is doubted as a curve."""
    for name in CURVE_CASES:
        yield {"data": name} | {f"n = {n}": curve_doubts(name, 2000, n, 100) for n in (151, 1000)}


def intervals():
    """A change of 0.5 in 1,000 data sets: its mean estimate, and the coverage of its interval."""
    for design in DESIGNS:
        row = {"design": design}
        for n in (1000, 3000) if design in ("series", "counts") else (160, 400, 3000):
            rows = changes(design, 1000, n, 100)
            row |= {f"change at {n}": rows["change"].mean(), f"covered at {n}": coverage(rows)}
        yield row


def models():
    """The planted regulators of the model's networks, in 5 seeds."""
    for name, preset in PRESETS.items():
        for seed in range(100, 105):
            net = preset.network(seed)
            result = mined(preset.simulate(net, seed=seed), net.edges, fdr=0.05)
            true = planted_sign(result.hits, net) != 0
            doubts = result.hits["doubt"].fillna("none")
            yield {
                "network": name,
                "planted": len(net.regulators),
                "factors": result.factors.shape[1],
            } | {
                f"{title}: {kind}": int((doubts[which] == kind).sum())
                for title, which in (("true", true), ("other", ~true))
                for kind in ("none", "factors", "bystander", "curve")
            }


def planted(folder):
    """20 triples planted in the breast tumours, in 10 seeds."""
    for seed in range(100, 110):
        result, true = planted_tumours(folder, seed)
        own = result.hits["doubt"].isna().to_numpy()
        yield {
            "factors": result.factors.shape[1],
            "hits": len(own),
            "planted": true.sum(),
            "without a doubt": own.sum(),
            "of those, planted": (own & true).sum(),
            "share": (own & true).sum() / max(1, own.sum()),
        }


def known(folder):
    """The hits of the light tunnel's first polariser, by their doubt."""
    tunnel = mined(
        *(folder / "light_tunnel" / f for f in ("measurements.tsv", "edges.tsv")), fdr=0.05
    )
    own = tunnel.hits["z"] == "pol_1"
    doubts = tunnel.hits["doubt"][own].fillna("none").value_counts()
    yield {"best rank": np.argmax(own) + 1, **doubts}


if __name__ == "__main__":
    main(__doc__, [curves, intervals, models], [planted, known])
