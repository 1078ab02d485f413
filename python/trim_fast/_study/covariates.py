"""Turns columns of the sample sheet into rows to regress on, if the samples can bear them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from trim_fast._base.errors import TooLittle, option
from trim_fast._study.design import Floats
from trim_fast._study.samples import Column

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


def covariate_rows(columns: Sequence[Column], n: int) -> Floats:
    rows = [
        column.values == np.arange(1, len(column.levels))[:, None]
        if column.levels
        else splines(column.values)
        for column in sorted(columns, key=lambda column: column.name)
    ]
    return np.concatenate([np.empty((0, n)), *rows])


def condition_rows(conditions: Iterable[Column], n: int) -> Floats:
    """As for covariates, with a gap taken as a middling value."""
    filled = [
        c if c.levels else replace(c, values=np.nan_to_num(c.values, nan=np.nanmedian(c.values)))
        for c in conditions
    ]
    return covariate_rows(filled, n)


def check_room(columns: Sequence[Column], factors: int, n: int) -> None:
    """Refuses a design whose terms would use up over half of the samples."""
    terms = {
        f"the column {column.name!r}": len(column.levels) - 1
        if column.levels
        else len(splines(column.values))
        for column in columns
    }
    terms[option("hidden_factors")] = factors
    total = sum(terms.values())
    if total and n - total < max(_LEAST_LEFT, n / 2):
        largest = max(terms, key=terms.__getitem__)
        raise TooLittle(
            f"The design leaves too few samples: it takes {total:,} terms for {n:,} samples, and "
            f"{largest} takes {terms[largest]:,} of them. If that identifies single samples, leave "
            "it out; otherwise merge its levels, or adjust for less."
        )
