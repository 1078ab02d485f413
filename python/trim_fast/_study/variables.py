"""The variables that may be X and Y, and all that depends on the kind of their values."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from trim_fast import _core
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.arrays import Floats, Indices
from trim_fast._study.dependence import Dependence
from trim_fast._study.design import Design
from trim_fast._study.regulators import Regulators
from trim_fast._study.screening import Screen
from trim_fast._study.sheet import Column

ScoreTest = _core.ScoreTest | _core.CountTest


class Work(NamedTuple):
    """What the score test spends on one sample, in the units of Cost."""

    term: float  # of a triple
    fit: float  # of a variable along a regulator
    refit: float  # of the same, for a further block of edges


@dataclass(frozen=True, eq=False)
class Variables(ABC):
    """A subclass is a kind of data. Its further fields are arrays, which shards save."""

    independent: ClassVar[str] = ""  # why its samples are never taken as a series, if so
    shown: ClassVar[str] = ""  # what a figure's points are, if never the values themselves

    names: list[str]  # sorted, so that no number depends on the order of the input

    @staticmethod
    @abstractmethod
    def depths(
        table: Table, given: list[Column], settings: Settings, notes: list[str], warnings: list[str]
    ) -> Floats:
        """Checks that the table is of this kind. A sample with a depth of 0 tells nothing."""

    @staticmethod
    @abstractmethod
    def for_factors(table: Table, depths: Floats, most: int) -> tuple[list[str], Floats]:
        """The names of the variables in which hidden factors are sought, and their values."""

    @staticmethod
    def table_warnings(table: Table, used: Collection[str], settings: Settings) -> list[str]:
        return []

    @classmethod
    @abstractmethod
    def of(cls, table: Table, names: list[str], depths: Floats) -> Self: ...

    @abstractmethod
    def among(self, kept: list[bool]) -> Self: ...

    @abstractmethod
    def dense(self) -> Floats:
        """Variables x samples, with NaN in a gap."""

    @abstractmethod
    def screen(self, enough: Callable[[int], bool]) -> Screen: ...

    def of_whole_groups(self, dependence: Dependence) -> list[Column]:
        """Those that are constant within groups, and so can only be Z."""
        return []

    def adjust(self, design: Design, seed: int, threads: int) -> list[str]:
        """In place, unless the test itself fits the design. Returns those wholly explained."""
        return []

    @abstractmethod
    def score_test(
        self, regulators: Regulators, design: Design, seed: int, threads: int
    ) -> ScoreTest:
        """What makes terms of these values."""

    @abstractmethod
    def score_work(self, term: float) -> Work:
        """``term`` is what complete measurements would take."""

    def end_warnings(self, test: ScoreTest, ends: Indices, threads: int) -> list[str]:
        """Names those that the test will skip as X or Y."""
        return []

    @abstractmethod
    def points(self, test: ScoreTest, regulators: Regulators, x: int, y: int, z: int) -> Floats:
        """X, Y and Z in each sample, as a figure shows them."""
