"""The extra draws that --fdr needs."""

import numpy as np

from trim_fast import _core
from trim_fast._methods.rows import Rows
from trim_fast._methods.tally import Floats, Tally
from trim_fast._methods.trim.columns import STATISTICS, statistics
from trim_fast._methods.trim.lagged import tests_of
from trim_fast._methods.trim.needs import has_floor
from trim_fast._methods.trim.scan import p_value, scan
from trim_fast._study import Study

_GROWTH = 1.5
_OPTIMISM = 0.05  # the tail of the lower confidence bound that keeps a triple drawing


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
    if has_floor(study):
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
        outcomes, _ = scan(study, tests_of(study, rows[picked]), more, threads, stop_early=False)
        total = first + outcomes["draws"]
        for statistic in statistics(settings):
            further = outcomes["exceedances"][:, STATISTICS.index(statistic)]
            before = _exceedances(rows[picked], f"p_{statistic}")
            rows[f"p_{statistic}"][picked] = p_value(before + further, total)
        rows["n_null"][picked] = total
        tally = tally.replacing(p[picked], rows[name][picked])


def _exceedances(rows: Rows, p_column: str) -> Floats:
    return np.asarray(np.rint(rows[p_column] * (1 + rows["n_null"])) - 1)
