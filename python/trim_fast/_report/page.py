"""The report of a run."""

from itertools import combinations
from typing import Any

import pandas as pd

from trim_fast._base.text import command_line
from trim_fast._methods.triple import Triple, description_of
from trim_fast._model import TriadicNetwork
from trim_fast._options.settings import Settings
from trim_fast._report.figures import MOST_SCANNED, Gallery
from trim_fast._report.table import (
    MOST_REGULATORS,
    REGULATOR_COLUMNS,
    hit_columns,
    leading_columns,
    listed_rows,
    table_of,
)
from trim_fast._report.template import design_of, filled, lags_text, shown_settings
from trim_fast._results.doubts import doubts_of
from trim_fast._results.factors import factor_lines
from trim_fast._results.files import Record
from trim_fast._results.graph import graphml_note
from trim_fast._results.pools import recorded_pools
from trim_fast._results.result import ResultView, Store, store_of
from trim_fast._results.summary import stages, verdict
from trim_fast._study.inputs import data_records

# Settings that examine does not take.
_OF_RUNS = (
    "spanning_tree",
    "min_distance",
    "drop_outliers",
    "min_detected",
    "top",
    "fdr",
    "keep",
    "pool",
)
_LEADING = 8  # hits under the verdict


def render(
    result: ResultView, planted: TriadicNetwork | None = None, *, failures: list[str] | None = None
) -> str:
    """The page. It names each figure that could not be drawn, and so does ``failures``."""
    gallery = Gallery([] if failures is None else failures, result)
    record, rows = (store := store_of(result)).record, listed_rows(store)
    method, regulators = store.method, store.regulators()
    # A finding with a doubt says more than a lead without one.
    undoubted, low_q = doubts_of(rows).isna(), rows["q"] <= record["low_q"]
    leading = rows[undoubted & rows["hit"] & (low_q | (not low_q.any()))].head(_LEADING)
    drawn = rows[undoubted] if len(leading) else rows
    # What did not become a hit has no numbers from the later stages.
    columns = [
        column
        for column in hit_columns(method)
        if result.counts["hits"] or column.name not in rows or rows[column.name].notna().any()
    ]
    return filled(
        "page.html",
        heading="Triadic interactions",
        title=_title(record),
        record=record,
        counts=result.counts,
        subject=method.settings.subject,
        design=design_of(method.settings),
        settings=shown_settings(method.settings),
        inputs=record["inputs"],
        verdict=verdict(record),
        leading=table_of(leading, leading_columns(method)),
        factors=factor_lines(record),
        stages=stages(record),
        table=table_of(rows, columns, regulators["z"].head(MOST_REGULATORS)),
        regulators=table_of(regulators.head(MOST_REGULATORS), REGULATOR_COLUMNS),
        regulator_count=len(regulators),
        graphml_note=graphml_note(record["counts"]["hits"]),
        run_pictures=gallery.of_run(drawn, planted),
        triple_pictures=gallery.of_triples(drawn),
        failures=gallery.failures,
        has_data=store.examine is not None,
        too_large=result.counts["stored"] > MOST_SCANNED,
        command=_examine_command(store, rows.iloc[0], gallery.examined.get(0)) if len(rows) else "",
    )


def _title(record: Record) -> str:
    sure = record["counts"]["hits_with_low_q"]
    if not record["counts"]["hits"]:
        return "no hits"
    doubted = sum(record.get("doubts", {}).values())
    sure -= doubted
    count = f"{sure:,} hit{'s' * (sure > 1)}" if sure else "no hit"
    return f"{count} with q <= {record['low_q']:g}{' and no doubt' if doubted else ''}"


def _names_in(row: "pd.Series[Any]", record: Record, examined: Triple | None) -> list[str]:
    """X, Y and Z. A pool gives its leading edge if it was examined, and else any of its own."""
    if "partners" not in row:
        return list(row[["x", "y", "z"]])
    ends = ["X", "Y"]
    if examined is not None and (edges := description_of(examined).edges) is not None:
        ends = list(edges.iloc[0][["x", "y"]])
    elif (pool := recorded_pools(record).get(row["x"])) is not None:
        places = pool.edges or combinations(range(len(pool.members)), 2)
        pairs = ([pool.members[a], pool.members[b]] for a, b in places)
        ends = next((pair for pair in pairs if row["z"] not in pair), ends)
    return [*ends, row["z"]]


def _examine_command(store: Store, row: "pd.Series[Any]", examined: Triple | None) -> str:
    """The command that draws this row."""
    settings, tables = store.method.settings, data_records(store.record["inputs"]) or [{}]
    given = {name: value for name, value in settings.given().items() if name not in _OF_RUNS}
    if settings.floor_passes or settings.threshold == Settings().threshold:
        del given["p_max"]
    if settings.test == "trim":
        del given["test"]
    if sheet := store.record["inputs"].get("samples"):
        given["samples"] = sheet["path"] or "SHEET"
    if second := store.record["inputs"].get("regulator_data"):
        given["regulator_data"] = second["path"] or "FILE"
    if conditions := given.pop("conditions", None):
        z = row["z"]
        given["conditions"] = [c for c in conditions if z in (c, c.rpartition(":")[0])]
    if "lags" in given:
        given["lags"] = [lags_text(given["lags"])]
    words = ["examine", *(f"--subset={condition}" for condition in given.pop("subset", ()))]
    for name, value in (given | tables[0].get("options", {})).items():
        flag = name.replace("_", "-")
        value = "none" if name == "missing" and not value else value
        if isinstance(value, list):
            words += [f"--{flag}={','.join(map(str, value))}"] * bool(value)
            continue
        words += (
            [f"--{'no-' * (not value)}{flag}"] if isinstance(value, bool) else [f"--{flag}", value]
        )
    names = _names_in(row, store.record, examined)
    arguments = [*(data.get("path") or "DATA" for data in tables), *names]
    if any(argument.startswith("-") for argument in arguments):
        words.append("--")
    return command_line(words + arguments)
