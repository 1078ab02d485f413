"""Scores triples against the permutation or shift null, in the core."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._methods.rows import Rows, cached_parts
from trim_fast._methods.tally import Floats
from trim_fast._methods.trim.columns import STATISTICS, statistics, trim_rows
from trim_fast._methods.trim.lagged import lags_of, names_of, values_of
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
    settings, groups = study.settings, study.design.groups
    how = (binning(settings), settings.null, draws.start, draws.stop, stop_early, trace, threads)

    def dataset(values: Floats, names: list[str]) -> _core.Dataset:
        return _core.Dataset(values, names, settings.seed, threads, groups)

    if not (study.design.lags.size and len(triples)):
        whole = study.cached("dataset", lambda: dataset(study.values, study.names))
        return _core.scan(whole, triples, *how)
    # One lag at a time, so that memory does not grow with their number.
    lags, outcomes, traces = lags_of(study, triples[:, 2]), [], []
    for lag in np.unique(lags):
        used, local = np.unique(part := triples[lags == lag], return_inverse=True)
        data = dataset(values_of(study, used), names_of(study, used))
        found, details = _core.scan(data, local.reshape(part.shape), *how)
        outcomes.append(found)
        traces += details
    back = np.argsort(np.argsort(lags, kind="stable"))
    return np.concatenate(outcomes)[back], [traces[at] for at in back] if trace else []


def p_value(exceedances: NDArray[Any], draws: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray((1.0 + exceedances) / (1.0 + draws))


def chosen_p(outcomes: Outcomes, settings: Settings) -> NDArray[np.float64]:
    column = STATISTICS.index(settings.statistic)
    return p_value(outcomes["exceedances"][:, column], outcomes["draws"])


def scored_rows(study: Study, triples: Indices, outcomes: Outcomes) -> Rows:
    rows = trim_rows(len(triples), study.settings)
    for part in cached_parts(rows):
        _fill(rows[part], study, triples[part], outcomes[part])
    return rows


def _fill(rows: Rows, study: Study, triples: Indices, outcomes: Outcomes) -> None:
    settings = study.settings
    rows["x"], rows["y"], rows["z"] = triples.T % len(study.names)
    if settings.lags is not None:
        rows["lag"] = lags_of(study, triples[:, 2])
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
