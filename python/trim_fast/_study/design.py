"""What is known of the samples: covariates, groups, conditions, depths and lags."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Design:
    levels: Codes  # for each variable, the number of its unordered categories; 0 for a number
    as_given: NDArray[np.bool_]  # for each variable: only ever a Z, and not adjusted
    covariates: Floats  # rows x samples, which span them together with a constant and the groups
    groups: Codes  # for each sample, or empty; the samples of a group, in their order, are a series
    depth: Floats  # for each sample of counts, or empty
    lags: Codes = field(default_factory=lambda: np.empty(0, np.int32))  # ascending

    @property
    def adjusts(self) -> bool:
        return bool(self.covariates.size or self.groups.size)

    def delayed(self, values: Floats, lag: int) -> Floats:
        """At each sample, the value ``lag`` samples earlier in its group; NaN if there is none."""
        n = len(values)
        groups = self.groups if self.groups.size else np.zeros(n, np.int32)
        order = np.argsort(groups, kind="stable")
        places = np.arange(max(lag, 0), n + min(lag, 0))
        now, then = order[places], order[places - lag]
        moved = np.full(n, np.nan)
        moved[now] = np.where(groups[now] == groups[then], values[then], np.nan)
        return moved
