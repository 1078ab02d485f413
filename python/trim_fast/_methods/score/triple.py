"""One triple under the score test: its numbers, and the correlation along Z."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._base.errors import InputError
from trim_fast._base.text import shortened
from trim_fast._methods.columns import DOUBT_WORDS, INTERVAL_ERRORS
from trim_fast._methods.interface import Method
from trim_fast._methods.rows import queries
from trim_fast._methods.score.columns import columns_for, rows_of
from trim_fast._methods.score.obstacles import reason
from trim_fast._methods.score.steps import fill_every_column, run_steps
from trim_fast._methods.segments import Segments
from trim_fast._methods.tally import Tally
from trim_fast._methods.triple import Description, Triple, with_columns
from trim_fast._study import Floats, Study


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
@with_columns(columns_for(conditions=True))
class ScoreTriple(Triple):
    band: tuple[Floats, Floats]  # the 95% confidence limits of the profile
    bin_starts: NDArray[np.intp]  # in ``samples``, and then their number
    categories: list[str]  # of the bins, if Z has any

    def _describe(self) -> Description:
        scores = f"trend {self.trend:.2f}" + f", bend {self.bend:.2f}" * (not np.isnan(self.bend))
        along = f"r {self.r_low:.2f} at low Z, {self.r_high:.2f} at high Z"
        if self.categories:
            scores, along = (
                f"{shortened(str(self.level), 24)} stands out: z {self.trend:.2f}",
                f"r {self.r_levels}",
            )
        reach, sized = INTERVAL_ERRORS * self.change_se, not np.isnan(self.change)
        change = f"change {self.change:.2f} +/- {reach:.2f}"
        return Description(
            lines=[
                f"{self.n:,} samples; correlation given Z {self.r:.3f}",
                f"{scores}, p {self.p_score:.2g}; p_additive {self.p_additive:.2g}",
                along,
                *[f"{change} (95% interval)"] * sized,
            ],
            headline=f"{scores},  p = {self.p_score:.2g}" + f",  {change}" * sized,
            doubt=DOUBT_WORDS.get(self.doubt, ""),
            quantity="correlation of X and Y",
            height_format="r = {:.2f}",
            bin_starts=self.bin_starts,
            band=self.band,
            band_label="95% confidence",
            categories=self.categories,
        )


def examine(method: Method, study: Study, known: dict[str, Any], threads: int) -> Triple | None:
    x, y, z = study.numbers(known["x"], known["y"], known["z"])
    query = queries(x, y, z, known.get("lag", 0))
    core = study.score_test(threads)
    outcomes = core.test(query, threads)
    if obstacle := int(outcomes["obstacle"][0]):
        raise InputError(
            "{z!r} cannot be tested on {x!r} - {y!r}".format(**known) + f": {reason(obstacle)}."
        )
    found = core.profile(
        query, int(outcomes["level"][0]), study.settings.bin_count, study.settings.splits
    )
    if not len(found["samples"]):
        return None
    rows = rows_of(outcomes, method)
    rows["step"] = method.passes(rows["p_score"], rows["n"])
    tally = Tally.of(rows["p_score"])
    fill_every_column(study, rows, threads)
    run_steps(study, rows, tally, threads)
    method.judge(rows, tally)

    values = study.variables.points(core, study.regulators, x, y, z)
    points = np.vstack([values[:2, found["samples"]], values[2, found["z_samples"]]]).T
    samples = pd.DataFrame(points, found["samples"].astype(np.int64), list("xyz"))
    starts, sorted_z = found["starts"].astype(np.intp), samples["z"].to_numpy()
    names = study.regulators.levels[z]
    segments = Segments(found["bounds"].tolist(), found["heights"].tolist())
    return ScoreTriple(
        **method.attributes(study, rows) | known,
        null=method.settings.null,
        profile=found["r"],
        band=(found["low"], found["high"]),
        bin_starts=starts,
        categories=[names[int(code)] for code in sorted_z[starts[:-1]] if names],
        samples=samples,
        intervals=segments.intervals(sorted_z, starts[segments.bounds[:-1]], bool(names)),
    )
