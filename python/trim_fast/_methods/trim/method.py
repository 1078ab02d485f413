"""TRIM behind the interface of all tests. Its steps compare all regulators of an edge."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from trim_fast import _core
from trim_fast._methods.columns import Column, Rows
from trim_fast._methods.interface import Computer, Cost, Method, Retest, Wording
from trim_fast._methods.rows import Chunk, changes
from trim_fast._methods.tally import Tally
from trim_fast._methods.trim.bystanders import keep_explanations_among_hits
from trim_fast._methods.trim.columns import columns_for, extremity
from trim_fast._methods.trim.hits import outer_heights, retest
from trim_fast._methods.trim.needs import check_sample_count, leeway, settle_threshold
from trim_fast._methods.trim.pipeline import run_steps
from trim_fast._methods.trim.refine import refine
from trim_fast._methods.trim.scan import at_every_lag, binning, chosen_p, scan, scored_rows
from trim_fast._methods.trim.triple import examine
from trim_fast._methods.triple import Triple
from trim_fast._options.settings import Settings
from trim_fast._study import Block, Flags, Floats, Study, dependence_for

_FIGURE_SAMPLES = 2_000_000  # bounds the null draws that a figure in the report repeats
_LONG_REFINEMENT = 2e9  # samples that one triple may draw: about half a minute on one thread


class Trim(Method):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, columns_for(settings.statistic))
        self.p, self.ranking = f"p_{settings.statistic}", f"theta_{settings.statistic}"
        threshold = f"p <= {settings.threshold:.3g}" + " or 1 / n" * settings.floor_passes
        self.steps = {
            "significant": f"{threshold} by the {settings.null} null",
            **({"best_lag": "at the best lag of their triple"} if settings.lags else {}),
            "gaussian": f"{threshold} by the Gaussian null",
            "top": f"among the top {settings.top} of their edge",
            "entropy": f"S above {settings.min_s:g}",
        }
        self.wording = Wording(
            dependence=Column("cmi", "CMI of X and Y given Z (nats)"),
            strength=f"{self.ranking} (null standard deviations)",
            control=Column("p_gaussian", "Gaussian null"),
            panels="Above: X against Y in each interval of Z. Below: their dependence in each bin "
            "of Z, the statistic against its two nulls, and the tree that chose the intervals. The "
            "histograms may hold fewer draws than the p-values rest on.",
            effect=Column(
                self.ranking,
                "Standard deviations from the mean of the null. "
                + (
                    "Its sign is the direction, and the new p-value is one-sided in that direction."
                    if settings.statistic == "mindy"
                    else "It has no direction: a change of any shape along Z counts."
                ),
            ),
            advice=" --fdr draws finer p-values for the strongest."
            * (dependence_for(settings.null).endless_draws and not settings.fdr)
            + " --test score has more power where Z changes a correlation.",
        )

    def check_samples(self, n: int) -> list[str]:
        return check_sample_count(n, self.settings)

    def enough_samples(self, n: int) -> bool:
        return binning(self.settings).enough_samples(n)

    def settled(self, study: Study, threads: int) -> Settings:
        settings, n = settle_threshold(study), study.n_samples
        needed = study.test_count / (n * (settings.fdr or math.inf))
        if study.dependence.has_floor and needed > 1:
            study.warnings.append(
                f"The shift null cannot give a p-value below 1/{n:,}, so a q of "
                f"{settings.fdr:g} needs at least {needed:,.0f} triples at that floor. "
                "Fewer candidates or more samples would help."
            )
        return settings

    def strengths(self, rows: Any) -> Floats:
        return extremity(np.asarray(rows[self.ranking]), self.settings.statistic)

    def passes_control(self, rows: Any) -> Flags:
        return self.passes(rows["p_gaussian"], rows["n"])

    def cost(self, study: Study) -> Cost:
        settings, candidates = self.settings, study.candidates
        triples, edges = candidates.count, candidates.edge_count
        # A triple with p-value p stops after about ENOUGH_EXCEEDANCES / p draws.
        enough = 1.5 * _core.ENOUGH_EXCEEDANCES
        doublings = math.log(max(1, settings.n_null / _core.LEAST_DRAWS))
        own_null = min(settings.n_null, _core.LEAST_DRAWS + enough * doublings)
        shared_null = min(settings.n_null, _core.LEAST_DRAWS + 2 * enough * triples / edges)
        gapped = float(np.mean([np.isnan(values).any() for values in study.variables.values]))
        alone = gapped if study.dependence.shares_draws else 1.0
        surrogates = own_null if candidates.is_listed else settings.threshold * settings.n_null
        draws = triples * (2 + alone * own_null + surrogates) + (1 - alone) * edges * shared_null
        return Cost(len(study.lags) * draws * study.n_samples, study.test_count)

    def thread_seconds(self, study: Study) -> float:
        candidates, n = study.candidates, study.n_samples
        on_edges = (candidates.triples(edge, edge + 1) for edge in range(candidates.edge_count))
        triple = at_every_lag(study, next(some[:1] for some in on_edges if len(some)))[:1]
        scan(study, triple, range(0), 1)  # prepares the variables
        start = time.perf_counter()
        outcomes, _ = scan(study, triple, range(max(4, 300_000 // n)), 1, stop_early=False)
        seconds = (time.perf_counter() - start) / max(1, int(outcomes["draws"][0]))
        return seconds * self.cost(study).work / n

    def run_chunk(self, study: Study, block: Block, threads: int) -> Chunk:
        settings, edges = self.settings, block.edges
        queries = at_every_lag(study, study.candidates.triples(edges.start, edges.stop))
        outcomes, _ = scan(study, queries, range(settings.n_null), threads)
        tested, p = outcomes["tested"], chosen_p(outcomes, settings)
        stored = tested & (self.passes(p, outcomes["n"]) | (settings.keep == "all"))
        rows = scored_rows(study, queries[stored], outcomes.compress(stored))
        run_steps(self, study, rows, threads)
        if settings.lags is not None:
            rows = rows[np.lexsort([rows[name] for name in ("lag", "z", "y", "x")])]
        return Chunk(
            rows,
            Tally.of(p[tested], leeway=leeway(study, outcomes["n"][tested])),
            queries[~tested][:8, :3],
            np.column_stack(np.unique(queries[~tested, 2:], axis=0, return_counts=True)),
        )

    def concluding(self, study: Study) -> tuple[str, bool] | None:
        if (threshold := self.settings.fdr) is None:
            return None
        most = study.test_count / threshold
        if study.dependence.has_floor:
            most = min(most, study.n_samples - 1)
        doing = f"Drawing up to {most:,.0f} more for each triple that may reach q <= {threshold:g}"
        return doing, most * study.n_samples > _LONG_REFINEMENT

    def conclude(self, study: Study, rows: Rows, tally: Tally, computer: Computer) -> Tally:
        tally = refine(study, rows, tally, self.settings.fdr or 1, computer)
        rows["step"][~self.passes(rows[self.p], rows["n"])] = 0
        self.judge(rows, tally)
        keep_explanations_among_hits(rows)
        return tally

    def examine(self, study: Study, row: dict[str, Any], threads: int) -> Triple | None:
        draws = self.settings.n_null
        if self.p in row:  # its numbers are known, and only its figure is wanted
            draws = min(draws, max(20, _FIGURE_SAMPLES // study.n_samples))
        return examine(Trim(replace(self.settings, n_null=draws)), study, row, threads)

    def changes(self, hits: pd.DataFrame, study: Study | None) -> list[str] | None:
        effects = hits["effect"]
        if self.settings.estimator == "ksg":
            words = {"positive": "strengthens", "negative": "weakens"}
            return [words.get(effect, "") for effect in effects]
        if study is None:  # no column holds the sign of the correlation
            return None
        return changes(effects, *outer_heights(study, hits))

    def effects(self, hits: pd.DataFrame) -> tuple[list[str], Floats]:
        return [self.ranking] * len(hits), hits[self.ranking].to_numpy(np.float64)

    def retest(self, study: Study, hits: pd.DataFrame, threads: int) -> Retest:
        return retest(study, hits, threads)
