"""Lists of names, and of triples of names."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from trim_fast._base.errors import InputError, listing
from trim_fast._readers.files import as_path, kind_of, parquet_frame
from trim_fast._readers.text.cells import spell_all
from trim_fast._readers.text.dialect import Row
from trim_fast._readers.text.rows import Rows, extent, open_rows, trim, uncomment
from trim_fast._readers.text.words import is_counter, is_integer, is_label_name, key

_XYZ = ["x", "y", "z"]


def as_rows(name: str, items: Any, lengths: tuple[int, ...], expected: str) -> list[list[Any]]:
    """The items as lists, each of one of these lengths."""
    rows = []
    for number, item in enumerate(items, 1):
        listed = isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping)
        rows.append(list(item) if listed else [])
        if len(rows[-1]) not in lengths:
            raise InputError(f"{name}, item {number} is {item!r:.80}. Give {expected}.")
    return rows


def load_names(source: Any) -> list[str]:
    """Names in their order, each once. A file has one a line, or all on one line."""
    if (path := as_path(source)) is None:
        if not isinstance(source, Iterable):
            raise InputError(f"Give a path or a list of names, not {source!r}.")
        if isinstance(source, pd.DataFrame):
            source = source.iloc[:, :1].to_numpy().ravel()
        return list(dict.fromkeys(filter(None, spell_all(source))))
    with open_rows(path) as rows:
        lines = [trim(cells) for _, cells in rows.uncommented()]
    if len(lines) == 1:
        names = lines[0]
    elif _is_numbered(lines):
        names = [cells[1] for cells in lines[1:]]
    elif rows.separator in ("", " "):  # names of several words
        names = [" ".join(cells) for cells in lines]
    else:
        titled = [j for j, c in enumerate(lines[0] if lines else []) if c and is_label_name(key(c))]
        j = titled[0] if titled else 0
        if not titled and any(extent(cells) > 1 for cells in lines):
            raise InputError(
                f"{path} has several columns. Give one name a line, or head their column 'name'."
            )
        names = [cells[j] for cells in lines[bool(titled) :] if j < len(cells)]
    if not any(names):
        raise InputError(f"{path} holds no names. Give one name a line.")
    return list(dict.fromkeys(filter(None, names)))


def _is_numbered(lines: list[list[str]]) -> bool:
    """Whether the names follow a header and row numbers, as R and pandas write a list."""
    return (
        len(lines) > 2
        and not is_integer(lines[0][0])
        and all(extent(cells) == 2 for cells in lines[1:])
        and is_counter([cells[0] for cells in lines[1:]])
    )


def load_triples(source: Any) -> list[tuple[str, str, str]]:
    """Triples (x, y, z) in their order, from a table with those columns or from a list."""
    path = as_path(source)
    name = str(path or "The list of triples")
    if path is not None and kind_of(path) == "parquet":
        source, path = parquet_frame(path), None
    if path is not None:
        found = read_records(path, _XYZ)
    else:
        if isinstance(source, pd.DataFrame):
            header = spell_all(source.columns)
            if (columns := _find(header, _XYZ)) is None:
                raise _lacks_header(name, header, _XYZ)
            source = source.iloc[:, columns].itertuples(index=False)
        if not isinstance(source, Iterable):
            raise InputError(f"Give a path, a DataFrame or a list of triples, not {source!r}.")
        items = as_rows(name, source, (3,), "three names: x, y and z")
        found = [(f"{name}, item {i}", spell_all(item)) for i, item in enumerate(items, 1)]
    for place, cells in found:
        if len(cells) < 3 or not all(cells):
            raise InputError(f"{place} lacks one of x, y and z. Complete or remove it.")
    if not found:
        raise InputError(f"{name} holds no triples. Give at least one.")
    return [(x, y, z) for _, (x, y, z) in found]


def read_records(
    path: Path, titles: Sequence[str], *, needs_header: bool = True
) -> list[tuple[str, list[str]]]:
    """Each row's place and its cells under these titles; without a header, all its cells."""
    with open_rows(path) as rows:
        for at, (_, header) in enumerate(rows.head):
            if columns := _find(uncomment(header), titles):
                return [
                    (rows.place(number), [cells[j].strip() for j in columns if j < len(cells)])
                    for number, cells in _body(rows, at)
                ]
        if needs_header:
            raise _lacks_header(rows.name, rows.head[0][1], titles)
        return [(rows.place(n), trim(cells[: extent(cells)])) for n, cells in rows.uncommented()]


def _body(rows: Rows, at: int) -> list[Row]:
    """The rows below the header, without the row names that R gives no title."""
    width = len(rows.head[at][1])
    body = list(rows.uncommented(at + 1))
    if all(extent(cells) == width + 1 for _, cells in body):
        return [(number, cells[1:]) for number, cells in body]
    return body


def _find(header: list[str], titles: Sequence[str]) -> list[int] | None:
    lower = [cell.lower() for cell in header]
    return [lower.index(t) for t in titles] if all(lower.count(t) == 1 for t in titles) else None


def _lacks_header(name: str, header: list[str], titles: Sequence[str]) -> InputError:
    return InputError(
        f"{name} needs a header with the columns {', '.join(titles)} (z is the regulator), "
        f"but it has {listing(header)}."
    )
