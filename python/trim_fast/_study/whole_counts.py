"""Whether a table holds counts. Those that a program estimated have fractions, and are rounded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers import Table
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._study.arrays import Floats

_PIECE = 2**16  # small, since the first mostly shows that a table holds no counts
_NEAR = 0.095
_LARGEST_LOGARITHM = 25

Cells = tuple[NDArray[np.intp], Floats]  # the variable of each, and its value


def _cells(table: Table) -> Iterator[Cells]:
    """Those that are not 0, a piece at a time."""
    values = table.values
    if is_sparse(values):
        for at in range(0, len(values.data), _PIECE):
            piece = values.data[at : at + _PIECE].astype(np.float64)
            places = np.flatnonzero(piece)
            yield np.searchsorted(values.indptr, at + places, "right") - 1, piece[places]
        return
    step = max(1, _PIECE // table.n_samples)
    for at in range(0, len(values), step):
        block = values[at : at + step].astype(np.float64, order="C")
        filled = block != 0
        yield at + np.repeat(np.arange(len(block)), filled.sum(axis=1)), block[filled]


def _first_fault(table: Table, *, whole: bool) -> str | None:
    """The first value that is negative or missing or, if they must be `whole`, a fraction."""
    for variables, values in _cells(table):
        if (other := ~(values >= 0) | whole & (values != np.rint(values))).any():
            return f"{table.variables[variables[other][0]]!r} holds {values[other][0]:g}"
    return None


def _estimated_fractions(table: Table) -> int:
    """How many there are. 0 if they are not those of estimates, but of logarithms or rates.

    Most reads are of one gene alone, so a gene's estimates are often whole, or nearly so.
    """
    counts, largest, logged = np.zeros((3, len(table.variables))), 0.0, True
    for variables, values in _cells(table):
        if not (values >= 0).all():
            return 0
        off = np.abs(values - np.rint(values))
        for row, kind in zip(counts, (None, off == 0, (off < _NEAR) & (values > 0.5)), strict=True):
            row += np.bincount(variables, kind, len(row))
        largest = values.max(initial=largest)
        # log2(count + 1) is whole for the counts 1, 3 and 7.
        if logged := logged and largest <= _LARGEST_LOGARITHM:
            powers = np.exp2(values)
            logged = bool(np.allclose(powers, np.rint(powers), rtol=0.01, atol=0))
    filled, whole, near = counts[:, counts[1] < counts[0]].sum(axis=1)
    if largest <= _LARGEST_LOGARITHM:
        return 0 if logged or 4 * whole < filled else int(filled - whole)
    return int(filled - whole) if 4 * whole >= filled or 2 * near >= filled else 0


def are_counts(table: Table) -> bool:
    return _first_fault(table, whole=True) is None or _estimated_fractions(table) > 0


def as_counts(table: Table, notes: list[str], name: str = "the data") -> Table:
    if (fault := _first_fault(table, whole=True)) is None:
        return table
    if fractions := _estimated_fractions(table):
        notes.append(
            f"Rounded {fractions:,} fractions in {name}, as they look like estimated counts. If "
            "the values are normalised, give the raw counts."
        )
        values = table.values.astype(np.float64)
        stored = values.data if is_sparse(values) else values
        np.rint(stored, out=stored)
        return replace(table, values=values)
    if impossible := _first_fault(table, whole=False):
        fault, remedy = impossible, "Give the raw counts, or leave the option out."
    else:
        remedy = "If they are estimated counts, round them. If normalised, give the raw counts."
    if layers := table.count_layers():
        remedy = f"Counts are in {listing(layers)}: choose one with {option('layer')}."
    raise InputError(
        f"{option('counts')} needs whole numbers from 0, without gaps, but in {name} {fault}. "
        + remedy
    )
