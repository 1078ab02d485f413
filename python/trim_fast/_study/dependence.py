"""How the samples depend on each other, which decides what a null may do to Z.

The core has the same kinds, with the variance of a sum under each and its degrees of freedom.
"""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._base.errors import option
from trim_fast._options.settings import Null, Settings
from trim_fast._study.arrays import Flags, Floats, Indices, no_indices

_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Dependence:
    """Independent samples, alone or in groups. Z may be shuffled within a group."""

    name: ClassVar[str] = "independent"  # as the core knows it
    null: ClassVar[Null] = "permutation"
    words: ClassVar[str] = ""  # follow the name of a test
    bins_alike: ClassVar[bool] = True  # whether all bins of a profile have the same null
    endless_draws: ClassVar[bool] = True  # whether more draws always give finer p-values
    term_work: ClassVar[float] = 0.0  # the least that the score test spends on a sample's term
    declared: ClassVar[str] = ""  # why the design leaves no null to choose, if it does not
    keeps_apart: ClassVar[str] = ""  # what the groups are, if they must be named in any case

    groups: Indices = field(default_factory=no_indices)  # of each sample, or empty
    group_names: list[str] = field(default_factory=list)

    def under(self, null: str) -> "Dependence":
        return self if self.declared else dependence_for(null)(self.groups, self.group_names)

    def compiled(self) -> _core.Dependence:
        return _core.Dependence(self.name)

    @property
    def has_replicates(self) -> bool:
        """Whether there are units larger than a sample."""
        return bool(self.group_count)

    def as_given(self, n: int) -> Indices:
        """The place that each of the n samples had in the data, among those in use."""
        return np.arange(n, dtype=np.int32)

    @property
    def group_count(self) -> int:
        return int(self.groups.max(initial=-1)) + 1

    @property
    def shares_draws(self) -> bool:
        """Whether the null draws of an edge serve every Z."""
        return not self.group_count

    @property
    def has_floor(self) -> bool:
        """Whether draws can give no p-value below 1 / n."""
        return False

    def group_of(self, n: int) -> Indices:
        """For each of the n samples. Without groups, they are all in one."""
        return self.groups if self.group_count else np.zeros(n, np.int32)

    def delayed(self, values: Floats, lag: int) -> Floats:
        """At each sample, the value ``lag`` samples earlier in its group; NaN if there is none."""
        n = len(values)
        groups = self.group_of(n)
        order = np.argsort(groups, kind="stable")
        places = np.arange(max(lag, 0), n + min(lag, 0))
        now, then = order[places], order[places - lag]
        moved = np.full(n, np.nan)
        moved[now] = np.where(groups[now] == groups[then], values[then], np.nan)
        return moved

    def of_whole_groups(self, values: NDArray[np.floating]) -> Flags:
        """For each variable, whether it is constant within groups, which are then its samples."""
        if not self.group_count:
            return np.zeros(len(values), bool)
        order = np.argsort(self.groups, kind="stable")
        starts = np.unique(self.groups[order], return_index=True)[1]
        step, found = max(1, _BLOCK_CELLS // len(order)), np.empty(len(values), bool)
        for at in range(0, len(values), step):
            part = values[at : at + step][:, order]
            varies = np.fmax.reduceat(part, starts, 1) > np.fmin.reduceat(part, starts, 1)
            found[at : at + step] = ~varies.any(axis=1)
        return found

    def whole_groups_obstacle(self, settings: Settings) -> str | None:
        """Why a Z that is constant within groups cannot be tested, if it cannot."""
        if settings.test != "score":
            return "which only --test score can try as Z"
        if self.group_count < _core.SCORE_LEAST_GROUPS:
            return (
                "which makes each group one observation; there are too few groups "
                f"({self.group_count}, and at least {_core.SCORE_LEAST_GROUPS} are needed)"
            )
        return None

    def whole_groups_warning(self, threshold: float) -> list[str]:
        if 2.0 ** (2 - self.group_count) <= threshold:
            return []
        return [
            f"A Z that is constant within groups has only their {self.group_count} values, too few "
            f"to be sure of reaching p <= {threshold:g} however strong it is. Raise "
            f"{option('p_max')}, or give more groups."
        ]


class Series(Dependence):
    """The samples of each group, in their order, are a time series. Z may only be rotated."""

    name, null, words = "series", "shift", " for time series"
    bins_alike = endless_draws = False
    term_work, keeps_apart = 0.3, "series"

    @property
    def shares_draws(self) -> bool:
        return False

    @property
    def has_floor(self) -> bool:
        return not self.group_count  # groups are each rotated by themselves, in many more ways


@dataclass(frozen=True, eq=False)
class Pairs(Dependence):
    """Groups too small to be adjusted for. The values stay as they are, and whole pairs flip."""

    name, term_work = "pairs", 0.1
    declared = "chance is judged from whole pairs, and not from single samples"

    pairs: Indices = field(default_factory=no_indices)  # of each sample

    def compiled(self) -> _core.Dependence:
        return _core.Dependence(self.name, pairs=self.pairs)

    @property
    def has_replicates(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class Space(Dependence):
    """Samples at positions, in the order of those. Each group is a slide."""

    name, null, words, keeps_apart = "space", "auto", " in space", "slides"
    declared = "Z is compared with other patterns that are as smooth as it is"

    axes: list[str] = field(default_factory=list)
    positions: Floats = field(default_factory=lambda: np.empty((0, 0)))  # samples x axes
    places: Indices = field(default_factory=no_indices)

    def compiled(self) -> _core.Dependence:
        return _core.Dependence(self.name, positions=self.positions)

    def as_given(self, n: int) -> Indices:
        return self.places


KINDS = {kind.name: kind for kind in (Dependence, Series, Pairs, Space)}


def dependence_for(null: str) -> type[Dependence]:
    return Series if null == Series.null else Dependence
