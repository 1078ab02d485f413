"""The steps that lead from scored triples to hits."""

import numpy as np

from trim_fast._methods.columns import EFFECTS, Rows
from trim_fast._methods.interface import Method
from trim_fast._methods.rows import Places, at_best_lag, queries_of, ranked_on_edges
from trim_fast._methods.segments import Segments, cuts, entropic_score, segment
from trim_fast._methods.trim.bystanders import explainers
from trim_fast._methods.trim.gaussian import gaussian_p
from trim_fast._methods.trim.scan import traces_of, values_of
from trim_fast._study import Floats, Study


def run_steps(
    method: Method, study: Study, rows: Rows, threads: int, kept: list[Floats] | None = None
) -> None:
    """For the rows of whole edges. ``kept`` collects the draws of the Gaussian null."""
    settings, step, strengths = method.settings, rows["step"], method.strengths(rows)

    reached = {key: number for number, key in enumerate(method.steps, 1)}

    def due(key: str) -> Places:
        """Listed triples get every column, the others only those of the steps that they reach."""
        every = study.candidates.is_listed or kept is not None
        return np.flatnonzero((step == reached[key] - 1) | every)

    step[method.passes(rows[method.p], rows["n"])] = reached["significant"]
    if "best_lag" in reached:
        step[at_best_lag(rows, strengths, reached["significant"])] = reached["best_lag"]

    at = due("gaussian")
    rows["p_gaussian"][at] = gaussian_p(study, rows[at], settings.n_null, threads, kept)
    step[(step == reached["gaussian"] - 1) & method.passes_control(rows)] = reached["gaussian"]

    at, rank = ranked_on_edges(rows, strengths, reached["gaussian"])
    step[at[rank < settings.top]] = reached["top"]

    at = due("entropy")
    queries = queries_of(rows[at])
    for number, query, trace in zip(at, queries, traces_of(study, queries, threads), strict=True):
        values = values_of(study, query)[:, trace["samples"]]
        _describe(rows[number], values, segment(trace["profile"], settings.splits))
    step[(step == reached["top"]) & (rows["s"] > settings.min_s)] = reached["entropy"]

    at, rank = ranked_on_edges(rows, strengths, reached["entropy"])
    rows["explained_by"][at] = explainers(study, rows[at], rank, threads)


def _describe(row: np.void, values: Floats, segments: Segments) -> None:
    """Fills the row's s, z_low, z_high and effect."""
    row["s"] = entropic_score(values[:2], segments)
    row["effect"] = EFFECTS.index(segments.effect)
    if found := cuts(values[2], segments.first_samples(row["n"])):
        row["z_low"], row["z_high"] = found[0], found[-1]
