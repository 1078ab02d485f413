"""Every Z of a study, wherever its values come from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from trim_fast import _core
from trim_fast._study.arrays import Floats, Indices
from trim_fast._study.sheet import Attribute


@dataclass(frozen=True, eq=False)
class Regulators:
    """Each is one of the study's variables, or has values of its own, which are not adjusted."""

    names: list[str]  # sorted
    variables: Indices  # the number of each among the variables, or -1
    values: Floats  # of those with -1, in their order, x samples
    levels: list[list[str]]  # for each, the names of its categories, whose codes its values are

    @classmethod
    def of(
        cls, names: list[str], variables: list[str], own: Mapping[str, Attribute], n: int
    ) -> Self:
        number = {name: at for at, name in enumerate(variables)}
        return cls(
            names,
            np.array([-1 if name in own else number[name] for name in names], np.int32),
            np.array([own[name].values for name in names if name in own]).reshape(-1, n),
            [own[name].levels if name in own else [] for name in names],
        )

    def compiled(self) -> _core.Regulators:
        return _core.Regulators(
            self.names, self.variables, self.values, [len(names) for names in self.levels]
        )

    def values_of(self, z: int, variables: Floats) -> Floats:
        """``variables`` holds the values of the study's variables."""
        if self.variables[z] >= 0:
            return np.asarray(variables[self.variables[z]])
        return np.asarray(self.values[np.count_nonzero(self.variables[:z] < 0)])
