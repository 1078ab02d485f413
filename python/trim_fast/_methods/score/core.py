"""The compiled test of a study, and the arrays that it takes."""

import numpy as np

from trim_fast import _core
from trim_fast._methods.rows import Rows, triples_of
from trim_fast._methods.score.counts import count_core, regulators_of
from trim_fast._study import Study
from trim_fast._study.candidates import Indices

Core = _core.ScoreTest | _core.CountTest


def core_of(study: Study, threads: int) -> Core:
    return study.cached("score", lambda: core_for(study, None, threads))


def core_for(study: Study, variables: Indices | None, threads: int) -> Core:
    """Of some variables, numbered as given, or of all."""
    if study.settings.counts:
        return count_core(study, variables)
    design, chosen = study.design, slice(None) if variables is None else variables
    return _core.ScoreTest(
        study.values if variables is None else study.dense(variables),
        np.array(study.names, object)[chosen].tolist(),
        regulators_of(study, variables),
        design.covariates,
        design.groups,
        "series" if study.settings.null == "shift" else "independent",
        study.settings.seed,
        threads,
    )


def tried_lags(study: Study) -> Indices:
    return study.design.lags if len(study.design.lags) else np.zeros(1, np.int32)


def column_or(rows: Rows, name: str, default: int) -> Indices:
    """For the columns that only runs with lags or conditions have."""
    has = name in (rows.dtype.names or ())
    return np.asarray(rows[name] if has else np.full(len(rows), default), np.int32)


def queries_of(rows: Rows) -> Indices:
    """x, y, z and lag. The lower index is x, so that an edge's direction changes no bit."""
    triples = triples_of(rows)
    return np.column_stack([np.sort(triples[:, :2]), triples[:, 2], column_or(rows, "lag", 0)])


def bins_of(study: Study) -> tuple[int, int]:
    """The bins and splits of a profile, as the core takes them."""
    bins = study.settings.bins
    return 0 if isinstance(bins, str) else bins, study.settings.splits
