"""TRIM's columns."""

from typing import get_args

import numpy as np

from trim_fast._methods import columns as common
from trim_fast._methods.columns import Column, N, Q, Rows, X, Y, Z
from trim_fast._methods.rows import blank_rows
from trim_fast._options.settings import Settings, Statistic
from trim_fast._study import Floats

STATISTICS: tuple[Statistic, ...] = get_args(Statistic)  # in the order of the core's results


def columns_for(chosen: Statistic) -> list[Column]:
    """The chosen statistic is the evidence."""

    def of(prefix: str, names: tuple[str, ...], meaning: str = "", form: str = "") -> list[Column]:
        return [
            Column(
                prefix + name,
                meaning,
                form,
                when=lambda run: "mindy" not in names or run.statistic == "mindy",
                shown="evidence" if meaning and name == chosen else "",
            )
            for name in names
        ]

    def tested(*names: str) -> list[Column]:
        return [
            *of("", names),
            *of("theta_", names, "Standard deviations from the mean of the null.", ".2f"),
            *of("p_", names, "The p-value by the permutation or shift null.", ".2g"),
        ]

    information = "The mean mutual information in the bins of Z, in nats."
    gaussian = "The p-value against equally correlated normal data."
    return [
        *(X, Y, Z, N, Column("mi"), Column("cmi", information, ".3f", shown="further")),
        *tested("sigma", "t", "range"),
        *(Column("n_null", stored="i8"), Q, Column("p_gaussian", gaussian, ".2g", shown="further")),
        *(*common.INTERVALS, common.EXPLAINED_BY, common.HIT, *tested("mindy"), common.LAG),
    ]


def statistics(settings: Settings) -> tuple[Statistic, ...]:
    """Those that get columns."""
    return STATISTICS if settings.statistic == "mindy" else STATISTICS[:-1]


def trim_rows(count: int, settings: Settings) -> Rows:
    return blank_rows(count, [c for c in columns_for(settings.statistic) if c.when(settings)])


def extremity(values: Floats, statistic: Statistic) -> Floats:
    """Values of a statistic or its theta, such that larger is stronger: MINDy is two-sided."""
    return np.abs(values) if statistic == "mindy" else values
