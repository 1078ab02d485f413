"""The extra draws that --fdr needs."""

import hashlib
from functools import partial

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._methods.columns import Rows
from trim_fast._methods.interface import Computer, Task
from trim_fast._methods.rows import queries_of
from trim_fast._methods.tally import Tally
from trim_fast._methods.trim.columns import STATISTICS, statistics
from trim_fast._methods.trim.scan import p_value, scan
from trim_fast._study import Floats, Indices, Study

_GROWTH = 1.5
_OPTIMISM = 0.05  # the tail of the lower confidence bound that keeps a triple drawing
# A triple that stopped as soon as it passed would keep its luck, while the unlucky got another try:
# up to 1.5 times too many false hits. So it stops only at a q this many times below the fdr.
_MARGIN = 2
_TASK_SAMPLES = 100_000_000  # drawn by one task: a few seconds on one thread
_TASK_DRAWS = 1000  # of a triple, beside which a task's preparation for it is small


def refine(study: Study, rows: Rows, tally: Tally, fdr: float, computer: Computer) -> Tally:
    """Draws more for those of ``rows`` that may yet reach ``q <= fdr``, updating them in place.

    A triple stops when it has passed by a margin, when enough draws have reached it, or when it
    would fail even if every p-value were at its lower confidence bound. Returns the updated tally.
    """
    from scipy.special import gammaincinv

    settings = study.settings
    name = f"p_{settings.statistic}"
    # With this many draws, one triple can pass all by itself.
    most = np.full(len(rows), np.ceil(tally.total / fdr), np.int64)
    if study.dependence.has_floor:
        most = np.minimum(most, rows["n"] - 1)
    while True:
        p, draws = rows[name].copy(), rows["n_null"].copy()
        reached = _exceedances(rows, name)
        open_ = (reached < _core.ENOUGH_EXCEEDANCES) & (draws < most)
        lowest = np.where(reached > 0, gammaincinv(reached.clip(1), _OPTIMISM) / draws, 0.0)
        hope = np.where(open_, lowest, p)
        unsure = open_ & (tally.q(p) > fdr / _MARGIN)
        undecided = unsure & (tally.replacing(p, hope).q(hope) <= fdr)
        if not undecided.any():
            return tally
        first = int(draws[undecided].min())
        picked = np.flatnonzero(undecided & (draws == first))
        more = range(first, min(int(first * _GROWTH) + 1, int(most[picked].max())))
        counts = _draw(study, queries_of(rows[picked]), more, computer)
        total = first + counts[:, -1]
        for statistic in statistics(settings):
            further = counts[:, STATISTICS.index(statistic)]
            before = _exceedances(rows[picked], f"p_{statistic}")
            rows[f"p_{statistic}"][picked] = p_value(before + further, total)
        rows["n_null"][picked] = total
        tally = tally.replacing(p[picked], rows[name][picked])


def _draw(study: Study, queries: Indices, draws: range, computer: Computer) -> NDArray[np.int64]:
    """As ``_count``, in tasks that depend on the study alone. A draw is keyed by its number."""
    room = max(1, _TASK_SAMPLES // study.n_samples)
    height = min(len(queries), max(1, room // min(len(draws), _TASK_DRAWS)))
    width = max(1, room // height)
    batch: dict[str, Task[NDArray[np.int64]]] = {}
    tops = []
    for top in range(0, len(queries), height):
        some = queries[top : top + height]
        digest = hashlib.sha256(some.tobytes()).hexdigest()
        for start in range(0, len(draws), width):
            part = draws[start : start + width]
            batch[f"{digest} {part}"] = partial(_count, some, part)
            tops.append(top)
    counts = np.zeros((len(queries), len(STATISTICS) + 1), np.int64)
    for top, counted in zip(tops, computer.run(batch), strict=True):
        counts[top : top + height] += counted
    return counts


def _count(queries: Indices, draws: range, study: Study, threads: int) -> NDArray[np.int64]:
    """For each triple, the draws that reach each statistic, and then the number of draws."""
    outcomes, _ = scan(study, queries, draws, threads, stop_early=False)
    return np.column_stack([outcomes["exceedances"], outcomes["draws"]]).astype(np.int64)


def _exceedances(rows: Rows, p_column: str) -> Floats:
    return np.asarray(np.rint(rows[p_column] * (1 + rows["n_null"])) - 1)
