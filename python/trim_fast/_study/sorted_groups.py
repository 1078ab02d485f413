"""Tells samples that are listed by group from a time series. Neighbours are alike in both."""

import heapq
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from trim_fast._study.arrays import Floats

_MOST_BLOCKS = 200
_SMALLEST_BLOCK = 3
_LEAST_SHARPNESS = 0.6
_WINDOW = 6  # the samples next to a cut are this part of the smaller block
_MOST_GROWTH = 0.15
_FURTHER_LAGS = (2, 3, 4)


def sorted_blocks(values: Floats, starts: list[int], autocorrelation: float) -> list[int] | None:
    """Where each block starts, if blocks are why these variables x samples are autocorrelated.

    ``starts`` are those of the known groups. The levels of blocks change in one step, and within
    a block, samples further apart differ no more than neighbours do. In a series they differ more.
    """
    noise = np.sqrt((np.diff(values) ** 2).mean(axis=1, keepdims=True) / 2)
    values = values[noise[:, 0] > 0] / noise[noise[:, 0] > 0]
    if (cuts := _cuts(values, starts)) is None or not cuts:
        return None
    bounds = np.array([*sorted([*starts, *cuts]), values.shape[1]])
    block = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    further = _mean_square(values, block, _FURTHER_LAGS)
    growth = further / max(_mean_square(values, block, (1,)), 1e-12) - 1
    if growth > min(_MOST_GROWTH, autocorrelation / 2) or _gradual(values, starts):
        return None
    return [int(start) for start in bounds[:-1]]


def _gradual(values: Floats, starts: list[int]) -> bool:
    """Whether the samples next to a cut plainly show less of its step than those further off.

    A cut is put where the noise looks like a step, so other variables must be the judges.
    """
    halves = [values[::2], values[1::2]] if len(values) > 1 else [values] * 2
    shown = whole = noise = 0.0
    for finders, judges in (halves, halves[::-1]):
        if (cuts := _cuts(finders, starts)) is None:
            return True
        bounds = sorted([*starts, *cuts, values.shape[1]])
        for before, cut, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
            if cut not in starts:
                near = max(1, min(cut - before, after - cut) // _WINDOW)
                parts = pairwise((before, cut - near, cut, cut + near, after))
                a, b, c, d = (judges[:, i:j].mean(axis=1) for i, j in parts)
                error = 1 / (cut - near - before) + 1 / (after - cut - near)
                shown += (c - b) @ (d - a)
                whole += (d - a) @ (d - a) - error * len(judges)
                noise += (d - a) @ (d - a) * 2 / near
    return bool(shown + np.sqrt(noise) < _LEAST_SHARPNESS * whole)


def _mean_square(values: Floats, block: NDArray[np.intp], lags: tuple[int, ...]) -> float:
    """Of the differences at these lags, within blocks."""
    squares = [
        ((values[:, lag:] - values[:, :-lag]) ** 2).mean(axis=0)[block[lag:] == block[:-lag]]
        for lag in lags
    ]
    return float(np.concatenate(squares).mean())


def _cuts(values: Floats, starts: list[int]) -> list[int] | None:
    """Changes of the mean, by splitting in two again and again. None if there are too many."""
    count, n = values.shape
    sums = np.concatenate([np.zeros((count, 1)), np.cumsum(values, axis=1)], axis=1)
    # Noise gains about a chi-square with ``count`` degrees of freedom, at the best of n places.
    least_gain = count + 2 * np.sqrt(count * np.log(n)) + 2 * np.log(n)
    offers: list[tuple[float, int, int, int]] = []

    def offer(start: int, stop: int) -> None:
        at = np.arange(start + _SMALLEST_BLOCK, stop - _SMALLEST_BLOCK + 1)
        if len(at):
            left, size = at - start, stop - start
            excess = (
                sums[:, at]
                - sums[:, [start]]
                - np.outer(sums[:, stop] - sums[:, start], left / size)
            )
            gains = (excess**2).sum(axis=0) * size / (left * (size - left))
            if gains.max() > least_gain:
                heapq.heappush(offers, (-gains.max(), int(at[gains.argmax()]), start, stop))

    for start, stop in pairwise([*starts, n]):
        offer(start, stop)
    cuts: list[int] = []
    while offers:
        if len(cuts) == _MOST_BLOCKS:
            return None
        _, cut, start, stop = heapq.heappop(offers)
        cuts.append(cut)
        offer(start, cut)
        offer(cut, stop)
    return cuts
