"""The columns of a result, and their compact form while a run is under way."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from trim_fast._options.settings import Settings, Statistic
from trim_fast._study.candidates import Indices

Rows = NDArray[np.void]

EFFECTS = ("positive", "negative", "non-monotonic", "flat")
_COLUMNS = [
    *("x", "y", "z", "n", "mi", "cmi", "sigma", "t", "range"),
    *("theta_sigma", "theta_t", "theta_range", "p_sigma", "p_t", "p_range", "n_null", "q"),
    *("p_gaussian", "s", "z_low", "z_high", "effect", "explained_by", "hit"),
]
_MINDY_COLUMNS = ["mindy", "theta_mindy", "p_mindy"]
_VARIABLES = ("x", "y", "z", "explained_by")  # stored as indices, -1 for none
_TYPES = {**dict.fromkeys(_VARIABLES, "i4"), "n": "i8", "n_null": "i8", "effect": "i1", "hit": "?"}


class Step(IntEnum):
    """The last step of the pipeline that a triple has passed."""

    TESTED = 0
    SIGNIFICANT = 1
    GAUSSIAN = 2
    TOP = 3
    ENTROPY = 4


def column_names(settings: Settings) -> list[str]:
    return _COLUMNS + _MINDY_COLUMNS * (settings.statistic == "mindy")


def blank_rows(count: int, settings: Settings) -> Rows:
    fields = [(name, _TYPES.get(name, "f8")) for name in column_names(settings)]
    blank = np.zeros(1, [*fields, ("step", "i1")])
    for name, kind in fields:
        if kind == "f8":
            blank[name] = np.nan
    blank["effect"] = blank["explained_by"] = -1
    return np.repeat(blank, count)


def triples_of(rows: Rows) -> Indices:
    return np.column_stack([rows["x"], rows["y"], rows["z"]])


def extremity(values: NDArray[np.float64], statistic: Statistic) -> NDArray[np.float64]:
    """Values of a statistic or its theta, such that larger is stronger: MINDy is two-sided."""
    return np.abs(values) if statistic == "mindy" else values


def to_table(rows: Rows, names: Sequence[str], settings: Settings) -> pa.Table:
    """The public columns, with names in place of indices."""
    labels = {
        "effect": pa.array(EFFECTS),
        **dict.fromkeys(_VARIABLES, pa.array(names, pa.string())),
    }
    columns = {}
    for name in column_names(settings):
        values = np.ascontiguousarray(rows[name])
        if name in labels:
            columns[name] = labels[name].take(pa.array(values, mask=values < 0))
        else:
            columns[name] = pa.array(values, from_pandas=True)
    return pa.table(columns)


def best_first(triples: pd.DataFrame, statistic: Statistic) -> pd.DataFrame:
    strength = extremity(triples[f"theta_{statistic}"].to_numpy(), statistic)
    return triples.iloc[np.argsort(-strength, kind="stable")].reset_index(drop=True)
