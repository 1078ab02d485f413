"""What a statistical test offers to runs, results and plots, which know none by name."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from trim_fast._methods.columns import Column, Rows
from trim_fast._methods.rows import Chunk, blank_rows, to_table
from trim_fast._methods.tally import Tally
from trim_fast._methods.triple import Triple
from trim_fast._options.settings import Settings
from trim_fast._study import Block, Flags, Floats, Needs, Study


class Cost(NamedTuple):
    work: float  # in units of the time to deal one sample into a bin, about 20 ns
    held: float  # the triples that all chunks together hold in memory
    # What a regulator's further block of edges repeats; None if a chunk needs all regulators.
    repeated: float | None = None


Outcome = TypeVar("Outcome")
Task = Callable[[Study, int], Outcome]  # picklable; it is also given a number of threads
Report = Callable[[str, int, int], None]  # what is being done, to how many triples so far, of all


class Computer(NamedTuple):
    """Where ``conclude`` computes."""

    threads: int  # of this process
    # Runs tasks of a few seconds, here or on the cluster, and returns their results in order. A
    # resumed run remembers each by its key, which must tell it from every other task of the study.
    run: Callable[[Mapping[str, Task[NDArray[Any]]]], list[NDArray[Any]]]
    report: Report
    # Takes the number of significant triples, and what estimates the hits and the seconds left.
    announce: Callable[[int, Callable[[], tuple[int, float]]], None]


class Retest(NamedTuple):
    """Hits of one table, tested on another."""

    n: NDArray[np.int64]
    effect: Floats  # by the measure that made each a hit
    p: Floats  # one-sided in the hit's direction, if it has one; NaN where there is no test
    obstacle: list[str | None]  # why there is none
    further: Mapping[str, NDArray[Any]] = {}  # columns of the replication's table


@dataclass(frozen=True)
class Wording:
    """How a test's results are shown."""

    dependence: Column  # the overview's horizontal axis
    strength: str  # the label of its vertical axis
    control: Column  # the p-value of the second check, and that check's name
    panels: str  # explains the figure of a triple
    effect: Column  # what ``effects`` gives, and how a retest judges it
    skipped: str = "for too few complete samples"  # why a triple may have no test
    advice: str = ""  # for a run in which no hit has a small q


class Method(Needs, ABC):
    """Its columns include all those of ``_methods.columns``."""

    p: str  # the column that q corrects
    ranking: str  # the column by which tf.score ranks
    steps: dict[str, str]  # the key of each step's count, "significant" first, and what it asks
    former_steps: tuple[str, ...] = ()  # those that remove triples only in results without doubts
    wording: Wording

    def __init__(self, settings: Settings, columns: Iterable[Column]) -> None:
        self.settings = settings
        self.columns = [column for column in columns if column.when(settings)]

    def shown(self, where: str) -> list[Column]:
        return [column for column in self.columns if column.shown == where]

    def blank_rows(self, count: int) -> Rows:
        return blank_rows(count, self.columns)

    @abstractmethod
    def strengths(self, rows: Any) -> Floats:
        """Larger for stronger evidence. ``rows`` is any table with the test's columns."""

    @abstractmethod
    def passes_control(self, rows: Any) -> Flags: ...

    @abstractmethod
    def cost(self, study: Study) -> Cost: ...

    @abstractmethod
    def thread_seconds(self, study: Study) -> float:
        """For all chunks on one thread, from timing a little of the work here."""

    @abstractmethod
    def run_chunk(self, study: Study, block: Block, threads: int) -> Chunk: ...

    @abstractmethod
    def concluding(self, study: Study) -> tuple[str, bool] | None:
        """What ``conclude`` will do, and whether that can be long; None if it is not needed."""

    @abstractmethod
    def conclude(self, study: Study, rows: Rows, tally: Tally, computer: Computer) -> Tally:
        """The steps that need the whole run. Updates all its significant rows, and the tally."""

    @abstractmethod
    def examine(self, study: Study, row: dict[str, Any], threads: int) -> Triple | None:
        """None if it cannot be tested. ``row`` names x, y and z, or is a row of a result."""

    def first_step(self, study: Study, block: Block, threads: int) -> Chunk:
        """Like ``run_chunk``, where only the evidence and the p-values are wanted."""
        return self.run_chunk(study, block, threads)

    @abstractmethod
    def changes(self, hits: pd.DataFrame, study: Study | None) -> list[str] | None:
        """Whether a rising Z "strengthens", "weakens" or "reverses" each dependence; else "".

        None if only the study could tell, and there is none.
        """

    @abstractmethod
    def effects(self, hits: pd.DataFrame) -> tuple[list[str], Floats]:
        """The measure that made each a hit, and its value in standard deviations of the null."""

    @abstractmethod
    def retest(self, study: Study, hits: pd.DataFrame, threads: int) -> Retest:
        """The hits of another study, under the names that this one has for their variables."""

    def passes(self, p: ArrayLike, n: ArrayLike) -> Flags:
        """The first step, for triples of n samples."""
        floor = 1 / np.maximum(n, 1) if self.settings.floor_passes else 0
        return np.less_equal(p, np.maximum(self.settings.threshold, floor))

    def judge(self, rows: Rows, tally: Tally) -> None:
        """Sets q and hit."""
        rows["q"] = tally.q(rows[self.p])
        rows["hit"] = (rows["step"] == len(self.steps)) & (rows["q"] <= (self.settings.fdr or 1))

    def table(self, study: Study, rows: Rows) -> pa.Table:
        return to_table(study, rows, self.columns)

    def attributes(self, study: Study, row: Rows) -> dict[str, Any]:
        """Those of a Triple, from its one row. An empty number is NaN."""
        cells: dict[str, Any] = self.table(study, row).to_pylist()[0]
        return cells | {c.name: float(row[c.name][0]) for c in self.columns if c.stored == "f8"}

    def best_first(self, triples: pd.DataFrame) -> pd.DataFrame:
        """Those without a doubt lead."""
        doubted = triples["doubt"].notna() if "doubt" in triples else np.zeros(len(triples))
        order = np.lexsort((-self.strengths(triples), doubted))
        return triples.iloc[order].reset_index(drop=True)
