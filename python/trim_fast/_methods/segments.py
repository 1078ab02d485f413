"""Cuts a profile into intervals of Z, and describes them: the effect and the entropic score."""

import bisect
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_NEGLIGIBLE_REVERSAL = 0.1  # as a share of the variation between the intervals
_LEAST_VARIANCE = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Segments:
    bounds: list[int]  # interval i holds the bins from bounds[i] up to bounds[i + 1]
    heights: list[float]  # the mean of the profile in each interval

    @property
    def effect(self) -> str:
        """The tree spends a spare cut on noise, so a small reversal does not count."""
        if len(self.heights) == 1:
            return "flat"
        heights, widths = np.array(self.heights), np.diff(self.bounds)
        variation = widths @ (heights - (heights * widths).sum() / widths.sum()) ** 2
        for effect, sign in (("positive", 1), ("negative", -1)):
            if _nearly_monotonic(heights, widths, sign, _NEGLIGIBLE_REVERSAL * variation):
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
        return pd.DataFrame({**bins, **ends, "level": self.heights})


def _nearly_monotonic(heights: Floats, widths: NDArray[np.intp], sign: int, limit: float) -> bool:
    """Whether an isotonic fit, rising if ``sign`` is 1, has a squared error within the limit.

    Evening out two reversed heights costs no more than the fit, and just as much if no others are
    reversed. That settles most cases, and spares a quarter of a second for importing the library.
    """
    pairs = combinations(zip(heights.tolist(), widths.tolist(), strict=True), 2)
    costs = [(a - b) ** 2 * u * v / (u + v) for (a, u), (b, v) in pairs if sign * (a - b) > 0]
    excess, rounding = max(costs, default=0) - limit, 1e-6 * limit + 1e-15
    if excess > rounding or (len(costs) < 2 and excess < -rounding):
        return bool(excess < 0)

    from scipy.optimize import isotonic_regression

    fit = isotonic_regression(heights, weights=widths, increasing=sign > 0).x
    return bool(widths @ (heights - fit) ** 2 <= limit)


def best_cut(heights: Floats, widths: NDArray[np.intp] | int = 1) -> tuple[float, int]:
    """The largest fall in squared error from one cut, and how many heights lie before that cut."""
    sums, sizes = (heights * widths).cumsum(), np.full(len(heights), widths).cumsum()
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
        uneven = [(a, b) for a, b in pairwise(bounds) if _is_uneven(profile[a:b])]
        if not uneven:
            break
        offers = [(*best_cut(profile[a:b]), a) for a, b in uneven]
        _, offset, start = max(offers, key=lambda offer: offer[0])
        bisect.insort(bounds, start + offset)
    return Segments(bounds, [float(profile[a:b].mean()) for a, b in pairwise(bounds)])


def _is_uneven(heights: Floats) -> bool:
    """A clear step between the ends spares the variance, which is at least step ** 2 / (2 n)."""
    if (heights[0] - heights[-1]) ** 2 > 4 * len(heights) * _LEAST_VARIANCE:
        return True
    return len(heights) > 1 and bool(heights.var() > _LEAST_VARIANCE)


def entropic_score(pairs: Floats, segments: Segments) -> float:
    """S, for the rows X and Y in ascending order of Z."""
    bins = segments.bounds[-1]
    size, larger = divmod(pairs.shape[1], bins)  # here the first bins take the remainder
    starts = [bound * size + min(bound, larger) for bound in segments.bounds]
    halves = pairs / 2  # exact, and their range cannot overflow
    lows, highs = (
        end.reduceat(halves, starts[:-1], 1).tolist() for end in (np.minimum, np.maximum)
    )
    total = 0.0
    for at, (start, stop) in enumerate(pairwise(starts)):
        x, y = (
            _inner_edges(low[at], high[at], bins).searchsorted(values, "right")
            for values, low, high in zip(halves[:, start:stop], lows, highs, strict=True)
        )
        total -= np.log(((_occupancy(x * bins + y) / (stop - start)) ** 2).sum())
    return float(total / (len(segments.heights) * np.log(bins**2)))


def _inner_edges(low: float, high: float, bins: int) -> Floats:
    if step := (high - low) / bins:  # as linspace computes them, in a fifth of its time
        return np.arange(1.0, bins) * step + low
    return np.linspace(low, high, bins + 1)[1:-1]


def _occupancy(cells: NDArray[np.intp]) -> NDArray[np.intp]:
    """The counts of the occupied cells. A fine grid has far more cells than samples."""
    if cells.max() > 10 * len(cells):
        return np.unique(cells, return_counts=True)[1]
    counts = np.bincount(cells)
    return counts[counts > 0]
