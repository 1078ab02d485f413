"""Measurements: any numbers, which are adjusted once and then tested by their ranks."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from trim_fast import _core
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.arrays import Floats
from trim_fast._study.counts import counts_warning
from trim_fast._study.dependence import Dependence
from trim_fast._study.design import Design
from trim_fast._study.detection import floor_warning
from trim_fast._study.regulators import Regulators
from trim_fast._study.screening import Screen, numbers_of, picked_by_name, screen
from trim_fast._study.sheet import Column
from trim_fast._study.variables import ScoreTest, Variables, Work

_ADJUSTED_CELLS = 2**23  # at once, as the core writes a copy
_WITH_GAPS = 8  # times the work


@dataclass(frozen=True, eq=False)
class Measurements(Variables):
    values: Floats  # variables x samples, adjusted, with NaN in a gap

    @staticmethod
    def depths(
        table: Table, given: list[Column], settings: Settings, notes: list[str], warnings: list[str]
    ) -> Floats:
        return np.ones(table.n_samples)

    @staticmethod
    def for_factors(table: Table, depths: Floats, most: int) -> tuple[list[str], Floats]:
        chosen = picked_by_name(table, most)
        return [table.variables[number] for number in chosen], table.dense(chosen)

    @staticmethod
    def table_warnings(table: Table, used: Collection[str], settings: Settings) -> list[str]:
        return counts_warning(table) or (
            floor_warning(table, used) if settings.test == "score" else []
        )

    @classmethod
    def of(cls, table: Table, names: list[str], depths: Floats) -> Self:
        return cls(names, table.dense(numbers_of(table, names)))

    def among(self, kept: list[bool]) -> Self:
        if all(kept):
            return self
        return replace(self, names=list(compress(self.names, kept)), values=self.values[kept])

    def dense(self) -> Floats:
        return self.values

    def screen(self, enough: Callable[[int], bool]) -> Screen:
        return screen(self.names, self.values, enough)

    def of_whole_groups(self, dependence: Dependence) -> list[Column]:
        found = np.flatnonzero(dependence.of_whole_groups(self.values))
        return [Column(self.names[number], self.values[number].copy()) for number in found]

    def adjust(self, design: Design, seed: int, threads: int) -> list[str]:
        if not design.adjusts:
            return []
        step = max(1, _ADJUSTED_CELLS // self.values.shape[1])
        for part in (slice(at, at + step) for at in range(0, len(self.names), step)):
            self.values[part] = design.adjusted(self.values[part], self.names[part], seed, threads)
        return [self.names[at] for at in np.flatnonzero(~(np.abs(self.values) > 0).any(axis=1))]

    def score_test(
        self, regulators: Regulators, design: Design, seed: int, threads: int
    ) -> ScoreTest:
        known = design.covariates, design.dependence.groups, design.dependence.name
        return _core.ScoreTest(
            self.values, self.names, regulators.compiled(), *known, seed, threads
        )

    def score_work(self, term: float) -> Work:
        return Work(term * (_WITH_GAPS if self._has_gaps else 1), fit=0.3, refit=0.3)

    def points(self, test: ScoreTest, regulators: Regulators, x: int, y: int, z: int) -> Floats:
        return np.array([self.values[x], self.values[y], regulators.values_of(z, self.values)])

    @cached_property
    def _has_gaps(self) -> bool:
        return bool(np.isnan(self.values.sum()))
