"""The public entry point for one triple."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd
from numpy.typing import ArrayLike

from trim_fast._api.driver import Driver
from trim_fast._api.information import paired
from trim_fast._base.docstrings import documented
from trim_fast._base.errors import InputError, emit
from trim_fast._methods.triple import Triple
from trim_fast._options.request import PARAMETERS, Request
from trim_fast._options.settings import Estimator, Null, Settings, Statistic


@documented(PARAMETERS)
def examine(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    names: Sequence[str] | None = None,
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
        One value for each sample, with NaN where it is missing.
    names : three str, optional
        By default the names of three Series, else x, y and z. Names key the random draws, so
        with the same names and null the numbers are those of ``mine``.
    {shared}

    Returns
    -------
    Triple
    """
    options = {k: v for k, v in locals().items() if k not in ("x", "y", "z", "names")}
    if names is None:
        own = [v.name if isinstance(v, pd.Series) else None for v in (x, y, z)]
        names = "xyz" if None in own or len(set(map(str, own))) < 3 else [str(name) for name in own]
    labels = tuple(map(str, names))
    if len(labels) != 3 or len(set(labels)) != 3:
        raise InputError(f"names must be three different names, not {names!r}.")
    data = pd.DataFrame(dict(zip(labels, paired(x=x, y=y, z=z), strict=True)))
    driver = Driver(Request.of(data, triples=[labels], **options), emit)
    return driver.examine(driver.study())
