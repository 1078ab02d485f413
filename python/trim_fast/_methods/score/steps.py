"""The steps that lead from significant triples to hits. They need all the rows of an edge."""

import numpy as np

from trim_fast._methods.columns import EFFECTS, Rows
from trim_fast._methods.rows import Places, at_best_lag, column_or, queries_of, ranked_on_edges
from trim_fast._methods.score.columns import squared_z, strengths
from trim_fast._methods.score.obstacles import EXPLAINED
from trim_fast._methods.tally import Tally
from trim_fast._options.settings import Settings
from trim_fast._study import Indices, Study, dependence_for

ADDITIVE_P = 0.05
_NO_BEND = 2.0  # as a z-score
_BYSTANDER_P = 0.01
# With strong evidence, even the little that splines leave of the stronger Z is significant.
_EXPLAINED_SHARE = 0.8  # of the squared z-score


def steps_of(settings: Settings) -> dict[str, str]:
    variant = dependence_for(settings.null).words
    steps = {"significant": f"p <= {settings.threshold:.3g} by the score test{variant}"}
    if settings.fdr is not None:
        steps["low_q"] = f"q <= {settings.fdr:g}"
    if settings.lags is not None:
        steps["best_lag"] = "at their triple's best lag"
    return steps | {
        "additive": f"not explained by curves (p_additive <= {ADDITIVE_P:g})",
        "top": f"among the top {settings.top} of their edge",
        "entropy": f"S above {settings.min_s:g}",
    }


def fill_every_column(study: Study, rows: Rows, threads: int) -> None:
    """Listed triples get the columns of all steps, the others only of those that they reach."""
    _add_additive(study, rows, np.arange(len(rows)), threads)
    _add_description(study, rows, np.arange(len(rows)), threads)


def run_steps(study: Study, rows: Rows, tally: Tally, threads: int) -> None:
    """Takes the rows that have passed the first step as far as they get."""
    settings, step, strength = study.settings, rows["step"], strengths(rows)
    at, passed = np.flatnonzero(step == 1), 1

    def advance(survivors: Places) -> tuple[Places, int]:
        step[survivors] = passed + 1
        return np.sort(survivors), passed + 1

    if settings.fdr is not None:
        at, passed = advance(at[tally.q(rows["p_score"][at]) <= settings.fdr])
    if settings.lags is not None:
        at, passed = advance(at_best_lag(rows, strength, passed))

    _add_additive(study, rows, at, threads)
    at, passed = advance(at[rows["p_additive"][at] <= ADDITIVE_P])

    at, rank = ranked_on_edges(rows, strength, passed)
    at, passed = advance(at[rank < settings.top])

    _add_description(study, rows, at, threads)
    at, passed = advance(at[rows["s"][at] > settings.min_s])

    at, rank = ranked_on_edges(rows, strength, passed)
    rows["explained_by"][at] = _explainers(study, rows[at], rank, threads)


def _add_additive(study: Study, rows: Rows, at: Places, threads: int) -> None:
    at = at[np.isnan(rows["p_additive"][at])]
    rows["p_additive"][at] = study.score_test(threads).additive(queries_of(rows[at]), threads)


def _add_description(study: Study, rows: Rows, at: Places, threads: int) -> None:
    at = at[rows["effect"][at] < 0]
    due = rows[at]
    found, _ = study.score_test(threads).describe(
        queries_of(due),
        column_or(due, "level", -1),
        study.settings.bin_count,
        study.settings.splits,
        threads,
    )
    for name in found.dtype.names or ():
        rows[name][at] = found[name]
    # The tree spends a spare cut on noise. Without a bend, a detour on the way is no reversal.
    trend, rise = due["trend"], found["r_high"] - found["r_low"]
    steady = (np.abs(due["bend"]) < _NO_BEND) & (np.abs(trend) > _NO_BEND) & (trend * rise > 0)
    rows["effect"][at[steady]] = np.where(
        trend[steady] > 0, *map(EFFECTS.index, ("positive", "negative"))
    )


def _explainers(study: Study, hits: Rows, rank: Places, threads: int) -> Indices:
    """For each hit, the strongest regulator on its edge that accounts for it, or -1.

    The hits of an edge are adjacent, and ``rank`` numbers them from the strongest.
    """
    found, queries = np.full(len(hits), -1, np.int32), queries_of(hits)
    for place in range(int(rank.max(initial=0))):
        weaker = np.flatnonzero((rank > place) & (found < 0))
        given = queries[weaker - rank[weaker] + place, 2:]
        outcomes = study.score_test(threads).test_given(
            np.hstack([queries[weaker], given]), threads
        )
        explained = (outcomes["p_score"] > _BYSTANDER_P) | (outcomes["obstacle"] == EXPLAINED)
        explained |= squared_z(outcomes) <= (1 - _EXPLAINED_SHARE) * squared_z(hits[weaker])
        found[weaker[explained]] = given[explained, 0]
    return found
