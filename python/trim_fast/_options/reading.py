"""What a user can say about a table or a network that the file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from trim_fast._base.errors import InputError, listing, option, real_number

Axis = Literal["rows", "columns"]
Duplicates = Literal["error", "first", "mean", "sum", "rename"]
Decimal = Literal[".", ","]


def _choice(name: str, value: object, *allowed: str) -> None:
    if not (isinstance(value, str) and value in allowed):
        raise InputError(f"{option(name)} must be one of {listing(allowed)}, not {value!r}.")


def _switch(name: str, value: object) -> None:
    if value is not None and not isinstance(value, bool):
        raise InputError(f"{option(name)} must be True, False or None, not {value!r}.")


@dataclass(frozen=True)
class TableOptions:
    """How to read a table. None leaves the matter to the file."""

    samples_in: Axis | None = None
    duplicates: Duplicates = "error"
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    header: bool | None = None
    labels: bool | None = None

    def __post_init__(self) -> None:
        if self.samples_in is not None:
            _choice("samples_in", self.samples_in, "rows", "columns")
        _choice("duplicates", self.duplicates, "error", "first", "mean", "sum", "rename")
        if self.decimal is not None:
            _choice("decimal", self.decimal, ".", ",")
        if self.sheet is not None and not isinstance(self.sheet, str):
            raise InputError(f"{option('sheet')} must be a sheet's name, not {self.sheet!r}.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"{option('encoding')} must name a text encoding, such as utf-8 or cp1252, "
                    f"not {self.encoding!r}."
                ) from None
        _switch("header", self.header)
        _switch("labels", self.labels)


@dataclass(frozen=True)
class NetworkOptions:
    """How to read a network. None leaves the matter to the file."""

    edge_columns: Sequence[str] | None = None
    min_weight: float | None = None
    edge_header: bool | None = None

    def __post_init__(self) -> None:
        if (given := self.edge_columns) is not None:
            parts = given.split(",") if isinstance(given, str) else given
            columns = tuple(str(c).strip() for c in parts) if isinstance(parts, Sequence) else ()
            if len(columns) not in (2, 3) or len(set(columns)) < len(columns):
                raise InputError(
                    f"{option('edge_columns')} takes two or three different columns (source, "
                    f"target and perhaps weight), by name or by number from 1, not {given!r}."
                )
            object.__setattr__(self, "edge_columns", list(columns))  # as JSON gives it back
        if self.min_weight is not None:
            object.__setattr__(self, "min_weight", real_number("min_weight", self.min_weight))
        _switch("edge_header", self.edge_header)
