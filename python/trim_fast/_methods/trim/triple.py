"""One triple in full: its numbers, and what lies behind them."""

import html
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._base.text import printable
from trim_fast._methods.rows import to_table
from trim_fast._methods.trim.gaussian import gaussian_p
from trim_fast._methods.trim.pipeline import describe
from trim_fast._methods.trim.scan import scan, scored_rows
from trim_fast._options.settings import STATISTICS
from trim_fast._study import Study

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Triple:
    """What ``examine`` returns: the columns of a result as attributes, and the details below."""

    __module__ = "trim_fast"

    x: str
    y: str
    z: str
    n: int
    mi: float
    cmi: float
    sigma: float
    t: float
    range: float
    theta_sigma: float
    theta_t: float
    theta_range: float
    p_sigma: float
    p_t: float
    p_range: float
    n_null: int
    q: float
    p_gaussian: float
    s: float
    z_low: float
    z_high: float
    effect: str
    explained_by: str | None
    hit: bool
    mindy: float = np.nan
    theta_mindy: float = np.nan
    p_mindy: float = np.nan

    estimator: str
    statistic: str
    null: str
    profile: Floats  # one value for each bin
    samples: pd.DataFrame  # columns x, y, z: the complete samples in ascending order of Z
    intervals: pd.DataFrame  # the tree's leaves: start_bin, stop_bin, z_from, z_to, level
    null_draws: pd.DataFrame  # one column for each statistic
    null_profiles: Floats  # the first 200 draws x bins
    gaussian_draws: Floats  # of the chosen statistic

    def __repr__(self) -> str:
        statistic = self.statistic
        lines = [
            f"{self.z} on the edge {self.x} - {self.y}: {'a hit' if self.hit else 'not a hit'}",
            f"  {self.n:,} samples in {len(self.profile)} bins; "
            f"mi {self.mi:.3f}, cmi {self.cmi:.3f} nats",
            *(
                f"  {name} {getattr(self, name):.3f}, theta {getattr(self, f'theta_{name}'):.2f}, "
                f"p {getattr(self, f'p_{name}'):.2g}"
                for name in self.null_draws.columns
            ),
            f"  {self.n_null:,} {self.null} draws; "
            f"Gaussian null for {statistic}: p {self.p_gaussian:.2g}",
            f"  effect {self.effect}, S {self.s:.3f}, cuts: "
            + (", ".join(f"{cut:.4g}" for cut in self.intervals["z_from"].iloc[1:]) or "none"),
        ]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def examine_in(
    study: Study, x: str, y: str, z: str, threads: int, most_draws: int, **known: Any
) -> Triple | None:
    """None if the triple has too few complete samples. ``known`` overrides columns."""
    settings = study.settings
    numbers = [study.names.index(name) for name in (x, y, z)]
    triples = np.array([[*sorted(numbers[:2]), numbers[2]]], np.int32)
    outcomes, (trace,) = scan(study, triples, range(most_draws), threads, trace=True)
    if not outcomes["tested"][0]:
        return None
    rows = scored_rows(triples, outcomes, settings)
    gaussian: list[Floats] = []
    rows["p_gaussian"] = gaussian_p(study, rows, most_draws, threads, gaussian)
    segments = describe(study, rows[0], trace)
    rows["q"] = p = rows[f"p_{settings.statistic}"]
    significant = settings.passes(np.maximum(p, rows["p_gaussian"]), rows["n"])
    rows["hit"] = significant & (rows["s"] > settings.min_s)

    columns = to_table(rows, study.names, settings).to_pylist()[0] | known | {"x": x, "y": y}
    for name in ("z_low", "z_high"):
        columns[name] = np.nan if columns[name] is None else columns[name]
    values = study.values[numbers][:, trace["rows"]]
    cuts = segments.cuts(values[2])
    intervals = {
        "start_bin": segments.bounds[:-1],
        "stop_bin": segments.bounds[1:],
        "z_from": [values[2, 0], *cuts],
        "z_to": [*cuts, values[2, -1]],
        "level": segments.levels,
    }
    draws = pd.DataFrame(trace["draws"].reshape(-1, len(STATISTICS)), columns=list(STATISTICS))
    return Triple(
        **columns,
        estimator=settings.estimator,
        statistic=settings.statistic,
        null=settings.null,
        profile=trace["profile"],
        samples=pd.DataFrame(
            values.T, index=trace["rows"].astype(np.int64), columns=["x", "y", "z"]
        ),
        intervals=pd.DataFrame(intervals),
        null_draws=draws[list(settings.statistics)],
        null_profiles=trace["null_profiles"].reshape(-1, len(trace["profile"])),
        gaussian_draws=np.concatenate(gaussian, axis=1)[0],
    )
