"""One triple under TRIM: its numbers, and the draws behind them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trim_fast._methods.interface import Method
from trim_fast._methods.rows import queries
from trim_fast._methods.segments import segment
from trim_fast._methods.tally import Tally
from trim_fast._methods.trim.columns import STATISTICS, columns_for, statistics
from trim_fast._methods.trim.pipeline import run_steps
from trim_fast._methods.trim.scan import scan, scored_rows, values_of
from trim_fast._methods.triple import Description, Triple, with_columns
from trim_fast._study import Floats, Study, dependence_for


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
@with_columns(columns_for("sigma"))
class TrimTriple(Triple):
    estimator: str
    statistic: str
    null_draws: pd.DataFrame  # one column for each statistic
    null_profiles: Floats  # the first 200 draws x bins
    gaussian_draws: Floats  # of the chosen statistic

    def _describe(self) -> Description:
        name, bins, copula = self.statistic, len(self.profile), self.estimator == "copula"
        found = {
            s: [getattr(self, f"{k}{s}") for k in ("", "theta_", "p_")] for s in self.null_draws
        }
        gaussian = f"{self.p_gaussian:.2g}"
        observed, theta, p = found[name]
        pooled = dependence_for(self.null).bins_alike
        band = np.percentile(self.null_profiles, [2.5, 97.5], None if pooled else 0)
        return Description(
            lines=[
                f"{self.n:,} samples in {bins} bins; mi {self.mi:.3f}, cmi {self.cmi:.3f} nats",
                *("{} {:.3f}, theta {:.2f}, p {:.2g}".format(s, *v) for s, v in found.items()),
                f"{self.n_null:,} {self.null} draws; Gaussian null for {name}: p {gaussian}",
            ],
            headline=f"theta_{name} = {theta:.2f},  p = {p:.2g},  Gaussian p = {gaussian}",
            quantity="correlation of X and Y (Fisher z)" if copula else "MI of X and Y (nats)",
            height_format="Fisher z {:.2f}" if copula else "MI {:.2f} nats",
            bin_starts=np.arange(bins + 1) * (self.n // bins),
            band=(np.broadcast_to(band[0], bins), np.broadcast_to(band[1], bins)),
            band_label="95% of null",
            nulls={self.null: self.null_draws[name].to_numpy(), "Gaussian": self.gaussian_draws},
            observed=(f"{name} ({'Fisher z' if copula and name != 'mindy' else 'nats'})", observed),
        )


def examine(method: Method, study: Study, known: dict[str, Any], threads: int) -> Triple | None:
    settings = method.settings
    x, y, z = study.numbers(known["x"], known["y"], known["z"])
    query = queries(x, y, z, lag := known.get("lag", 0))
    outcomes, (trace,) = scan(study, query, range(settings.n_null), threads, trace=True)
    if not outcomes["tested"][0]:
        return None
    rows = scored_rows(study, query, outcomes)
    gaussian: list[Floats] = []
    run_steps(method, study, rows, threads, gaussian)
    method.judge(rows, Tally.of(rows[method.p]))

    values = values_of(study, np.array([x, y, z, lag]))[:, trace["samples"]]
    segments = segment(trace["profile"], settings.splits)
    draws = pd.DataFrame(trace["draws"].reshape(-1, len(STATISTICS)), columns=list(STATISTICS))
    return TrimTriple(
        **method.attributes(study, rows) | known,
        estimator=settings.estimator,
        statistic=settings.statistic,
        null=settings.null,
        profile=trace["profile"],
        samples=pd.DataFrame(
            values.T, index=trace["samples"].astype(np.int64), columns=list("xyz")
        ),
        intervals=segments.intervals(values[2], segments.first_samples(values.shape[1])),
        null_draws=draws[list(statistics(settings))],
        null_profiles=trace["null_profiles"].reshape(-1, len(trace["profile"])),
        gaussian_draws=np.concatenate(gaussian, axis=1)[0],
    )
