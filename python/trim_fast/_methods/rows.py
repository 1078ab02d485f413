"""The rows of a result in their compact form, while a run is under way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from trim_fast._methods.tally import Tally
from trim_fast._study.candidates import Indices

Rows = NDArray[np.void]  # a test's columns, and "step": how many of its steps a triple has passed
Places = NDArray[np.intp]

EFFECTS = ("positive", "negative", "non-monotonic", "flat")
_VARIABLES = ("x", "y", "z", "explained_by")  # stored as indices, -1 for none
_TYPES = {**dict.fromkeys(_VARIABLES, "i4"), "n": "i8", "lag": "i4", "effect": "i1", "hit": "?"}
_CACHED_ROWS = 2000


@dataclass(frozen=True)
class Chunk:
    rows: Rows  # those that are stored; q and hit are not yet set
    tally: Tally  # the p-values of all that were tested
    skipped: Indices  # the first few that could not be tested
    skips: NDArray[np.int64]  # rows of z, lag and how many triples with them could not be tested


def blank_rows(count: int, columns: Sequence[str], types: Mapping[str, str]) -> Rows:
    """``types`` is for a test's own columns that are not floats."""
    fields = [(name, {**_TYPES, **types}.get(name, "f8")) for name in columns]
    blank = np.zeros(1, [*fields, ("step", "i1")])
    for name, kind in fields:
        if kind == "f8":
            blank[name] = np.nan
    blank["effect"] = blank["explained_by"] = -1
    return np.repeat(blank, count)


def cached_parts(rows: Rows) -> Iterator[slice]:
    """Few enough rows to stay in cache, as each column is a pass over all their memory."""
    return (slice(start, start + _CACHED_ROWS) for start in range(0, len(rows), _CACHED_ROWS))


def triples_of(rows: Rows) -> Indices:
    return np.column_stack([rows["x"], rows["y"], rows["z"]])


def numbered(hits: pd.DataFrame, names: Sequence[str]) -> Indices:
    """The rows of a result as x, y, z and lag, with the lower index as x."""
    index = pd.Index(names)
    x, y, z = (index.get_indexer(pd.Index(hits[role])) for role in "xyz")
    lags = hits["lag"] if "lag" in hits else np.zeros(len(hits))
    return np.column_stack([np.minimum(x, y), np.maximum(x, y), z, lags]).astype(np.int32)


def changes(effects: "pd.Series[str]", low: ArrayLike, high: ArrayLike) -> list[str]:
    """For a signed dependence at low and high Z. It reverses if it is sizeable on both sides."""
    before, after = np.abs(low), np.abs(high)
    alike = 2 * np.minimum(before, after) > np.maximum(before, after)
    cases = [
        ~effects.isin(EFFECTS[:2]).to_numpy(),
        alike & (np.multiply(low, high) < 0),
        after > before,
    ]
    return list(np.select(cases, ["", "reverses", "strengthens"], "weakens").tolist())


def best_lag_first(rows: Rows, strengths: NDArray[np.float64]) -> Places:
    """The strongest first; of equals, the nearest to lag 0."""
    return np.lexsort((-rows["lag"], np.abs(rows["lag"]), -strengths))


def at_best_lag(rows: Rows, strengths: NDArray[np.float64], step: int) -> Places:
    """Of the rows at that step, the best of each triple."""
    at = np.flatnonzero(rows["step"] == step)
    at = at[best_lag_first(rows[at], strengths[at])]
    return at[np.unique(triples_of(rows[at]), axis=0, return_index=True)[1]]


def ranked_on_edges(rows: Rows, strengths: NDArray[np.float64], step: int) -> tuple[Places, Places]:
    """The rows at that step, edge by edge and strongest first, and each one's rank on its edge."""
    at = np.flatnonzero(rows["step"] == step)
    edge = rows["x"][at].astype(np.int64) << 32 | rows["y"][at]
    order = np.lexsort((-strengths[at], edge))
    return at[order], np.arange(len(at)) - np.searchsorted(edge[order], edge[order])


def to_table(rows: Rows, names: Sequence[str]) -> pa.Table:
    """The public columns, with names in place of indices."""
    labels = {
        "effect": pa.array(EFFECTS),
        **dict.fromkeys(_VARIABLES, pa.array(names, pa.string())),
    }
    plain = {name: np.empty(len(rows), rows.dtype[name]) for name in (rows.dtype.names or ())[:-1]}
    for part in cached_parts(rows):
        for name, values in plain.items():
            values[part] = rows[name][part]
    columns = {}
    for name, values in plain.items():
        if name in labels:
            columns[name] = labels[name].take(pa.array(values, mask=values < 0))
        else:
            columns[name] = pa.array(values, from_pandas=True)
    return pa.table(columns)
