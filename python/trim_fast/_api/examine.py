"""The public entry point for one triple."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd
from numpy.typing import ArrayLike

from trim_fast._api.information import paired
from trim_fast._base.errors import InputError, emit
from trim_fast._base.runtime import thread_count
from trim_fast._methods.trim.triple import Triple, examine_in
from trim_fast._options.settings import Estimator, Null, Settings, Statistic, from_arguments
from trim_fast._study import Sources, Study, prepare


def examine_only(study: Study, threads: int) -> Triple:
    """The triple of a study that lists just one."""
    x, y, z = (study.names[number] for number in study.candidates.listed[0])
    triple = examine_in(study, x, y, z, threads, study.settings.n_null)
    if triple is None:
        raise InputError(
            f"Too few samples have all of {x!r}, {y!r} and {z!r}. Use fewer bins (--bins), "
            "or variables with fewer missing values."
        )
    return triple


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

    The variables are called by ``names``, else by the names of three pandas Series, else x, y
    and z. Names key the random draws, so with the same names and null the numbers are those of
    ``mine``. The other options are those of ``mine``.
    """
    settings = from_arguments(Settings, locals())
    running = thread_count(threads)
    if names is None:
        own = [v.name if isinstance(v, pd.Series) else None for v in (x, y, z)]
        names = "xyz" if None in own or len(set(map(str, own))) < 3 else [str(name) for name in own]
    labels = tuple(map(str, names))
    if len(labels) != 3 or len(set(labels)) != 3:
        raise InputError(f"names must be three different names, not {names!r}.")
    data = pd.DataFrame(dict(zip(labels, paired(x=x, y=y, z=z), strict=True)))
    study = prepare(Sources(data, triples=[labels]), settings)
    emit(study.warnings)
    return examine_only(study, running)
