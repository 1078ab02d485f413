"""TRIM's columns."""

from typing import get_args

import numpy as np
from numpy.typing import NDArray

from trim_fast._methods.rows import Rows, blank_rows
from trim_fast._options.settings import Settings, Statistic

STATISTICS: tuple[Statistic, ...] = get_args(Statistic)  # in the order of the core's results

_COLUMNS = [
    *("x", "y", "z", "n", "mi", "cmi", "sigma", "t", "range"),
    *("theta_sigma", "theta_t", "theta_range", "p_sigma", "p_t", "p_range", "n_null", "q"),
    *("p_gaussian", "s", "z_low", "z_high", "effect", "explained_by", "hit"),
]


def statistics(settings: Settings) -> tuple[Statistic, ...]:
    """Those that get columns."""
    return STATISTICS if settings.statistic == "mindy" else STATISTICS[:-1]


def trim_rows(count: int, settings: Settings) -> Rows:
    mindy = ["mindy", "theta_mindy", "p_mindy"] * (settings.statistic == "mindy")
    return blank_rows(
        count, _COLUMNS + mindy + ["lag"] * (settings.lags is not None), {"n_null": "i8"}
    )


def extremity(values: NDArray[np.float64], statistic: Statistic) -> NDArray[np.float64]:
    """Values of a statistic or its theta, such that larger is stronger: MINDy is two-sided."""
    return np.abs(values) if statistic == "mindy" else values
