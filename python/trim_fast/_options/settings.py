"""The settings that decide a result. run.json records them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError, listing, option, whole_number
from trim_fast._options.declaration import (
    SWITCH,
    Declared,
    Kind,
    declare,
    one_of,
    real,
    text,
    whole,
)
from trim_fast._options.reading import CONDITIONS, Conditions

Test = Literal["trim", "score"]
Estimator = Literal["ksg", "copula"]
Statistic = Literal["sigma", "t", "range", "mindy"]
Null = Literal["auto", "permutation", "shift"]
Keep = Literal["auto", "all", "significant"]

HUBS = "hubs"
LARGEST_SEED = 2**64 - 1
WHICH, SAMPLES, HOW, HITS, RUNNING = "Which triples", "Samples", "How", "Hits", "Running"
_MOST_LAGS = 10_000


def _whole_or_auto(name: str, least: int) -> Kind:
    def parse(text: str) -> int | str:
        try:
            return text if text == "auto" else int(text)
        except ValueError:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} must be a whole number or auto, not {text!r}.") from None

    def check(name: str, value: object) -> object:
        is_auto = isinstance(value, str) and value == "auto"
        return value if is_auto else whole_number(name, value, least)

    return Kind("int or 'auto'", str, "N|auto", check, parse)


def _parse_lags(text: str) -> list[int]:
    lags: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(-?\d{1,9})(?::(-?\d{1,9})(?::([1-9]\d*))?)?", part.strip())
        if match is None or int(match[2] or match[1]) < int(match[1]):
            raise InputError(
                f"--lags must be like 5, 0:20, -10:10 or 0:100:5 (first:last:step), not {text!r}."
            )
        lags += range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))[
            : _MOST_LAGS + 1
        ]
    return lags


def _check_lags(name: str, value: Any) -> list[int]:
    given = _parse_lags(value) if isinstance(value, str) else value
    lags = list(islice(given, _MOST_LAGS + 1)) if isinstance(given, Iterable) else [given]
    if not 0 < len(lags) <= _MOST_LAGS:
        raise InputError(f"{option(name)} must hold 1 to {_MOST_LAGS:,} lags, such as range(21).")
    return sorted({whole_number(name, lag, -(2**30), 2**30) for lag in lags})


def _check_subset(name: str, given: Any) -> list[str]:
    """A column without a value would choose nothing, and must not pass for no condition."""
    parts = [{k: v} for k, v in given.items()] if isinstance(given, Mapping) and given else [given]
    return sorted({condition for part in parts for condition in CONDITIONS.check(name, part)})


def _check_columns(name: str, value: Any) -> list[str] | None:
    parts = value.split(",") if isinstance(value, str) else value
    if not isinstance(parts, Iterable) or isinstance(parts, pd.Series | pd.DataFrame | np.ndarray):
        raise InputError(
            f"{option(name)} takes the names of columns, not a {type(value).__name__}. "
            f"Give their values with {option('samples')}."
        )
    return list(dict.fromkeys(str(part).strip() for part in parts)) or None


def _kind_of_pools(name: str, value: object) -> str:
    """The sets themselves are one of the inputs."""
    return HUBS if isinstance(value, str) and value == HUBS else "sets"


_POOLS = Kind("'hubs', path, or dict of lists of names", str, "hubs|FILE.gmt", _kind_of_pools)
_LAGS = Kind("iterable of int", str, "FIRST:LAST", _check_lags)
_COLUMNS = Kind("list of str", str, "A,B", _check_columns)
_COLUMN = replace(text("the name of a column"), metavar="COLUMN")
_SUBSET = replace(CONDITIONS, check=_check_subset)
_SHARE = real(lambda value: 0 < value <= 1, "above 0 and at most 1")
_SCORE = real(lambda value: 0 <= value < 1, "at least 0 and below 1")


@dataclass(frozen=True, kw_only=True)
class Settings(Declared):
    """A study replaces ``auto`` nulls, keeps and hidden factors, and a missing p_max."""

    spanning_tree: bool = declare(False, SWITCH, WHICH, "Keep only the maximum spanning tree.")
    min_distance: int = declare(
        0, whole(0), WHICH, "The fewest steps in the network from Z to both X and Y."
    )
    drop_outliers: int = declare(
        0, whole(0), WHICH, "Leave out this many variables: those with the worst outliers."
    )
    min_detected: float | None = declare(
        None,
        _SHARE,
        WHICH,
        "Leave out variables that are above zero, or above their sample's "
        "smallest value, in less than this share of the samples.",
    )
    lags: Iterable[int] | None = declare(
        None, _LAGS, WHICH, "For time series: test Z this many samples before X and Y."
    )
    pool: Any = declare(
        None,
        _POOLS,
        WHICH,
        "Test all edges of each hub, or within each gene set, at once.",
        "score",
    )
    subset: Conditions | None = declare(
        None, _SUBSET, SAMPLES, "Keep only samples with this value in this column. Repeatable."
    )
    adjust: Sequence[str] | None = declare(
        None,
        _COLUMNS,
        SAMPLES,
        "Columns to adjust for, such as a batch. After a name, "
        "':category' or ':number' says how to take it.",
    )
    hidden_factors: int | Literal["auto"] = declare(
        0,
        _whole_or_auto("hidden_factors", 0),
        SAMPLES,
        "Adjust for this many principal components of the table; auto takes as many as it needs.",
    )
    groups: str | None = declare(
        None, _COLUMN, SAMPLES, "The column of donors, pairs, subjects or slides."
    )
    coordinates: Sequence[str] | None = declare(
        None,
        replace(_COLUMNS, metavar="A,B[,C]"),
        SAMPLES,
        "The two or three columns of the samples' positions in space.",
        "score",
    )
    conditions: Sequence[str] | None = declare(
        None,
        _COLUMNS,
        SAMPLES,
        "Columns to try as Z, such as a treatment; alone, unless regulators are given too.",
        "score",
    )
    counts: bool = declare(
        False, SWITCH, SAMPLES, "The values are raw counts, as of single cells.", "score"
    )
    depth: str | None = declare(
        None, _COLUMN, SAMPLES, "The column of depths of the counts; their sum if not set.", "score"
    )
    test: Test | None = declare(
        None,
        one_of(Test),
        HOW,
        "score finds changes of a correlation, and is faster and more powerful. trim is the "
        "paper's test, and the default unless an option needs score.",
    )
    bins: int | Literal["auto"] = declare(
        "auto", _whole_or_auto("bins", 2), HOW, "Bins of Z in the profile."
    )
    k: int = declare(3, whole(1), HOW, "Neighbours of the KSG estimator.", "trim")
    estimator: Estimator = declare(
        "ksg", one_of(Estimator), HOW, "How dependence is measured in a bin.", "trim"
    )
    statistic: Statistic = declare(
        "sigma", one_of(Statistic), HOW, "The measure of change that is tested.", "trim"
    )
    null: Null = declare("auto", one_of(Null), HOW, "The null model; shift is for time series.")
    n_null: int = declare(5000, whole(2), HOW, "The most null draws for a triple.", "trim")
    seed: int = declare(0, whole(0, LARGEST_SEED), HOW, "Seed of all draws and tie breaks.")
    splits: int = declare(2, whole(1), HOW, "Cuts that the decision tree makes in Z.")
    p_max: float | None = declare(
        None, _SHARE, HITS, "The largest p-value that passes; 0.001 if not set."
    )
    top: int = declare(5, whole(1), HITS, "The most hits on one edge.")
    min_s: float = declare(0.5, _SCORE, HITS, "The entropic score that a hit must exceed.")
    fdr: float | None = declare(
        None,
        _SHARE,
        HITS,
        "The false discovery rate, such as 0.05: the largest q-value of a hit. "
        "Without it, many hits of a large search are chance.",
    )
    keep: Keep = declare("auto", one_of(Keep), RUNNING, "Which triples are stored.")
    # Set by a study, never by the user: a triple with too few shifts for p_max passes at 1 / n.
    floor_passes: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        bound = {name: only for name in self.given() if (only := self.options()[name].only)}
        if self.test is None:
            object.__setattr__(self, "test", "score" if "score" in bound.values() else "trim")
        for name, only in bound.items():
            if only != self.test:
                raise InputError(
                    f"{option(name)} applies only to --test {only}, and this run has --test "
                    f"{self.test}. Leave it out."
                )
        if self.depth is not None and not self.counts:
            raise InputError(
                f"{option('depth')} is the depth of counts. Give {option('counts')} too."
            )
        if self.pool and self.min_distance:
            raise InputError(
                f"{option('min_distance')} does not apply with {option('pool')}, which leaves out "
                "only the edges that touch Z. Leave one of them out."
            )
        if self.coordinates is not None and len(self.coordinates) not in (2, 3):
            raise InputError(
                f"{option('coordinates')} takes two or three columns, not "
                f"{listing(self.coordinates)}. Name one for each axis."
            )
        if self.coordinates is not None and (self.null != "auto" or self.lags is not None):
            raise InputError(
                f"{option('coordinates')} has a null of its own, and no order in time. Leave out "
                f"{option('null' if self.lags is None else 'lags')}."
            )

    @property
    def subject(self) -> str:
        """What a regulator is tested on."""
        return "edge" if self.pool is None else "hub" if self.pool == HUBS else "set"

    @property
    def factor_count(self) -> int:
        """0 until auto is settled."""
        return 0 if self.hidden_factors == "auto" else self.hidden_factors

    @property
    def bin_count(self) -> int:
        """As the core takes it: 0 for auto."""
        return 0 if self.bins == "auto" else self.bins

    @property
    def low_q(self) -> float:
        """Up to this q, a hit is a finding and no mere lead."""
        return self.fdr or 0.05

    @property
    def threshold(self) -> float:
        """p_max, or its default."""
        return 0.001 if self.p_max is None else self.p_max
