"""Tests the hits of a result on a second table."""

from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError
from trim_fast._base.runtime import __version__, thread_count
from trim_fast._methods import method_for
from trim_fast._methods.tally import Tally
from trim_fast._options.request import Request
from trim_fast._options.settings import Null, Settings
from trim_fast._results.files import Record
from trim_fast._results.replication import THRESHOLD
from trim_fast._results.result import Store
from trim_fast._run.overlap import shared_samples
from trim_fast._study.inputs import input_records
from trim_fast._study.second import Second, second_study

# They chose the first run's candidates and hits, and have no say in a retest.
_OF_THE_SEARCH = ("spanning_tree", "min_distance", "drop_outliers", "min_detected", "p_max", "fdr")
_LEAST_DRAWS = 199


def replicate(store: Store, request: Request) -> tuple[pd.DataFrame, Record]:
    """Of the request's settings only the null counts."""
    hits, threads = store.hits(), thread_count(request.running.threads)
    request = replace(request, settings=_settings(store.method.settings, request.settings.null))
    table, inputs = _blank_table(store, hits), input_records(request)
    record: Record = {"notes": [], "warnings": [], "settings": asdict(request.settings)}
    samples = shared = 0
    if len(hits):
        second = _second(store, hits, request)
        _fill(table, hits, second, threads)
        shared = shared_samples(store.record, second, inputs["data"])
        samples = second.table.n_samples
        record |= {"notes": second.notes, "warnings": second.warnings}
        if second.study is not None:
            samples, record["settings"] = second.study.n_samples, asdict(second.study.settings)
            if (null := record["settings"]["null"]) != (first := store.method.settings.null):
                second.notes.append(f"The first run used the {first} null, and this the {null}.")
    elif isinstance(request.data, str | PathLike) and not Path(request.data).expanduser().exists():
        raise InputError(f"{request.data} does not exist. Check the path.")
    counts = {
        "hits": len(hits),
        "tested": int(table["p"].count()),
        "replicated": int(table["replicated"].sum()),
        "samples": samples,
        "shared_samples": shared,
    }
    origin = {name: store.record[name] for name in ("inputs", "counts", "low_q")}
    more = {"counts": counts, "inputs": inputs, "first": origin, "trim_fast_version": __version__}
    return table, record | more


def _settings(first: Settings, null: Null) -> Settings:
    defaults: dict[str, Any] = {name: getattr(Settings, name) for name in _OF_THE_SEARCH}
    draws = max(first.n_null, _LEAST_DRAWS)
    return replace(first, **defaults, null=null, n_null=draws, keep="all", floor_passes=False)


def _second(store: Store, hits: pd.DataFrame, request: Request) -> Second:
    triples = list(zip(*(hits[role].tolist() for role in "xyz"), strict=True))
    lags = set(hits["lag"].tolist()) if "lag" in hits else set()
    kinds, settings = store.record.get("samples", {}).get("kinds", {}), request.settings
    second = second_study(request, method_for(settings), triples, lags, kinds)
    if second.study is not None or settings.bins == "auto":
        return second
    settings = replace(settings, bins="auto")
    other = second_study(
        replace(request, settings=settings), method_for(settings), triples, lags, kinds
    )
    if other.study is None:
        return second
    other.warnings.append(
        f"This table cannot fill the first run's {request.settings.bins:,} bins, so their number "
        "follows from its samples."
    )
    return other


def _blank_table(store: Store, hits: pd.DataFrame) -> pd.DataFrame:
    measures, effects = store.method.effects(hits)
    named = [name for name in ("x", "y", "z", "lag", "level") if name in hits]
    return hits[named].assign(
        replicated=False,
        p=np.nan,
        q=np.nan,
        n=pd.Series(pd.NA, hits.index, "Int64"),
        measure=pd.Series(measures, dtype=hits["z"].dtype),
        effect_first=effects,
        effect_new=np.nan,
        p_first=hits[store.method.p],
        q_first=hits["q"],
        explained_by=hits["explained_by"],
        not_tested=pd.Series(None, hits.index, hits["z"].dtype),
    )


def _fill(table: pd.DataFrame, hits: pd.DataFrame, second: Second, threads: int) -> None:
    triples = zip(*(hits[role].tolist() for role in "xyz"), strict=True)
    obstacles = np.array([second.obstacle(triple) for triple in triples], object)
    if (study := second.study) is not None and len(at := np.flatnonzero(pd.isna(obstacles))):
        due = hits.iloc[at]
        due = due.assign(**{role: due[role].map(second.names) for role in "xyz"})
        found = method_for(study.settings).retest(study, due, threads)
        obstacles[at], tested = found.obstacle, ~np.isnan(found.p)
        p, at = found.p[tested], at[tested]
        new = {"n": found.n[tested], "effect_new": found.effect[tested], "p": p}
        for name, values in (new | {"q": Tally.of(p).q(p), "replicated": p <= THRESHOLD}).items():
            table.loc[at, name] = values
    table["not_tested"] = pd.Series(obstacles, dtype=hits["z"].dtype)
