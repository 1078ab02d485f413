"""Raw counts: whether a table holds them, and the depth of each sample."""

from typing import Any

import numpy as np

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._study.design import Floats
from trim_fast._study.samples import Column

_PIECE = 2**20
_LEAST_VARIABLES = 6  # to tell a depth from chance
_UNEQUAL = 0.15  # the depths' standard deviation over their mean


def _first_other(table: Table) -> tuple[int, float] | None:
    """The first variable with a value that is no count, and that value."""
    sparse = is_sparse(table.values)
    stored = table.values.data[:, None] if sparse else table.values
    step = max(1, _PIECE // stored.shape[1])
    for at in range(0, len(stored), step):
        piece = stored[at : at + step].astype(np.float64)
        if (other := ~(piece >= 0) | (piece != np.rint(piece))).any():
            row, column = np.argwhere(other)[0]
            number = (
                np.searchsorted(table.values.indptr, at + row, "right") - 1 if sparse else at + row
            )
            return int(number), float(piece[row, column])
    return None


def _sums(values: Any) -> Floats:
    return np.asarray(values.sum(axis=0, dtype=np.float64)).ravel()


def check_counts(table: Table, settings: Settings) -> None:
    if settings.lags is not None or settings.null == "shift":
        raise InputError(
            f"{option('counts')} takes the samples as independent, so it goes with neither "
            f"{option('lags')} nor the shift null. Leave one of them out."
        )
    if (other := _first_other(table)) is not None:
        remedy = "Give the raw counts, or leave the option out."
        if layers := table.count_layers():
            remedy = f"Counts are in {listing(layers)}: choose one with {option('layer')}."
        raise InputError(
            f"{option('counts')} needs whole numbers from 0, without gaps, but "
            f"{table.variables[other[0]]!r} holds {other[1]:g}. {remedy}"
        )


def depths(table: Table, given: list[Column], warnings: list[str]) -> Floats:
    """Over the whole table, unless a column gives them."""
    if not given:
        return _sums(table.values)
    if (negative := given[0].values < 0).any():
        raise InputError(
            f"The depth {given[0].name!r} is negative at sample {negative.argmax() + 1:,}. Give "
            "each sample's total count, not its logarithm."
        )
    both = np.array([given[0].values, _sums(table.values)])
    own, summed = np.log(both[:, (both > 0).all(axis=0)])
    if len(own) > 1 and own.std() < 0.25 * summed.std() and summed.std() > 2 * _UNEQUAL:
        warnings.append(
            f"The depth {given[0].name!r} varies far less than the table's own sums. It must be "
            "proportional to each sample's total count, and not its logarithm."
        )
    return given[0].values


def counts_warning(table: Table) -> list[str]:
    """For counts in which two halves of the variables rise and fall together."""
    if len(table.variables) < _LEAST_VARIABLES or _first_other(table) is not None:
        return []
    totals = _sums(table.values.T)
    if totals.max() < 3 * totals.min() and totals.min() > 0.5 * table.n_samples:
        return []  # ratings and rounded measurements share a scale, and are seldom 0
    depth = _sums(table.values)
    half = _sums(table.values[np.argsort(table.variables)[::2]])
    if min(half.std(), (depth - half).std()) == 0 or depth.std() < _UNEQUAL * depth.mean():
        return []
    if np.corrcoef(half, depth - half)[0, 1] < 0.7:
        return []
    low, high = np.percentile(depth, [5, 95])
    return [
        f"The table looks like raw counts with unequal depths (mostly {low:,.0f} to {high:,.0f} a "
        f"sample). Taken as measurements, they give many false hits: set {option('counts')}."
    ]
