"""The score test behind the interface of all tests."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from trim_fast import _core
from trim_fast._base.errors import TooLittle, option
from trim_fast._methods.columns import Column, Rows
from trim_fast._methods.interface import Computer, Cost, Method, Retest, Wording
from trim_fast._methods.linkage import counting_loci_once
from trim_fast._methods.rows import Chunk, changes
from trim_fast._methods.score.batches import Batches
from trim_fast._methods.score.columns import columns_for, strengths
from trim_fast._methods.score.cost import cost, forecast, thread_seconds
from trim_fast._methods.score.obstacles import untestable_regulators
from trim_fast._methods.score.retest import effects, retest
from trim_fast._methods.score.scan import scan
from trim_fast._methods.score.steps import ADDITIVE_P, fill_every_column, run_steps, steps_of
from trim_fast._methods.score.triple import examine
from trim_fast._methods.tally import Tally
from trim_fast._methods.triple import Triple
from trim_fast._options.settings import Settings
from trim_fast._study import Block, Flags, Floats, Study

_POOLED_PANELS = (
    "Above: each edge's correlation in the upper third of Z against that in the lower third. An "
    "edge on the diagonal does not change; Z strengthens those that it moves away from zero. "
    "Below: the mean size of the correlations in each bin of Z with its 95% confidence band, and "
    "the tree that chose the intervals."
)


class Score(Method):
    p = ranking = "p_score"
    former_steps = ("additive",)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, columns_for(settings))
        self.steps = steps_of(settings)
        self.wording = Wording(
            dependence=Column(
                "r",
                "mean size of the correlations"
                if settings.pool
                else "correlation of X and Y given Z",
            ),
            strength="-log10 p_score",
            skipped="for too few complete samples, or as X, Y or Z cannot be tested",
            control=Column("p_additive", "additive model"),
            panels=_POOLED_PANELS
            if settings.pool
            else "Above: X against Y in each interval of Z. Below: their correlation in each bin "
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
            raise TooLittle(
                f"Too few samples: {n:,}, and the score test needs at least "
                f"{_core.SCORE_LEAST_SAMPLES}. If the table was read the wrong way round, set "
                f"{option('samples_in')}."
            )
        if not isinstance(bins := self.settings.bins, str) and n // bins < _core.SMALLEST_BIN:
            raise TooLittle(
                f"{n:,} samples in {bins:,} bins leave {n // bins} a bin, and at least "
                f"{_core.SMALLEST_BIN} are needed. Set {option('bins')} to at most "
                f"{n // _core.SMALLEST_BIN}."
            )
        return []

    def enough_samples(self, n: int) -> bool:
        return n >= _core.SCORE_LEAST_SAMPLES

    def settled(self, study: Study, threads: int) -> Settings:
        study.warnings += untestable_regulators(study, threads)
        ends = study.candidates.ends(study.whole.edges)
        study.warnings += study.variables.end_warnings(study.score_test(threads), ends, threads)
        return replace(study.settings, p_max=study.settings.threshold)

    def strengths(self, rows: Any) -> Floats:
        return strengths(rows)

    def passes_control(self, rows: Any) -> Flags:
        return np.asarray(rows["p_additive"], np.float64) <= ADDITIVE_P

    def cost(self, study: Study) -> Cost:
        return cost(study, study.whole)

    def thread_seconds(self, study: Study) -> float:
        return thread_seconds(self, study)

    def first_step(self, study: Study, block: Block, threads: int) -> Chunk:
        return scan(self, study, block, threads)

    def run_chunk(self, study: Study, block: Block, threads: int) -> Chunk:
        chunk = scan(self, study, block, threads)
        chunk.rows["step"] = self.passes(chunk.rows["p_score"], chunk.rows["n"])
        if study.candidates.is_listed:
            fill_every_column(Batches(study, threads), chunk.rows)
        return chunk

    def concluding(self, study: Study) -> tuple[str, bool] | None:
        return "Checking and describing the significant triples", False

    def conclude(self, study: Study, rows: Rows, tally: Tally, computer: Computer) -> Tally:
        tally = counting_loci_once(study, rows, rows["p_score"], strengths(rows), tally)
        computer.announce(
            len(rows), partial(forecast, Batches(study, computer.threads), rows, tally)
        )
        run_steps(Batches(study, computer.threads, computer.report), rows, tally)
        return tally

    def examine(self, study: Study, row: dict[str, Any], threads: int) -> Triple | None:
        return examine(self, study, row, threads)

    def changes(self, hits: pd.DataFrame, study: Study | None) -> list[str] | None:
        return changes(hits["effect"], hits["r_low"].to_numpy(), hits["r_high"].to_numpy())

    def effects(self, hits: pd.DataFrame) -> tuple[list[str], Floats]:
        return effects(hits)

    def retest(self, study: Study, hits: pd.DataFrame, threads: int) -> Retest:
        return retest(study, hits, threads)
