"""The report's table: the hits or, if there are none, the strongest triples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from jinja2.utils import htmlsafe_json_dumps

from trim_fast._base.text import shortened
from trim_fast._methods.interface import Column, Wording
from trim_fast._report.figures import MOST_SCANNED
from trim_fast._results.result import Store

_MOST_ROWS = 30_000
_MOST_BYTES = 4_000_000
_NEAR_MISSES = 20
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    cells: list[list[str]]
    json: str  # the cells, safe inside a script element


def listed_rows(store: Store) -> pd.DataFrame:
    """Best first, labelled from 0."""
    if store.record["counts"]["hits"] or store.record["counts"]["stored"] > MOST_SCANNED:
        return store.hits()
    strongest = (
        table.take(np.argsort(-store.method.strengths(table), kind="stable")[:_NEAR_MISSES])
        for table in store.tables()
    )
    return store.method.best_first(pa.concat_tables(strongest).to_pandas()).head(_NEAR_MISSES)


def table_of(rows: pd.DataFrame, wording: Wording) -> Table:
    """As many of the first rows as the page has room for."""
    columns = [column for column in _columns(wording) if column.name in (*rows, "rank")]
    rows = rows.head(_MOST_ROWS)
    rows = rows.assign(rank=np.arange(1, len(rows) + 1))
    texts = (_texts(rows[column.name], column.format) for column in columns)
    cells = [list(row) for row in zip(*texts, strict=True)]
    while len(json := htmlsafe_json_dumps(cells, separators=(",", ":"))) > _MOST_BYTES:
        cells = cells[: int(0.95 * len(cells) * _MOST_BYTES / len(json))]
    return Table(columns, cells, json)


def _texts(values: "pd.Series[float]", form: str) -> list[str]:
    return [
        "" if empty else format(value, form) if form else shortened(str(value), _LONGEST_NAME)
        for value, empty in zip(values.tolist(), values.isna().tolist(), strict=True)
    ]


def _columns(wording: Wording) -> list[Column]:
    return [
        Column("rank", "Position by strength.", "d"),
        Column("x", "One end of the edge."),
        Column("y", "The other end."),
        Column("z", "The regulator."),
        Column("lag", "The samples by which Z leads.", "d"),
        Column("level", "The level of a condition that stands out."),
        Column("effect", "How the dependence of X and Y changes as Z rises."),
        *wording.evidence,
        Column("q", "The p-value after Benjamini-Hochberg correction for all tests.", ".2g"),
        wording.further[0],
        Column("s", "The entropic score; low where a few values dominate.", ".2f"),
        *wording.further[1:],
        Column("explained_by", "A stronger regulator of this edge that accounts for this one."),
    ]
