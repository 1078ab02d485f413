"""Checks of input that the model's modules share."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from trim_fast._base.errors import InputError, option, real_number, whole_number
from trim_fast._readers import as_rows


def non_negative(name: str, value: object) -> float:
    number = real_number(name, value)
    if number < 0:
        raise InputError(f"{option(name)} must be at least 0, not {value}.")
    return number


def positive(name: str, value: object) -> float:
    number = real_number(name, value)
    if number <= 0:
        raise InputError(f"{option(name)} must be above 0, not {value}.")
    return number


def seed_number(value: object) -> int:
    return whole_number("seed", value, 0, 2**64 - 1)


def records(name: str, source: Any, fields: Sequence[str], spare: int = 0) -> list[list[Any]]:
    """The rows of a table or a list as lists of the fields, which ``spare`` others may follow."""
    shape = f"({', '.join(fields)})"
    if isinstance(source, pd.DataFrame):
        table = source[list(fields)] if set(fields) <= set(source.columns) else source
        source = table.itertuples(index=False, name=None)
    if isinstance(source, str | bytes | os.PathLike | dict) or not isinstance(source, Iterable):
        raise InputError(
            f"{name} must be a list or a DataFrame of {shape}, not {type(source).__name__}."
        )
    rows = as_rows(name, source, (len(fields), len(fields) + spare), shape)
    rows = [row[: len(fields)] for row in rows]
    for number, row in enumerate(rows, 1):
        if any(pd.isna(value) is True or str(value) == "" for value in row):
            raise InputError(
                f"{name}, item {number} has a missing value: {row!r}. Give all of {shape}."
            )
    return rows
