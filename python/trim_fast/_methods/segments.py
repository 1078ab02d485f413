"""Cuts a profile into intervals of Z, and describes them: the effect and the entropic score."""

import bisect
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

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
            fit = isotonic_regression(levels, weights=widths, increasing=rising).x
            if widths @ (levels - fit) ** 2 <= _NEGLIGIBLE_REVERSAL * variation:
                return effect
        return "non-monotonic"

    def cuts(self, sorted_z: Floats) -> list[float]:
        """In Z's units: half way between the last sample of an interval and the next one."""
        size = len(sorted_z) // self.bounds[-1]
        return [
            float(sorted_z[b * size - 1] / 2 + sorted_z[b * size] / 2) for b in self.bounds[1:-1]
        ]

    def intervals(self, sorted_z: Floats) -> pd.DataFrame:
        cuts = self.cuts(sorted_z)
        bins = {"start_bin": self.bounds[:-1], "stop_bin": self.bounds[1:]}
        ends = {"z_from": [sorted_z[0], *cuts], "z_to": [*cuts, sorted_z[-1]]}
        return pd.DataFrame({**bins, **ends, "level": self.levels})


def best_cut(levels: Floats, widths: NDArray[np.intp] | int = 1) -> tuple[float, int]:
    """The largest fall in squared error from one cut, and how many levels lie before that cut."""
    sums, sizes = np.cumsum(levels * widths), np.cumsum(np.broadcast_to(widths, levels.shape))
    left, n = sums[:-1], sizes[:-1]
    explained = left**2 / n + (sums[-1] - left) ** 2 / (sizes[-1] - n)
    best = int(explained.argmax())
    return float(explained[best] - sums[-1] ** 2 / sizes[-1]), best + 1


def segment(profile: Floats, splits: int) -> Segments:
    """The leaves of scikit-learn's DecisionTreeRegressor(max_leaf_nodes=splits + 1) on bin numbers.

    Importing that class would take a second, which is longer than many whole runs.
    """
    bounds = [0, len(profile)]
    for _ in range(splits):
        uneven = [(a, b) for a, b in pairwise(bounds) if profile[a:b].var() > np.finfo(float).eps]
        if not uneven:
            break
        offers = [(*best_cut(profile[a:b]), a) for a, b in uneven]
        _, offset, start = max(offers, key=lambda offer: offer[0])
        bisect.insort(bounds, start + offset)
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
