"""One triple in full, as far as all tests agree on it."""

import html
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._base.text import printable
from trim_fast._methods.columns import Column
from trim_fast._study import Floats


@dataclass(frozen=True, kw_only=True)
class Description:
    """What a test says of a triple, for its text and its figure."""

    lines: list[str]  # the test's own numbers
    headline: str  # the most telling of them
    quantity: str  # what the profile holds
    height_format: str  # for a value of the profile
    bin_starts: NDArray[np.intp]  # in ``samples``, and then the end of the last bin
    band: tuple[Floats, Floats]  # a low and a high value for each bin
    band_label: str
    doubt: str = ""  # what else could explain a hit
    categories: list[str] = field(
        default_factory=list
    )  # if Z has them: each is a bin and an interval
    nulls: dict[str, Floats] = field(default_factory=dict)  # the draws, by the null's name
    observed: tuple[str, float] = ("", np.nan)  # the label and the value to set against them
    level: str = ""  # the category that stands out
    noisy_points: bool = False  # whether ``samples`` hold noise that the profile is free of
    # A value and its standard error, indexed by group. If Z is constant within groups, also its z.
    by_group: pd.DataFrame | None = None
    group_quantity: str = ""  # what that value is
    group_overall: float = np.nan  # the same over all groups
    group_overall_error: float = np.nan
    group_note: str = ""  # what the groups say together
    # In space, for each row of ``samples``: two or three coordinates, and its slide, if any.
    positions: pd.DataFrame | None = None
    slides: "pd.Series[str] | None" = None
    edges: pd.DataFrame | None = None  # of a pool, the leading first: x, y, r, r_low and r_high


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Triple:
    """One tested triple, as ``examine`` returns it.

    Each column of a result is an attribute. As the triple is tested alone, ``q`` equals its p.

    Attributes
    ----------
    x, y, z : str
        The ends of the edge, and the regulator.
    hit : bool
        Whether it passes every step as a single test. A search may still miss it.
    null : str
        The null that was used.
    profile : ndarray
        The dependence of X and Y in each bin of Z.
    samples : DataFrame
        The complete samples in ascending order of Z, in the columns x, y and z.
    intervals : DataFrame
        The leaves of the tree that cuts Z: start_bin, stop_bin, z_from, z_to and level.
    lag : int
        The samples by which Z leads.
    by_lag : DataFrame or None
        With ``lags``, the row of a result for each.
    adjusted : bool
        Whether the values in ``samples`` are adjusted for covariates or groups.
    band, bin_starts, categories
        Under the score test: the 95% confidence limits of the profile, where each bin starts in
        ``samples``, and the levels of a condition.
    estimator, statistic, null_draws, null_profiles, gaussian_draws
        Under the paper's test: its settings, and the draws behind its p-values.
    """

    __module__ = "trim_fast"

    x: str
    y: str
    z: str
    n: int
    q: float
    s: float
    z_low: float
    z_high: float
    effect: str
    explained_by: str | None
    hit: bool
    null: str
    profile: Floats
    samples: pd.DataFrame
    intervals: pd.DataFrame
    lag: int = 0
    by_lag: pd.DataFrame | None = None
    adjusted: bool = False
    _alone: bool = False  # whether it was tested by itself, and not as a part of a run

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...  # the test's own attributes

    def _describe(self) -> Description:
        raise NotImplementedError

    def __repr__(self) -> str:
        lag = "" if self.by_lag is None else f", at lag {self.lag}"
        cuts = ", ".join(f"{cut:.4g}" for cut in self.intervals["z_from"].iloc[1:]) or "none"
        has_cuts = not self._describe().categories and self.samples["z"].nunique() > 2
        lines = [
            f"{self.z} on the edge {self.x} - {self.y}{lag}: {verdict_of(self)}",
            *(f"  {line}" for line in self._describe().lines),
            f"  effect {self.effect}, S {self.s:.3f}" + f", cuts: {cuts}" * has_cuts,
        ]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


_Own = TypeVar("_Own", bound=Triple)


def with_columns(columns: Iterable[Column]) -> Callable[[type[_Own]], type[_Own]]:
    """Before ``dataclass``: gives a subclass of Triple a field for each column that it lacks."""

    def add(kind: type[_Own]) -> type[_Own]:
        for column in columns:
            if column.name not in Triple.__annotations__:
                kind.__annotations__[column.name] = Any
                setattr(kind, column.name, None if column.text else np.nan)
        return kind

    return add


def verdict_of(triple: Triple) -> str:
    doubt = triple._describe().doubt
    passed = "passes as a single test, uncorrected for a search" if triple._alone else "a hit"
    return "not a hit" if not triple.hit else f"{passed}, but {doubt}" if doubt else passed


def description_of(triple: Triple) -> Description:
    return triple._describe()
