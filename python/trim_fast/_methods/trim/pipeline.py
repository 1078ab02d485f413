"""The steps that lead from scored triples to hits."""

import numpy as np

from trim_fast._methods.interface import Method
from trim_fast._methods.rows import EFFECTS, Places, Rows, ranked_on_edges, triples_of
from trim_fast._methods.segments import entropic_score, segment
from trim_fast._methods.tally import Floats
from trim_fast._methods.trim.bystanders import explainers
from trim_fast._methods.trim.columns import Step
from trim_fast._methods.trim.gaussian import gaussian_p
from trim_fast._methods.trim.scan import Trace, scan
from trim_fast._study import Study

_TRACED_SAMPLES = 4_000_000  # bounds the orderings in memory


def run_steps(
    method: Method, study: Study, rows: Rows, threads: int, kept: list[Floats] | None = None
) -> None:
    """For the rows of whole edges. ``kept`` collects the draws of the Gaussian null."""
    settings, step, strengths = method.settings, rows["step"], method.strengths(rows)

    def due(passed: Step) -> Places:
        """Listed triples get every column, the others only those of the steps that they reach."""
        return np.flatnonzero((step >= passed) | study.candidates.is_listed | (kept is not None))

    step[method.passes(rows[method.p], rows["n"])] = Step.SIGNIFICANT

    at = due(Step.SIGNIFICANT)
    rows["p_gaussian"][at] = gaussian_p(study, rows[at], settings.n_null, threads, kept)
    step[(step == Step.SIGNIFICANT) & method.passes_control(rows)] = Step.GAUSSIAN

    at, rank = ranked_on_edges(rows, strengths, Step.GAUSSIAN)
    step[at[rank < settings.top]] = Step.TOP

    at = due(Step.TOP)
    batch = max(1, _TRACED_SAMPLES // study.n_samples)
    for part in np.split(at, range(batch, len(at), batch)):
        _, traces = scan(study, triples_of(rows[part]), range(0), threads, trace=True)
        for number, trace in zip(part, traces, strict=True):
            _describe(study, rows[number], trace)
    step[(step == Step.TOP) & (rows["s"] > settings.min_s)] = Step.ENTROPY

    at, rank = ranked_on_edges(rows, strengths, Step.ENTROPY)
    rows["explained_by"][at] = explainers(study, rows[at], rank, threads)


def _describe(study: Study, row: np.void, trace: Trace) -> None:
    """Fills the row's s, z_low, z_high and effect."""
    values = study.values[np.ix_([row["x"], row["y"], row["z"]], trace["rows"])]
    segments = segment(trace["profile"], study.settings.splits)
    row["s"] = entropic_score(values[:2], segments)
    row["effect"] = EFFECTS.index(segments.effect)
    if cuts := segments.cuts(values[2]):
        row["z_low"], row["z_high"] = cuts[0], cuts[-1]
