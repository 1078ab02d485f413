"""Variables that are often not detected: zero, or at the floor that normalising makes of a zero."""

from collections.abc import Collection

import numpy as np

from trim_fast._base.errors import listing, option
from trim_fast._readers import Table
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._study.arrays import Floats
from trim_fast._study.screening import blocks

_NOTABLE = 0.1


def _shares(table: Table) -> tuple[Floats, Floats]:
    """For each variable, how often it is at its sample's floor, and how often that or zero.

    A sample's smallest value is a floor only if several variables have it.
    """
    if is_sparse(table.values):
        zeros = 1 - np.asarray((table.values != 0).sum(axis=1)).ravel() / table.n_samples
        return zeros, zeros
    every = range(len(table.variables))
    floor = np.fmin.reduce(table.values, axis=0).astype(np.float64)
    floor[sum((block == floor).sum(axis=0) for block in blocks(table, every)) < 2] = np.nan
    parts = [
        [(block == floor).mean(axis=1), ((block == floor) | (block == 0)).mean(axis=1)]
        for block in blocks(table, every)
    ]
    at_floor, undetected = np.concatenate(parts, axis=1)
    return at_floor, undetected


def seldom_detected(table: Table, least: float) -> set[str]:
    seldom = 1 - _shares(table)[1] < least - 1e-12
    return {name for name, out in zip(table.variables, seldom, strict=True) if out}


def floor_warning(table: Table, used: Collection[str]) -> list[str]:
    shares = dict(zip(table.variables, _shares(table)[0].tolist(), strict=True))
    often = sorted((n for n in used if shares.get(n, 0) > _NOTABLE), key=lambda n: (-shares[n], n))
    if len(often) < 2:
        return []
    return [
        f"{len(often):,} variables sit at their sample's smallest value, together with others, in "
        f"over {_NOTABLE:.0%} of the samples: {listing(often)}. These are probably zeros before "
        f"normalising, and they can make false hits. {option('min_detected')} at "
        f"{1 - _NOTABLE:g} leaves them out."
    ]
