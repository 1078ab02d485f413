"""What a user can say about a table or a network that the file leaves open."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from trim_fast._base.errors import InputError, option, real_number
from trim_fast._options.declaration import SWITCH, Declared, Kind, declare, one_of, real, text

Axis = Literal["rows", "columns"]
Duplicates = Literal["error", "first", "mean", "sum", "rename"]
Decimal = Literal[".", ","]
Missing = Sequence[float | str]
Conditions = Mapping[Any, Any] | Sequence[str]

TABLE, NETWORK = "Reading the table", "Reading the network"


def _is_encoding(name: str) -> bool:
    with suppress(LookupError, ValueError):
        return bool("a".encode(name))
    return False


def _edge_columns(name: str, given: object) -> list[str]:
    parts = given.split(",") if isinstance(given, str) else given
    columns = [str(c).strip() for c in parts] if isinstance(parts, Sequence) else []
    if len(columns) not in (2, 3) or len(set(columns)) < len(columns):
        raise InputError(
            f"{option(name)} takes two or three different columns (source, target and perhaps "
            f"weight), by name or by number from 1, not {given!r}."
        )
    return columns


def _conditions(name: str, given: Any) -> list[str]:
    found = _listed(given)
    if isinstance(given, Mapping):
        found = [f"{column}={v}" for column, values in given.items() for v in _listed(values)]
    if not found or not all(isinstance(c, str) and c.find("=") > 0 for c in found):
        raise InputError(f"{option(name)} takes conditions such as type=physical, not {given!r}.")
    return found


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _parts(given: object) -> list[Any]:
    if isinstance(given, str):
        return [part.strip() for part in given.split(",")]
    return _listed(given)


def _codes(name: str, given: object) -> Missing:
    if isinstance(given, str) and given.lower() == "none":
        return []
    codes, words = set(), set()
    for code in _parts(given):
        # Numbers that are parted by anything but commas are a slip, and no word.
        if isinstance(code, str) and not all(map(_is_number, code.replace(";", " ").split())):
            words.add(code.strip())
        else:
            codes.add(real_number(name, float(code) if _is_number(code) else code))
    return [*sorted(codes), *sorted(words)]


def _is_number(text: object) -> bool:
    with suppress(ValueError):
        return isinstance(text, str) and not math.isnan(float(text))
    return False


def _long_columns(name: str, given: object) -> list[str]:
    columns = list(map(str, _parts(given)))
    if len(set(columns)) != 3 or len(columns) != 3:
        raise InputError(
            f"{option(name)} takes three different columns (sample, variable and value), "
            f"not {given!r}."
        )
    return columns


def _feature_types(name: str, given: object) -> list[str]:
    types = _parts(given)
    if not types or not all(isinstance(kind, str) and kind for kind in types):
        raise InputError(f"{option(name)} takes names of feature types, or all; not {given!r}.")
    return types


_CODES = Kind("sequence of float or str", str, "CODES", _codes)
_LONG = Kind("sequence of str", str, "SAMPLE,VARIABLE,VALUE", _long_columns)
_TYPES = Kind("sequence of str", str, "TYPES", _feature_types)
_PATTERN = replace(text("a pattern, such as 'LFQ*'", bool), metavar="PATTERN")
CONDITIONS = Kind("dict, or list of str", list[str], "COLUMN=VALUE", _conditions)
_ENCODING = text("a text encoding, such as utf-8 or cp1252", _is_encoding)
_COLUMNS = Kind("sequence of str", str, "A,B,W", _edge_columns)


@dataclass(frozen=True)
class TableOptions(Declared):
    """How to read a table. None leaves the matter to the file."""

    samples_in: Axis | None = declare(
        None, one_of(Axis), TABLE, "Whether the samples are the table's rows or its columns."
    )
    duplicates: Duplicates = declare(
        "error", one_of(Duplicates), TABLE, "What to do with variables of the same name."
    )
    sheet: str | None = declare(None, text("a sheet's name"), TABLE, "The sheet of a workbook.")
    encoding: str | None = declare(
        None, _ENCODING, TABLE, "The encoding of a text file, such as cp1251."
    )
    decimal: Decimal | None = declare(
        None, one_of(Decimal), TABLE, "The decimal mark. The other may then set off thousands."
    )
    header: bool | None = declare(None, SWITCH, TABLE, "Whether the first row holds names.")
    labels: bool | None = declare(None, SWITCH, TABLE, "Whether the first column holds names.")
    layer: str | None = declare(
        None,
        text("a layer's name"),
        TABLE,
        "Which of a file's matrices: a layer, raw, or a MATLAB variable.",
    )
    missing: Missing | str | None = declare(
        None, _CODES, TABLE, "Numbers or words for missing values, such as -999,ND; or none."
    )
    sample_columns: str | None = declare(
        None, _PATTERN, TABLE, "The columns that are samples, such as 'LFQ intensity*'."
    )
    long: Sequence[str] | None = declare(
        None, _LONG, TABLE, "The sample, variable and value columns of a table of one value a row."
    )
    feature_types: Sequence[str] | None = declare(
        None,
        _TYPES,
        TABLE,
        "The types of feature to keep of 10x data, or all; gene expression if not set.",
    )

    @property
    def missing_words(self) -> frozenset[str]:
        return frozenset(word for word in self.missing or () if isinstance(word, str))


@dataclass(frozen=True)
class NetworkOptions(Declared):
    """How to read a network. None leaves the matter to the file."""

    edge_columns: Sequence[str] | None = declare(
        None, _COLUMNS, NETWORK, "The two ends and perhaps the weight, by name or number from 1."
    )
    min_weight: float | None = declare(None, real(), NETWORK, "Drop edges with a smaller weight.")
    edge_header: bool | None = declare(None, SWITCH, NETWORK, "Whether the edge list has a header.")
    edge_filter: Conditions | None = declare(
        None, CONDITIONS, NETWORK, "Keep only edges with this value in this column. Repeatable."
    )
    absolute_weights: bool | None = declare(
        None, SWITCH, NETWORK, "Whether to go by the size of signed weights, as of correlations."
    )
