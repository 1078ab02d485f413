"""The report's table: the hits or, if there are none, the strongest triples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from jinja2.utils import htmlsafe_json_dumps

from trim_fast._base.text import shortened
from trim_fast._methods.rows import best_first, extremity
from trim_fast._report.figures import MOST_SCANNED
from trim_fast._results.result import Result

_MOST_ROWS = 30_000
_MOST_BYTES = 4_000_000
_NEAR_MISSES = 20
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Column:
    name: str
    meaning: str
    format: str = ""  # empty for text


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    cells: list[list[str]]
    json: str  # the cells, safe inside a script element


def listed_rows(result: Result) -> pd.DataFrame:
    """Best first, labelled from 0."""
    if result.counts["hits"] or result.counts["stored"] > MOST_SCANNED:
        if isinstance(result._source, pa.Table):
            return result._fresh_hits()
        return result.hits.reset_index(drop=True)  # spares reading the whole file again
    statistic, strongest = result.settings["statistic"], []
    for table in result._tables():
        strength = extremity(table[f"theta_{statistic}"].to_numpy(), statistic)
        strongest.append(table.take(np.argsort(-strength, kind="stable")[:_NEAR_MISSES]))
    return best_first(pa.concat_tables(strongest).to_pandas(), statistic).head(_NEAR_MISSES)


def table_of(rows: pd.DataFrame, statistic: str) -> Table:
    """As many of the first rows as the page has room for."""
    columns = _columns(statistic)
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


def _columns(statistic: str) -> list[Column]:
    return [
        Column("rank", "Position by theta.", "d"),
        Column("x", "One end of the edge."),
        Column("y", "The other end."),
        Column("z", "The regulator."),
        Column("effect", "How the dependence of X and Y changes as Z rises."),
        Column(f"theta_{statistic}", "Standard deviations from the mean of the null.", ".2f"),
        Column(f"p_{statistic}", "The p-value by the permutation or shift null.", ".2g"),
        Column("q", "The p-value after Benjamini-Hochberg correction for all tests.", ".2g"),
        Column("p_gaussian", "The p-value against normal data with the same correlations.", ".2g"),
        Column("s", "The entropic score; low where a few values dominate.", ".2f"),
        Column("cmi", "The mean mutual information of X and Y in the bins of Z, in nats.", ".3f"),
        Column("explained_by", "A stronger regulator of this edge that accounts for this one."),
    ]
