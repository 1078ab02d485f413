"""One triple under the score test: its numbers, and the correlation along Z."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._base.errors import InputError
from trim_fast._base.text import shortened
from trim_fast._methods.interface import Method
from trim_fast._methods.rows import queries
from trim_fast._methods.score.columns import columns_for, rows_of
from trim_fast._methods.score.core import bins_of, core_of
from trim_fast._methods.score.obstacles import reason
from trim_fast._methods.score.steps import fill_every_column, run_steps
from trim_fast._methods.tally import Tally
from trim_fast._methods.triple import Description, Triple, with_columns
from trim_fast._study import Study
from trim_fast._study.arrays import Floats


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
        return Description(
            lines=[
                f"{self.n:,} samples; correlation given Z {self.r:.3f}",
                f"{scores}, p {self.p_score:.2g}; p_additive {self.p_additive:.2g}",
                along,
            ],
            headline=f"{scores},  p = {self.p_score:.2g},  additive p = {self.p_additive:.2g}",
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
    core = core_of(study, threads)
    outcomes = core.test(query, threads)
    if obstacle := int(outcomes["obstacle"][0]):
        raise InputError(
            "{z!r} cannot be tested on {x!r} - {y!r}".format(**known) + f": {reason(obstacle)}."
        )
    found = core.profile(query, int(outcomes["level"][0]), *bins_of(study))
    if not len(found["rows"]):
        return None
    rows = rows_of(outcomes, method)
    rows["step"] = method.passes(rows["p_score"], rows["n"])
    tally = Tally.of(rows["p_score"])
    fill_every_column(study, rows, threads)
    run_steps(study, rows, tally, threads)
    method.judge(rows, tally)

    values = study.variables.points(core, study.regulators, x, y, z)
    samples = pd.DataFrame(
        {
            "x": values[0, found["rows"]],
            "y": values[1, found["rows"]],
            "z": values[2, found["z_rows"]],
        },
        index=found["rows"].astype(np.int64),
    )
    starts, sorted_z = found["starts"].astype(np.intp), samples["z"].to_numpy()
    names = study.regulators.levels[z]
    return ScoreTriple(
        **method.attributes(study, rows) | known,
        null=method.settings.null,
        profile=found["r"],
        band=(found["low"], found["high"]),
        bin_starts=starts,
        categories=[names[int(code)] for code in sorted_z[starts[:-1]] if names],
        samples=samples,
        intervals=_intervals(found, sorted_z, categorical=bool(names)),
    )


def _intervals(profile: dict[str, NDArray[Any]], z: Floats, categorical: bool) -> pd.DataFrame:
    bounds = profile["bounds"].astype(np.int64)
    first = profile["starts"][bounds[:-1]]
    cuts = z[first[1:] - 1] / 2 + z[first[1:]] / 2
    return pd.DataFrame(
        {
            "start_bin": bounds[:-1],
            "stop_bin": bounds[1:],
            "z_from": z[first] if categorical else [z[0], *cuts],
            "z_to": z[first] if categorical else [*cuts, z[-1]],
            "level": profile["levels"],
        }
    )
