"""Cuts a profile into intervals of Z, and describes them: the effect and the entropic score.

The score test describes far more triples, so the core has twins of the tree and of S for it.
"""

import bisect
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from trim_fast import _core
from trim_fast._methods.columns import EFFECTS
from trim_fast._study import Floats

_LEAST_VARIANCE = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Segments:
    bounds: list[int]  # interval i holds the bins from bounds[i] up to bounds[i + 1]
    heights: list[float]  # the mean of the profile in each interval

    @property
    def effect(self) -> str:
        return EFFECTS[_core.effect(self.heights, np.diff(self.bounds))]

    def first_samples(self, n: int) -> list[int]:
        """Where each interval starts among n sorted samples, in bins of equal size."""
        return [bound * (n // self.bounds[-1]) for bound in self.bounds[:-1]]

    def intervals(self, z: Floats, first: ArrayLike, categorical: bool = False) -> pd.DataFrame:
        """``z`` is sorted, and each interval starts at its ``first`` sample."""
        inner, own = cuts(z, first), z[np.asarray(first)]
        return pd.DataFrame(
            {
                "start_bin": self.bounds[:-1],
                "stop_bin": self.bounds[1:],
                "z_from": own if categorical else [z[0], *inner],
                "z_to": own if categorical else [*inner, z[-1]],
                "level": self.heights,
            }
        )


def cuts(z: Floats, first: ArrayLike) -> list[float]:
    """In Z's units: half way between the last sample of an interval and the next one."""
    return [float(z[at - 1] / 2 + z[at] / 2) for at in np.asarray(first)[1:]]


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
