"""Turns columns of the sample sheet into regressors, if the samples can bear them."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from trim_fast._base.errors import TooLittle, option
from trim_fast._study.arrays import Floats
from trim_fast._study.sheet import Attribute

_KNOTS = 5
_LEAST_LEFT = 20  # samples beyond the terms of the design


def splines(values: Floats) -> Floats:
    """Linear splines in the normal score, with knots at quantiles. The constant is left out."""
    from scipy.special import ndtri

    scores = ndtri((pd.Series(values).rank().to_numpy() - 0.5) / len(values))
    knots = np.unique(scores)
    if len(knots) > _KNOTS:
        knots = np.unique(np.quantile(scores, np.linspace(0, 1, _KNOTS)))
    return np.array([np.interp(scores, knots, peak) for peak in np.eye(len(knots))])[1:]


def regressors(columns: Iterable[Attribute], n: int) -> Floats:
    """A gap, which only a condition can have, is taken as a middling value or the first level."""
    parts = [
        column.values == np.arange(1, len(column.levels))[:, None]
        if column.levels
        else splines(np.nan_to_num(column.values, nan=np.nanmedian(column.values)))
        for column in sorted(columns, key=lambda column: column.name)
    ]
    return np.concatenate([np.empty((0, n)), *parts])


def terms_of(column: Attribute) -> int:
    return (
        len(column.levels) - 1 if column.levels else len(regressors([column], column.values.size))
    )


def check_room(columns: Sequence[Attribute], factors: int, n: int) -> None:
    """Refuses a design whose terms would use up over half of the samples."""
    terms = {f"the column {column.name!r}": terms_of(column) for column in columns}
    terms[option("hidden_factors")] = factors
    total = sum(terms.values())
    if total and n - total < max(_LEAST_LEFT, n / 2):
        largest = max(terms, key=terms.__getitem__)
        raise TooLittle(
            f"The design leaves too few samples: it takes {total:,} terms for {n:,} samples, and "
            f"{largest} takes {terms[largest]:,} of them. If that identifies single samples, leave "
            "it out; otherwise merge its levels, or adjust for less."
        )
