"""Scores triples against the permutation or shift null, in the core."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._methods.rows import Rows
from trim_fast._methods.trim.columns import STATISTICS, statistics, trim_rows
from trim_fast._options.settings import Settings
from trim_fast._study import Study
from trim_fast._study.candidates import Indices

Outcomes = NDArray[np.void]
Trace = dict[str, NDArray[Any]]


def binning(settings: Settings) -> _core.Method:
    bins = 0 if settings.bins == "auto" else settings.bins
    return _core.Method(settings.estimator, settings.statistic, bins, settings.k)


def scan(
    study: Study,
    triples: Indices,
    draws: range,
    threads: int,
    *,
    stop_early: bool = True,
    trace: bool = False,
) -> tuple[Outcomes, list[Trace]]:
    """A fourth column in ``triples`` resamples Z only within strata of that variable."""
    settings = study.settings
    dataset = study.cached(
        "dataset", lambda: _core.Dataset(study.values, study.names, settings.seed, threads)
    )
    method, null = binning(settings), settings.null
    return _core.scan(
        dataset, triples, method, null, draws.start, draws.stop, stop_early, trace, threads
    )


def p_value(exceedances: NDArray[Any], draws: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray((1.0 + exceedances) / (1.0 + draws))


def chosen_p(outcomes: Outcomes, settings: Settings) -> NDArray[np.float64]:
    column = STATISTICS.index(settings.statistic)
    return p_value(outcomes["exceedances"][:, column], outcomes["draws"])


def scored_rows(triples: Indices, outcomes: Outcomes, settings: Settings) -> Rows:
    rows = trim_rows(len(triples), settings)
    rows["x"], rows["y"], rows["z"] = triples.T
    for name in ("n", "mi", "cmi"):
        rows[name] = outcomes[name]
    rows["n_null"] = draws = outcomes["draws"]
    for column, name in enumerate(statistics(settings)):
        rows[name] = observed = outcomes["observed"][:, column]
        rows[f"p_{name}"] = p_value(outcomes["exceedances"][:, column], draws)
        excess = observed - outcomes["null_mean"][:, column]
        excess[np.abs(excess) < _core.TIE_TOLERANCE] = 0
        # A null without spread would make theta infinite: take the spread that the observed
        # value would give it as one more draw.
        spread = outcomes["null_sd"][:, column]
        spread = np.where(spread > 1e-9, spread, np.abs(excess) / np.sqrt(draws + 1.0))
        rows[f"theta_{name}"] = excess / np.where(spread > 0, spread, 1)
    return rows
