"""The pipeline on one chunk of edges. Local runs, Dask workers and shards all call run_chunk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trim_fast._methods.rows import EFFECTS, Rows, Step, extremity, triples_of
from trim_fast._methods.segments import Segments, entropic_score, segment
from trim_fast._methods.trim.bystanders import explainers
from trim_fast._methods.trim.fdr import Tally
from trim_fast._methods.trim.gaussian import gaussian_p
from trim_fast._methods.trim.scan import Trace, chosen_p, scan, scored_rows
from trim_fast._study import Study
from trim_fast._study.candidates import Indices

_TRACED_SAMPLES = 4_000_000  # bounds the orderings in memory


@dataclass(frozen=True)
class Chunk:
    rows: Rows  # those that are stored, sorted by x, y and z; q and hit are not yet set
    tally: Tally  # the p-values of all that were tested
    skipped: Indices  # the first few with too few complete samples


def run_chunk(study: Study, edges: range, threads: int) -> Chunk:
    settings = study.settings
    triples = study.candidates.triples(edges.start, edges.stop)
    outcomes, _ = scan(study, triples, range(settings.n_null), threads)
    tested, p = outcomes["tested"], chosen_p(outcomes, settings)
    significant = tested & settings.passes(p, outcomes["n"])
    stored = tested if settings.keep == "all" else significant
    rows = scored_rows(triples[stored], outcomes[stored], settings)
    step = rows["step"]

    def due(passed: Step) -> NDArray[np.intp]:
        """Listed triples get every column, the others only those of the steps that they reach."""
        return np.flatnonzero((step >= passed) | study.candidates.is_listed)

    step[significant[stored]] = Step.SIGNIFICANT

    at = due(Step.SIGNIFICANT)
    rows["p_gaussian"][at] = gaussian_p(study, rows[at], settings.n_null, threads)
    step[(step == Step.SIGNIFICANT) & settings.passes(rows["p_gaussian"], rows["n"])] = (
        Step.GAUSSIAN
    )

    at, rank = _ranked_on_edges(study, rows, Step.GAUSSIAN)
    step[at[rank < settings.top]] = Step.TOP

    at = due(Step.TOP)
    batch = max(1, _TRACED_SAMPLES // study.n_samples)
    for part in np.split(at, range(batch, len(at), batch)):
        _, traces = scan(study, triples_of(rows[part]), range(0), threads, trace=True)
        for number, trace in zip(part, traces, strict=True):
            describe(study, rows[number], trace)
    step[(step == Step.TOP) & (rows["s"] > settings.min_s)] = Step.ENTROPY

    at, rank = _ranked_on_edges(study, rows, Step.ENTROPY)
    rows["explained_by"][at] = explainers(study, rows[at], rank, threads)
    return Chunk(rows, Tally.of(p[tested]), triples[~tested][:8])


def describe(study: Study, row: np.void, trace: Trace) -> Segments:
    """Fills the row's s, z_low, z_high and effect."""
    values = study.values[np.ix_([row["x"], row["y"], row["z"]], trace["rows"])]
    segments = segment(trace["profile"], study.settings.splits)
    row["s"] = entropic_score(values[:2], segments)
    row["effect"] = EFFECTS.index(segments.effect)
    if cuts := segments.cuts(values[2]):
        row["z_low"], row["z_high"] = cuts[0], cuts[-1]
    return segments


def _ranked_on_edges(
    study: Study, rows: Rows, step: Step
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows at that step, edge by edge and strongest first, and each one's rank on its edge."""
    statistic = study.settings.statistic
    at = np.flatnonzero(rows["step"] == step)
    edge = rows["x"][at].astype(np.int64) * len(study.names) + rows["y"][at]
    order = np.lexsort((-extremity(rows[f"theta_{statistic}"][at], statistic), edge))
    return at[order], np.arange(len(at)) - np.searchsorted(edge[order], edge[order])
