"""The score test behind the interface of all tests. A chunk is a range of regulators and lags."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._base.errors import InputError, option
from trim_fast._methods.interface import Column, Computer, Cost, Method, Retest, Wording
from trim_fast._methods.rows import Chunk, Rows, changes
from trim_fast._methods.score.columns import score_rows, score_table, strengths
from trim_fast._methods.score.core import core_of, tried_lags
from trim_fast._methods.score.counts import noise_warning
from trim_fast._methods.score.obstacles import untestable_conditions
from trim_fast._methods.score.retest import effects, retest
from trim_fast._methods.score.scan import keep_threshold, scan, tail_threshold, unit_count
from trim_fast._methods.score.steps import ADDITIVE_P, fill_every_column, run_steps, steps_of
from trim_fast._methods.score.triple import examine
from trim_fast._methods.tally import Floats, Tally
from trim_fast._methods.triple import Triple
from trim_fast._options.settings import Settings
from trim_fast._study import Study

# The work for one sample of a triple, or of a variable's residuals, in the units of Cost.
_SCREENED, _EXACT, _WITH_TAIL, _SERIES, _RESIDUALS, _EVERY_COLUMN = 0.02, 0.1, 0.2, 0.3, 0.3, 30
_COUNTS, _COUNT_FIT = 0.5, 2.5
_WITH_GAPS = 8  # times as much
_TIMED_WORK = 10_000_000


class Score(Method):
    p = ranking = "p_score"

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.steps = steps_of(settings)
        levels = [Column("r_levels", "The correlation in each category.")]
        of_level, of_rest = (
            f"; for a category, in {which}." if settings.conditions else "."
            for which in ("its level", "the other levels")
        )
        self.wording = Wording(
            evidence=[
                Column("trend", "The z-score of a correlation that rises with Z" + of_level, ".2f"),
                Column("bend", "The z-score of one that is higher at both ends of Z.", ".2f"),
                Column("p_score", "The p-value of the trend and the bend together.", ".2g"),
            ],
            further=[
                Column("p_additive", "The p-value against a mere curve between X and Y.", ".2g"),
                Column("r_low", "The correlation in the first interval of Z" + of_rest, ".2f"),
                Column("r_high", "The correlation in the last interval of Z" + of_level, ".2f"),
                *levels * bool(settings.conditions),
            ],
            dependence=Column("r", "correlation of X and Y given Z"),
            strength="-log10 p_score",
            skipped="for too few complete samples, or as X, Y or Z cannot be tested",
            control=Column("p_additive", "additive model"),
            panels="Above: X against Y in each interval of Z. Below: their correlation in each bin "
            "of Z with its 95% confidence band, once Z's effect on their levels and spreads is "
            "removed, and the tree that chose the intervals.",
            effect=Column(
                "z-score",
                "The z-score of the trend, the bend or the level, whichever made the triple a hit. "
                "Its sign is the direction, and the new p-value is one-sided in that direction.",
            ),
        )

    def check_samples(self, n: int) -> list[str]:
        if not self.enough_samples(n):
            raise InputError(
                f"Too few samples: {n:,}, and the score test needs at least "
                f"{_core.SCORE_LEAST_SAMPLES}. If the table was read the wrong way round, set "
                f"{option('samples_in')}."
            )
        if not isinstance(bins := self.settings.bins, str) and n // bins < _core.SMALLEST_BIN:
            raise InputError(
                f"{n:,} samples in {bins:,} bins leave {n // bins} a bin, and at least "
                f"{_core.SMALLEST_BIN} are needed. Set {option('bins')} to at most "
                f"{n // _core.SMALLEST_BIN}."
            )
        return []

    def enough_samples(self, n: int) -> bool:
        return n >= _core.SCORE_LEAST_SAMPLES

    def settled(self, study: Study, threads: int) -> Settings:
        study.warnings.extend(untestable_conditions(study))
        if self.settings.counts and isinstance(core := core_of(study, threads), _core.CountTest):
            study.warnings.extend(noise_warning(study, core, threads))
        return replace(study.settings, p_max=study.settings.threshold)

    def blank_rows(self, count: int) -> Rows:
        return score_rows(count, self.settings)

    def table(self, study: Study, rows: Rows) -> pa.Table:
        return score_table(study, rows)

    def strengths(self, rows: Any) -> Floats:
        return strengths(rows)

    def passes_control(self, rows: Any) -> NDArray[np.bool_]:
        return np.asarray(rows["p_additive"], np.float64) <= ADDITIVE_P

    def cost(self, study: Study) -> Cost:
        candidates, tests, units = study.candidates, study.test_count, unit_count(study)
        held = min(1.0, 2 * max(keep_threshold(study), tail_threshold(study)))
        each = _WITH_TAIL if held == 1 else _SCREENED if len(candidates.nodes) else _EXACT
        fit = _RESIDUALS
        if self.settings.null == "shift":
            each = _SERIES
        if self.settings.counts:
            each, fit = _COUNTS, _COUNT_FIT
        elif study.cached("score gaps", lambda: bool(np.isnan(study.values.sum()))):
            each *= _WITH_GAPS
        if candidates.is_listed:
            each, held = each + _EVERY_COLUMN * keep_threshold(study), 1
        residuals = min(2 * tests, units * len(study.names))
        return Cost(units, (tests * each + residuals * fit) * study.n_samples, tests * held)

    def thread_seconds(self, study: Study) -> float:
        cost, nodes = self.cost(study), study.candidates.nodes
        core_of(study, 1)  # prepares the variables
        units, start = (
            min(cost.units, int(cost.units * _TIMED_WORK / cost.work)),
            time.perf_counter(),
        )
        if units or not len(nodes):
            self.run_chunk(study, range(max(1, units)), 1)
            return (time.perf_counter() - start) * cost.units / max(1, units)
        # One regulator is too much already, so time it on some of the nodes.
        some = nodes[: max(3, int(len(nodes) * (cost.units * _TIMED_WORK / cost.work) ** 0.5))]
        regulator = [[study.candidates.regulators[0], tried_lags(study)[0]]]
        found = core_of(study, 1).scan(
            regulator, some, [], [], keep_threshold(study), tail_threshold(study), 1
        )
        done = found.tested + int(found.skipped.sum())
        return (time.perf_counter() - start) * study.test_count / max(1, done)

    def first_step(self, study: Study, units: range, threads: int) -> Chunk:
        return scan(study, units, threads)

    def run_chunk(self, study: Study, units: range, threads: int) -> Chunk:
        chunk = scan(study, units, threads)
        chunk.rows["step"] = self.passes(chunk.rows["p_score"], chunk.rows["n"])
        if study.candidates.is_listed:
            fill_every_column(study, chunk.rows, threads)
        return chunk

    def concluding(self, study: Study) -> tuple[str, bool] | None:
        return "Checking and describing the significant triples", False

    def conclude(self, study: Study, rows: Rows, tally: Tally, computer: Computer) -> Tally:
        run_steps(study, rows, tally, computer.threads)
        return tally

    def examine(self, study: Study, row: dict[str, Any], threads: int) -> Triple | None:
        return examine(self, study, row, threads)

    def changes(self, hits: pd.DataFrame, study: Study | None) -> list[str] | None:
        return changes(hits["effect"], hits["r_low"].to_numpy(), hits["r_high"].to_numpy())

    def effects(self, hits: pd.DataFrame) -> tuple[list[str], Floats]:
        return effects(hits)

    def retest(self, study: Study, hits: pd.DataFrame, threads: int) -> Retest:
        return retest(study, hits, threads)
