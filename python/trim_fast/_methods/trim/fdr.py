"""Benjamini-Hochberg q-values from a tally of p-values, and the extra draws that --fdr needs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._methods.rows import Rows, triples_of
from trim_fast._methods.trim.scan import p_value, scan
from trim_fast._options.settings import STATISTICS
from trim_fast._study import Study

Floats = NDArray[np.float64]

_GROWTH = 1.5
_OPTIMISM = 0.05  # the tail of the lower confidence bound that keeps a triple drawing


@dataclass(frozen=True)
class Tally:
    """How often each p-value occurs. Resampling gives few distinct ones, however many triples."""

    values: Floats  # ascending
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, p: Floats) -> "Tally":
        return cls(*np.unique(p, return_counts=True))

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def __add__(self, other: "Tally") -> "Tally":
        values, where = np.unique(np.concatenate([self.values, other.values]), return_inverse=True)
        counts = np.zeros(len(values), np.int64)
        np.add.at(counts, where, np.concatenate([self.counts, other.counts]))
        return Tally(values[counts > 0], counts[counts > 0])

    def replacing(self, old: Floats, new: Floats) -> "Tally":
        removed = Tally.of(old)
        return self + Tally(removed.values, -removed.counts) + Tally.of(new)

    def q(self, p: Floats) -> Floats:
        """For p-values that are in the tally."""
        ratios = self.values * self.total / np.cumsum(self.counts)
        return np.minimum.accumulate(ratios[::-1])[::-1][np.searchsorted(self.values, p)]


def refine(study: Study, rows: Rows, tally: Tally, level: float, threads: int) -> Tally:
    """Draws more for those of ``rows`` that may yet reach ``q <= level``, updating them in place.

    A triple stops when it has passed, when enough draws have reached it, or when it would fail
    even if every p-value were at its lower confidence bound. Returns the updated tally.
    """
    from scipy.special import gammaincinv

    settings = study.settings
    name = f"p_{settings.statistic}"
    # With this many draws, one triple can pass all by itself.
    most = np.full(len(rows), np.ceil(tally.total / level), np.int64)
    if settings.null == "shift":
        most = np.minimum(most, rows["n"] - 1)
    while True:
        p, draws = rows[name].copy(), rows["n_null"].copy()
        reached = _exceedances(rows, name)
        open_ = (reached < _core.ENOUGH_EXCEEDANCES) & (draws < most)
        lowest = np.where(reached > 0, gammaincinv(reached.clip(1), _OPTIMISM) / draws, 0.0)
        hope = np.where(open_, lowest, p)
        undecided = open_ & (tally.q(p) > level) & (tally.replacing(p, hope).q(hope) <= level)
        if not undecided.any():
            return tally
        first = int(draws[undecided].min())
        picked = np.flatnonzero(undecided & (draws == first))
        more = range(first, min(int(first * _GROWTH) + 1, int(most[picked].max())))
        outcomes, _ = scan(study, triples_of(rows[picked]), more, threads, stop_early=False)
        total = first + outcomes["draws"]
        for statistic in settings.statistics:
            further = outcomes["exceedances"][:, STATISTICS.index(statistic)]
            before = _exceedances(rows[picked], f"p_{statistic}")
            rows[f"p_{statistic}"][picked] = p_value(before + further, total)
        rows["n_null"][picked] = total
        tally = tally.replacing(p[picked], rows[name][picked])


def _exceedances(rows: Rows, p_column: str) -> Floats:
    return np.asarray(np.rint(rows[p_column] * (1 + rows["n_null"])) - 1)
