"""The settings that decide a result, shared by the API, the command line and run.json."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from trim_fast import _core
from trim_fast._base.errors import InputError, listing, option, real_number, whole_number

Estimator = Literal["ksg", "copula"]
Statistic = Literal["sigma", "t", "range", "mindy"]
Null = Literal["auto", "permutation", "shift"]
Keep = Literal["auto", "all", "significant"]

STATISTICS: tuple[Statistic, ...] = get_args(Statistic)  # in the order of the core's results
DEFAULT_P_MAX = 0.001
LARGEST_SEED = 2**64 - 1

_CHOICES = {"estimator": Estimator, "statistic": Statistic, "null": Null, "keep": Keep}
_LEAST = {"min_distance": 0, "drop_outliers": 0, "k": 1, "n_null": 2, "splits": 1, "top": 1}


_Options = TypeVar("_Options")


def from_arguments(kind: Callable[..., _Options], arguments: Mapping[str, Any]) -> _Options:
    """Builds an options object from those of a function's arguments that bear its fields' names."""
    return kind(
        **{
            name: arguments[name]
            for name in inspect.signature(kind).parameters
            if name in arguments
        }
    )


def passing_level(settings: Mapping[str, Any], n: ArrayLike) -> NDArray[np.float64]:
    """The largest p-value that passes for triples of n samples, under settled settings.

    With ``floor_passes``, a triple whose gaps leave too few shifts for p_max passes at 1 / n.
    """
    floor = 1 / np.maximum(n, 1) if settings.get("floor_passes") else np.zeros(np.shape(n))
    return np.asarray(np.maximum(settings["p_max"], floor))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Validated on creation. A study replaces ``auto`` nulls and keeps, and a missing p_max."""

    spanning_tree: bool = False
    min_distance: int = 0
    drop_outliers: int = 0
    bins: int | Literal["auto"] = "auto"
    k: int = 3
    estimator: Estimator = "ksg"
    statistic: Statistic = "sigma"
    null: Null = "auto"
    n_null: int = 5000
    seed: int = 0
    splits: int = 2
    p_max: float | None = None
    top: int = 5
    min_s: float = 0.5
    fdr: float | None = None
    keep: Keep = "auto"
    floor_passes: bool = False  # set by a study, never by the user: see passing_level

    def __post_init__(self) -> None:
        for name, kind in _CHOICES.items():
            value = getattr(self, name)
            if not isinstance(value, str) or value not in get_args(kind):
                choices = listing(get_args(kind))
                raise InputError(f"{option(name)} must be one of {choices}, not {value!r}.")
        if not isinstance(self.spanning_tree, bool | np.bool_):
            raise InputError(f"spanning_tree must be True or False, not {self.spanning_tree!r}.")

        plain: dict[str, object] = {"spanning_tree": bool(self.spanning_tree)}
        for name, least in _LEAST.items():
            plain[name] = whole_number(name, getattr(self, name), least)
        plain["seed"] = whole_number("seed", self.seed, 0, LARGEST_SEED)
        if not (isinstance(self.bins, str) and self.bins == "auto"):
            plain["bins"] = whole_number("bins", self.bins, 2)
        for name in ("p_max", "fdr"):
            if (value := getattr(self, name)) is not None:
                plain[name] = level = real_number(name, value)
                if not 0 < level <= 1:
                    raise InputError(f"{option(name)} must be above 0 and at most 1, not {value}.")
        plain["min_s"] = min_s = real_number("min_s", self.min_s)
        if not 0 <= min_s < 1:
            raise InputError(f"{option('min_s')} must be at least 0 and below 1, not {min_s}.")
        for name, value in plain.items():  # NumPy scalars would not go into JSON
            object.__setattr__(self, name, value)

    @property
    def method(self) -> _core.Method:
        bins = 0 if self.bins == "auto" else self.bins
        return _core.Method(self.estimator, self.statistic, bins, self.k)

    @property
    def level(self) -> float:
        """p_max, or its default."""
        return DEFAULT_P_MAX if self.p_max is None else self.p_max

    def passes(self, p: NDArray[np.float64], n: ArrayLike) -> NDArray[np.bool_]:
        return p <= passing_level(vars(self), n)

    @property
    def statistics(self) -> tuple[Statistic, ...]:
        """Those that get columns."""
        return STATISTICS if self.statistic == "mindy" else STATISTICS[:-1]
