"""The public entry point for one triple."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from trim_fast._api.driver import Driver
from trim_fast._api.information import paired
from trim_fast._base.docstrings import documented
from trim_fast._base.errors import InputError, emit, option
from trim_fast._methods.triple import Triple
from trim_fast._options.request import PARAMETERS, Request
from trim_fast._options.settings import Estimator, Null, Settings, Statistic, Test


@documented(PARAMETERS)
def examine(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    lags: Iterable[int] | None = Settings.lags,
    samples: Any = None,
    adjust: Sequence[str] | None = Settings.adjust,
    groups: str | None = Settings.groups,
    counts: bool = Settings.counts,
    depth: str | None = Settings.depth,
    test: Test | None = Settings.test,
    bins: int | Literal["auto"] = Settings.bins,
    k: int = Settings.k,
    estimator: Estimator = Settings.estimator,
    statistic: Statistic = Settings.statistic,
    null: Null = Settings.null,
    n_null: int = Settings.n_null,
    seed: int = Settings.seed,
    splits: int = Settings.splits,
    p_max: float | None = Settings.p_max,
    min_s: float = Settings.min_s,
    threads: int | None = None,
) -> Triple:
    """Test whether z changes how strongly x and y depend on each other.

    Parameters
    ----------
    x, y, z : array_like
        One value for each sample, with NaN where it is missing. A z of categories or text is
        tested as a condition. ``samples`` is matched to the index of the first Series.
    names : three str, optional
        By default the names of three Series, else x, y and z. Names key the random draws, so
        with the same names and null the numbers are those of ``mine``.
    {shared}

    Returns
    -------
    Triple
        With ``lags``, at its best lag.
    """
    options = {k: v for k, v in locals().items() if k not in ("x", "y", "z", "names")}
    if names is None:
        own = [v.name if isinstance(v, pd.Series) else None for v in (x, y, z)]
        names = "xyz" if None in own or len(set(map(str, own))) < 3 else [str(name) for name in own]
    labels = tuple(map(str, names))
    if len(labels) != 3 or len(set(labels)) != 3:
        raise InputError(f"names must be three different names, not {names!r}.")
    if counts and depth is None:
        raise InputError(
            f"Three variables do not tell the depth of their counts. Give {option('depth')}."
        )
    levels = _as_categories(z)
    vectors = paired(x=x, y=y, z=z if levels is None else _like(z, levels.codes))
    data = pd.DataFrame(dict(zip(labels, vectors, strict=True)))
    if levels is not None:
        data[labels[2]], options["conditions"] = levels, [f"{labels[2]}:category"]
    if samples is not None or lags is not None:
        data.index = next((v.index for v in (x, y, z) if isinstance(v, pd.Series)), data.index)
    driver = Driver(Request.of(data, triples=[labels], **options), emit)
    return driver.examine(driver.study())


def _as_categories(values: Any) -> "pd.Categorical | None":
    """None for numbers, however they are stored."""
    if np.ndim(values) != 1:
        return None
    series = pd.Series(values)
    if not isinstance(series.dtype, pd.CategoricalDtype) and not any(
        isinstance(value, str) for value in (series if series.dtype.kind == "O" else ())
    ):
        return None
    return pd.Categorical(series.astype(object))


def _like(values: Any, codes: ArrayLike) -> ArrayLike:
    return pd.Series(np.asarray(codes), values.index) if isinstance(values, pd.Series) else codes
