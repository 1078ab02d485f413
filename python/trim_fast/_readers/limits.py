"""Limits of size, checked before the memory is asked for."""

import os

from trim_fast._base.errors import InputError

MAX_VALUES = 2_000_000_000
MAX_AXIS = 20_000_000
MAX_LINES = 50_000_000
MAX_LINE_LENGTH = 100_000_000
MAX_TEXT = 40_000_000_000
MAX_WORKBOOK_CELLS = 50_000_000
MAX_EMPTY_CELLS = 1_000_000
MAX_MARKUP = 2_000_000_000

REMEDY = "Keep only the part that you need."


def check(name: str, count: float, most: int, things: str) -> None:
    """Refuse more than `most` things."""
    if count > most:
        raise InputError(f"{name} is too large: it has more than {most:,} {things}. {REMEDY}")


def most_values() -> int:
    """The fixed limit, or as many float64 values as fit twice into this machine's memory."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):
        return MAX_VALUES
    return min(MAX_VALUES, memory // 16) if memory > 0 else MAX_VALUES


def check_shape(name: str, rows: int, columns: int, *, stored: int | None = None) -> None:
    """Refuse a table that is too large. Of a sparse one only the `stored` values count."""
    name = f"{name} ({rows:,} x {columns:,})"
    check(name, max(rows, columns), MAX_AXIS, "rows or columns")
    check(name, rows * columns if stored is None else stored, most_values(), "values")
