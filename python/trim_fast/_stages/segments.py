"""Cuts a profile into intervals of Z, and describes them: the effect and the entropic score."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_UNUSED_STATE = np.random.RandomState(0)  # one feature leaves nothing to chance; seeding is slow
_NEGLIGIBLE_REVERSAL = 0.1  # as a share of the variation between the intervals


@dataclass(frozen=True)
class Segments:
    bounds: list[int]  # interval i holds the bins from bounds[i] up to bounds[i + 1]
    levels: list[float]  # the mean of the profile in each interval

    @property
    def effect(self) -> str:
        """The tree spends a spare cut on noise, so a small reversal does not count."""
        from scipy.optimize import isotonic_regression

        if len(self.levels) == 1:
            return "flat"
        levels, widths = np.array(self.levels), np.diff(self.bounds)
        variation = widths @ (levels - np.average(levels, weights=widths)) ** 2
        for effect, rising in (("positive", True), ("negative", False)):
            fitted = isotonic_regression(levels, weights=widths, increasing=rising).x
            if widths @ (levels - fitted) ** 2 <= _NEGLIGIBLE_REVERSAL * variation:
                return effect
        return "non-monotonic"

    def cuts(self, sorted_z: Floats) -> list[float]:
        """In Z's units: half way between the last sample of an interval and the next one."""
        size = len(sorted_z) // self.bounds[-1]
        return [
            float(sorted_z[b * size - 1] / 2 + sorted_z[b * size] / 2) for b in self.bounds[1:-1]
        ]


def segment(profile: Floats, splits: int) -> Segments:
    from sklearn import config_context
    from sklearn.tree import DecisionTreeRegressor

    leaves = min(splits + 1, len(profile))
    model = DecisionTreeRegressor(max_leaf_nodes=leaves, random_state=_UNUSED_STATE)
    bin_numbers = np.arange(len(profile), dtype=np.float32)[:, None]
    with config_context(skip_parameter_validation=True):
        tree = model.fit(bin_numbers, profile, check_input=False).tree_
    thresholds = np.sort(tree.threshold[tree.feature >= 0])
    bounds = [0, *(int(threshold) + 1 for threshold in thresholds), len(profile)]
    return Segments(bounds, [float(profile[a:b].mean()) for a, b in pairwise(bounds)])


def entropic_score(pairs: Floats, segments: Segments) -> float:
    """S, for the rows X and Y in ascending order of Z."""
    bins = segments.bounds[-1]
    size, larger = divmod(pairs.shape[1], bins)  # here the first bins take the remainder
    starts = [bound * size + min(bound, larger) for bound in segments.bounds]
    total = 0.0
    for start, stop in pairwise(starts):
        # Only occupied cells are counted, as numpy.histogram2d would allocate bins x bins.
        x, y = (_grid_cells(values, bins) for values in pairs[:, start:stop])
        counts = np.unique(x * bins + y, return_counts=True)[1]
        total -= np.log(((counts / (stop - start)) ** 2).sum())
    return float(total / (len(segments.levels) * np.log(bins**2)))


def _grid_cells(values: Floats, bins: int) -> NDArray[np.intp]:
    halves = values / 2  # exact, and their range cannot overflow
    inner_edges = np.linspace(halves.min(), halves.max(), bins + 1)[1:-1]
    return np.searchsorted(inner_edges, halves, side="right")
