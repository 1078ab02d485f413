"""The score test's columns."""

from typing import Any

import numpy as np
import pyarrow as pa

from trim_fast._methods.rows import Rows, blank_rows, to_table
from trim_fast._methods.score.core import bins_of, core_of, queries_of
from trim_fast._methods.tally import Floats
from trim_fast._options.settings import Settings
from trim_fast._study import Study

_TESTED = ("x", "y", "z", "lag", "n", "r", "trend", "bend")
_LATER = ("q", "p_additive", "r_low", "r_high", "s", "z_low", "z_high", "effect")
_SMALLEST_P = 1e-300


def score_rows(count: int, settings: Settings) -> Rows:
    columns = [name for name in _TESTED if name != "lag" or settings.lags is not None]
    columns += ["p_score", *_LATER, *["level"] * bool(settings.conditions), "explained_by", "hit"]
    return blank_rows(count, columns, {"level": "i4"})


def rows_of(outcomes: Rows, settings: Settings) -> Rows:
    rows = score_rows(len(outcomes), settings)
    for name in {*_TESTED, "level"} & set(rows.dtype.names or ()):
        rows[name] = outcomes[name]
    rows["p_score"] = outcomes["p_score"]
    return rows


def squared_z(rows: Any) -> Floats:
    """The larger of the trend's and the bend's."""
    trend, bend = (np.asarray(rows[name], np.float64) for name in ("trend", "bend"))
    return np.fmax(trend**2, bend**2)


def strengths(rows: Any) -> Floats:
    """-log10 p, continued by the z-scores where p is about to underflow."""
    p = np.asarray(rows["p_score"], np.float64)
    found = -np.log10(p)
    if len(beyond := np.flatnonzero(p < _SMALLEST_P)):
        exponent = squared_z(rows)[beyond] / (2 * np.log(10)) + 2
        found[beyond] = np.maximum(exponent, -np.log10(_SMALLEST_P))
    return np.asarray(found + 0.0)  # and not -0


def score_table(study: Study, rows: Rows) -> pa.Table:
    table = to_table(rows, study.names)
    if "level" not in table.column_names:
        return table
    level, by_level = np.full((2, len(rows)), None)
    for z, names in study.level_names.items():
        if z not in study.names:
            continue
        own = np.flatnonzero(rows["z"] == study.names.index(z))
        level[own] = np.array(names, object)[rows["level"][own]]
        if len(described := own[rows["effect"][own] >= 0]):
            by_level[described] = _by_level(study, rows[described], names)
    at = table.column_names.index("level")
    table = table.set_column(at, "level", pa.array(level, pa.string()))
    return table.add_column(at + 1, "r_levels", pa.array(by_level, pa.string()))


def _by_level(study: Study, rows: Rows, names: list[str]) -> list[str]:
    _, found = core_of(study, 1).describe(queries_of(rows), rows["level"], *bins_of(study), 1)
    return [
        "; ".join(f"{name}: {r:.2f}" for name, r in zip(names, row, strict=True) if not np.isnan(r))
        for row in found
    ]
