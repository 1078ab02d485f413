"""Fills a page's template with what all pages share."""

import base64
import hashlib
from collections.abc import Collection
from importlib.resources import files
from itertools import pairwise
from typing import Any

import jinja2

from trim_fast._base.text import shortened
from trim_fast._options.settings import Settings
from trim_fast._study.sheet import wanted_columns

_PAGE_ROWS = 25


def filled(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["count"] = "{:,}".format
    environment.filters["text"] = lambda value: shortened(str(value), 2000)
    script = _asset("table.js")
    return environment.get_template(template).render(
        page_rows=_PAGE_ROWS,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    )


def _asset(name: str) -> str:
    return files("trim_fast._report").joinpath(name).read_text(encoding="utf-8")


def lags_text(lags: list[int]) -> str:
    """As ``--lags`` takes them."""
    steps = {b - a for a, b in pairwise(lags)}
    if len(lags) < 3 or len(steps) > 1:
        return ",".join(map(str, lags))
    return f"{lags[0]}:{lags[-1]}" + f":{min(steps)}" * (steps != {1})


def shown_settings(settings: Settings, without: Collection[str] = ()) -> dict[str, str]:
    """Those that are set and apply to the test, as text."""
    shown = {}
    for name, declared in settings.options().items():
        value = getattr(settings, name)
        unset = not declared.default and name not in (*settings.given(), "seed")
        if unset or name in without or declared.only not in (None, settings.test):
            continue
        if isinstance(value, list):
            value = (
                lags_text(value) if name == "lags" else ", ".join(wanted_columns(settings, [name]))
            )
        shown[name] = (
            "yes" if value is True else f"{value:.3g}" if isinstance(value, float) else str(value)
        )
    return shown


def design_of(settings: Settings) -> str:
    """In a sentence or two."""
    names = wanted_columns(settings, ["conditions"])
    conditions = ", ".join(names[:8]) + f" and {len(names) - 8:,} more" * (len(names) > 8)
    parts = [
        (settings.subset, f"Only the samples with {', '.join(settings.subset or ())}."),
        (settings.counts, "The values are taken as raw counts."),
        (settings.adjust, f"Adjusted for {', '.join(wanted_columns(settings, ['adjust']))}."),
        (settings.hidden_factors, f"Hidden factors removed: {settings.hidden_factors}."),
        (settings.groups, f"Tested within groups by {settings.groups}."),
        (settings.coordinates, f"Positions in space: {', '.join(settings.coordinates or ())}."),
        (settings.conditions, f"Conditions as Z: {conditions}."),
        (settings.lags, f"Lags of Z: {lags_text([*(settings.lags or ())])}."),
    ]
    return " ".join([f"Test: {settings.test}.", *(text for given, text in parts if given)])
