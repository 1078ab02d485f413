"""Goes back to finished hits: for the sign of their correlation, or to test them anew."""

import numpy as np
import pandas as pd

from trim_fast._methods.interface import Retest
from trim_fast._methods.rows import numbered
from trim_fast._methods.segments import segment
from trim_fast._methods.tally import Floats
from trim_fast._methods.trim.scan import scan, scored_rows
from trim_fast._study import Study
from trim_fast._study.candidates import Indices

_TRACED_SAMPLES = 4_000_000  # bounds the orderings in memory


def _tests(study: Study, hits: pd.DataFrame) -> Indices:
    found = numbered(hits, study.names)
    if study.design.lags.size:
        found[:, 2] += len(study.names) * (1 + np.searchsorted(study.design.lags, found[:, 3]))
    return found[:, :3]


def outer_heights(study: Study, hits: pd.DataFrame) -> Floats:
    """The profile in the first interval of each hit, and then in the last."""
    tests, batch = _tests(study, hits), max(1, _TRACED_SAMPLES // study.n_samples)
    heights = (
        segment(trace["profile"], study.settings.splits).heights
        for at in range(0, len(tests), batch)
        for trace in scan(study, tests[at : at + batch], range(0), 1, trace=True)[1]
    )
    return np.array([(each[0], each[-1]) for each in heights]).reshape(-1, 2).T


def retest(study: Study, hits: pd.DataFrame, threads: int) -> Retest:
    name, tests = study.settings.statistic, _tests(study, hits)
    order = np.lexsort(tests.T[::-1])  # the triples of an edge share its null
    outcomes = scan(study, tests[order], range(study.settings.n_null), threads)[0]
    outcomes = outcomes[np.argsort(order)]
    rows, tested = scored_rows(study, tests, outcomes), outcomes["tested"]
    p = rows[f"p_{name}"]
    if name == "mindy":  # its null is symmetric, as the two tails of Z are equally large
        p = np.where(rows["mindy"] * hits["mindy"].to_numpy() > 0, p / 2, 1 - p / 2)
    return Retest(
        rows["n"],
        np.where(tested, rows[f"theta_{name}"], np.nan),
        np.where(tested, p, np.nan),
        [None if done else "too few samples are complete" for done in tested],
    )
