"""One triple under the score test: its numbers, and the correlation along Z."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._base.errors import InputError
from trim_fast._base.text import counting_key, shortened
from trim_fast._methods.columns import DOUBT_WORDS, INTERVAL_ERRORS
from trim_fast._methods.interface import Method
from trim_fast._methods.rows import queries
from trim_fast._methods.score.batches import Batches
from trim_fast._methods.score.columns import columns_for, rows_of
from trim_fast._methods.score.obstacles import reason
from trim_fast._methods.score.steps import fill_every_column, run_steps
from trim_fast._methods.segments import Segments
from trim_fast._methods.tally import Tally
from trim_fast._methods.triple import Description, Triple, with_columns
from trim_fast._options.settings import Settings
from trim_fast._study import Dependence, Floats, Indices, Space, Study


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
@with_columns(columns_for(Settings(test="score", conditions=["any"])))
class ScoreTriple(Triple):
    band: tuple[Floats, Floats]  # the 95% confidence limits of the profile
    bin_starts: NDArray[np.intp]  # in ``samples``, and then their number
    categories: list[str]  # of the bins, if Z has any
    _by_group: pd.DataFrame | None = None
    _between_groups: bool = False  # then that holds correlations, and not their changes
    _noisy_points: bool = False
    _positions: pd.DataFrame | None = None
    _slides: "pd.Series[str] | None" = None
    _edges: pd.DataFrame | None = None

    def _describe(self) -> Description:
        scores = f"trend {self.trend:.2f}" + f", bend {self.bend:.2f}" * (not np.isnan(self.bend))
        along = f"r {self.r_low:.2f} at low Z, {self.r_high:.2f} at high Z"
        if self.categories:
            scores, along = (
                f"{shortened(str(self.level), 24)} stands out: z {self.trend:.2f}",
                f"r {self.r_levels}",
            )
        reach, sized = INTERVAL_ERRORS * self.change_se, not np.isnan(self.change)
        change = f"change {self.change:.2f} +/- {reach:.2f} (95% interval)"
        across = f"p_groups {self.p_groups:.2g}" * (not np.isnan(self.p_groups))
        return Description(
            lines=[
                f"{self.n:,} samples; correlation given Z {self.r:.3f}",
                f"{scores}, p {self.p_score:.2g}; p_additive {self.p_additive:.2g}",
                along,
                *[change] * sized,
                *[f"with the groups as the replicates: {across}"] * bool(across),
            ],
            headline=f"{scores},  p = {self.p_score:.2g}" + f",  {change}" * sized,
            doubt=DOUBT_WORDS.get(self.doubt, ""),
            quantity="correlation of X and Y"
            if self._edges is None
            else "mean size of correlation",
            height_format="r = {:.2f}",
            bin_starts=self.bin_starts,
            band=self.band,
            band_label="95% confidence",
            categories=self.categories,
            level=str(self.level) if self.categories else "",
            noisy_points=self._noisy_points,
            by_group=self._by_group,
            group_quantity="correlation" if self._between_groups else "change",
            group_overall=self.r if self._between_groups else self.change,
            group_overall_error=np.nan if self._between_groups else self.change_se,
            group_note=across,
            positions=self._positions,
            slides=self._slides,
            edges=self._edges,
        )


def examine(method: Method, study: Study, known: dict[str, Any], threads: int) -> Triple | None:
    x, y, z = study.numbers(known["x"], known.get("y", ""), known["z"])
    query = queries(x, y, z, known.get("lag", 0))
    core = study.score_test(threads)
    outcomes = core.test(query, threads)
    if obstacle := int(outcomes["obstacle"][0]):
        edge = " - ".join(repr(known[end]) for end in "xy" if end in known)
        raise InputError(f"{known['z']!r} cannot be tested on {edge}: {reason(obstacle)}.")
    found = core.profile(
        query, int(outcomes["level"][0]), study.settings.bin_count, study.settings.splits
    )
    if not len(found["samples"]):
        return None
    rows = rows_of(outcomes, method)
    rows["step"] = method.passes(rows["p_score"], rows["n"])
    tally = Tally.of(rows["p_score"])
    fill_every_column(work := Batches(study, threads), rows)
    run_steps(work, rows, tally)
    method.judge(rows, tally)

    further: dict[str, Any] = {}
    if study.candidates.pool_names:
        edges = core.pooled_edges(query, int(outcomes["partners"][0]), threads)[0]
        x, y = edges["x"][0], edges["y"][0]  # for the samples
        of_ends = {end: np.array(study.variables.names, object)[edges[end]] for end in "xy"}
        further["_edges"] = pd.DataFrame(edges).assign(**of_ends)
    values = study.variables.points(core, study.regulators, x, y, z)
    points = np.vstack([values[:2, found["samples"]], values[2, found["z_samples"]]]).T
    places = study.dependence.as_given(study.n_samples)[found["samples"]]
    samples = pd.DataFrame(points, places.astype(np.int64), list("xyz"))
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
        _noisy_points=study.variables.modelled,
        **_groups(study.dependence, found, samples["z"]),
        **(further or _places(study.dependence, found["samples"], samples.index)),
    )


def _groups(dependence: Dependence, found: dict[str, Any], z: "pd.Series[float]") -> dict[str, Any]:
    if not len(found["groups"]):
        return {}
    codes = dependence.groups[found["groups"]]
    names = [dependence.group_names[code] for code in codes]
    table = pd.DataFrame({"value": found["group_values"], "error": found["group_errors"]}, names)
    of_group = z.groupby(dependence.groups[found["samples"]])
    keys = [np.unique([counting_key(name) for name in names], return_inverse=True)[1]]
    if between := bool((of_group.min() == of_group.max()).all()):
        table["z"] = of_group.min().loc[codes].to_numpy()
        keys.append(table["z"].to_numpy())
    return {"_by_group": table.iloc[np.lexsort(keys)], "_between_groups": between}


def _places(dependence: Dependence, samples: Indices, index: "pd.Index[int]") -> dict[str, Any]:
    if not isinstance(dependence, Space):
        return {}
    found: dict[str, Any] = {
        "_positions": pd.DataFrame(dependence.positions[samples], index, dependence.axes)
    }
    if dependence.group_count:
        names = np.array(dependence.group_names)[dependence.groups[samples]]
        found["_slides"] = pd.Series(names, index)
    return found
