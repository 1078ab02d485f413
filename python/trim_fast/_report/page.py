"""Fills the report's template."""

import base64
import hashlib
from importlib.resources import files

import jinja2
import pandas as pd

from trim_fast._base.text import command_line, shortened
from trim_fast._model import TriadicNetwork
from trim_fast._options.settings import Settings
from trim_fast._report.figures import MOST_SCANNED, Gallery
from trim_fast._report.table import listed_rows, table_of
from trim_fast._results.result import ResultView, Store, store_of
from trim_fast._results.summary import stages, verdict

_PAGE_ROWS = 25
# Settings that examine does not take.
_OF_RUNS = ("spanning_tree", "min_distance", "drop_outliers", "min_detected", "top", "fdr", "keep")


def render(
    result: ResultView, planted: TriadicNetwork | None = None, *, failures: list[str] | None = None
) -> str:
    """The page. It names each figure that could not be drawn, and so does ``failures``."""
    gallery = Gallery(result, [] if failures is None else failures)
    record, rows = (store := store_of(result)).record, listed_rows(store)
    table = table_of(rows, store.method.wording)
    best = rows[rows["explained_by"].isna()]
    run_pictures, triple_pictures = gallery.of_run(best, planted), gallery.of_triples(best)

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["count"] = "{:,}".format
    environment.filters["text"] = lambda value: shortened(str(value), 2000)
    script = _asset("table.js")
    return environment.from_string(_asset("page.html")).render(
        record=record,
        counts=result.counts,
        verdict=verdict(record),
        stages=stages(record),
        table=table,
        page_rows=_PAGE_ROWS,
        run_pictures=run_pictures,
        triple_pictures=triple_pictures,
        failures=gallery.failures,
        has_data=store.examine is not None,
        panels=store.method.wording.panels,
        too_large=result.counts["stored"] > MOST_SCANNED,
        command=_examine_command(store, rows) if len(rows) else "",
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("trim_fast._report").joinpath(name).read_text(encoding="utf-8")


def _examine_command(store: Store, rows: pd.DataFrame) -> str:
    """The command that draws the first row."""
    settings, data = store.method.settings, store.record["inputs"].get("data", {})
    given = {name: value for name, value in settings.given().items() if name not in _OF_RUNS}
    if settings.floor_passes or settings.level == Settings().level:
        del given["p_max"]
    if settings.test == "trim":
        del given["test"]
    if sheet := store.record["inputs"].get("samples"):
        given["samples"] = sheet["path"] or "SHEET"
    if conditions := given.pop("conditions", None):
        z = rows["z"].iloc[0]
        given["conditions"] = [c for c in conditions if z in (c, c.rpartition(":")[0])]
    words = ["examine"]
    for name, value in (given | data.get("options", {})).items():
        flag = name.replace("_", "-")
        if isinstance(value, list):
            words += [f"--{flag}={','.join(map(str, value))}"] * bool(value)
            continue
        words += (
            [f"--{'no-' * (not value)}{flag}"] if isinstance(value, bool) else [f"--{flag}", value]
        )
    arguments = [data.get("path") or "DATA", *rows.iloc[0][["x", "y", "z"]]]
    if any(argument.startswith("-") for argument in arguments):
        words.append("--")
    return command_line(words + arguments)
