"""Goes back to finished hits: for the sign of their correlation, or to test them anew."""

import numpy as np
import pandas as pd

from trim_fast._methods.interface import Retest
from trim_fast._methods.rows import queries_of_hits
from trim_fast._methods.segments import segment
from trim_fast._methods.trim.scan import scan, scored_rows, traces_of
from trim_fast._study import Floats, Study


def outer_heights(study: Study, hits: pd.DataFrame) -> Floats:
    """The profile in the first interval of each hit, and then in the last."""
    traces = traces_of(study, queries_of_hits(hits, study), 1)
    heights = (segment(trace["profile"], study.settings.splits).heights for trace in traces)
    return np.array([(each[0], each[-1]) for each in heights]).reshape(-1, 2).T


def retest(study: Study, hits: pd.DataFrame, threads: int) -> Retest:
    name, queries = study.settings.statistic, queries_of_hits(hits, study)
    order = np.lexsort(queries.T[[2, 3, 1, 0]])  # the triples of an edge share its null
    outcomes = scan(study, queries[order], range(study.settings.n_null), threads)[0]
    outcomes = outcomes[np.argsort(order)]
    rows, tested = scored_rows(study, queries, outcomes), outcomes["tested"]
    p = rows[f"p_{name}"]
    if name == "mindy":  # its null is symmetric, as the two tails of Z are equally large
        p = np.where(rows["mindy"] * hits["mindy"].to_numpy() > 0, p / 2, 1 - p / 2)
    return Retest(
        rows["n"],
        np.where(tested, rows[f"theta_{name}"], np.nan),
        np.where(tested, p, np.nan),
        [None if done else "too few samples are complete" for done in tested],
    )
