"""The rows of an Excel sheet, as text."""

import re
import zipfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import TableOptions
from trim_fast._readers import limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.text.cells import spell
from trim_fast._readers.text.dialect import Row

_LAST_ROW = 2**20


def _open(path: Path, stack: ExitStack, *, results: bool) -> Any:
    import openpyxl

    file = stack.enter_context(path.open("rb"))
    book = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
    stack.callback(book.close)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the declared size is often wrong
    return book


def _choose(path: Path, book: Any, wanted: str | None, warnings: list[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"{path} has no sheet {wanted!r}. Choose from {listing(sheets)}.")
        return sheets[wanted]
    used = [
        title
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible" and any(sheet.iter_rows(max_row=1000, values_only=True))
    ] or list(sheets)
    if len(used) > 1:
        warnings.append(
            f"Read the sheet {used[0]!r} of {path}, and not {listing(used[1:])}. "
            f"For a table, {option('sheet')} chooses another."
        )
    return sheets[used[0]]


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else "Formula" in type(value).__name__


def _written(value: Any) -> Any:
    """A cell as it was typed. An array formula is an object."""
    return value if isinstance(value, str) or not _is_formula(value) else "=(array formula)"


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the writer left the formulas to Excel. XlsxWriter then stores 0 as their results."""
    if "xl/workbook.xml" not in archive.namelist():
        return False
    return bool(re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", archive.read("xl/workbook.xml")))


def _filled_rows(path: Path, sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    """The numbered rows that hold a value. A few bytes can place one a billion cells away."""
    spanned = reached = filled = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        spanned += len(row)
        limits.check(str(path), spanned, limits.MAX_WORKBOOK_CELLS, "cells")
        limits.check(str(path), number, _LAST_ROW, "rows")
        if values := len(row) - row.count(None):
            filled += values
            reached += values if row[-1] is None else len(row)
            if reached > 1000 * filled:
                limits.check(str(path), reached, limits.MAX_EMPTY_CELLS, "cells, nearly all empty")
            yield number, row


def sheet_rows(
    path: Path, options: TableOptions, warnings: list[str]
) -> Generator[Row, None, None]:
    """The rows that are not blank, without their empty cells at the end."""
    with reading(path, "an Excel workbook"), ExitStack() as stack:
        with zipfile.ZipFile(path) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
            if "[Content_Types].xml" not in sizes:
                raise InputError(
                    f"{path} is a zip archive, not an .xlsx workbook. Unpack it first."
                )
            limits.check(str(path), sum(sizes.values()), limits.MAX_MARKUP, "bytes when unpacked")
            unknown = (None, 0) if _awaits_calculation(archive) else (None,)
        with quietly():
            sheet = _choose(path, _open(path, stack, results=False), options.sheet, warnings)
        rows, results = _filled_rows(path, sheet), None
        while True:
            with quietly():
                number, row = next(rows, (0, ()))
                if not row:
                    return
                if any(map(_is_formula, row)):
                    # A formula that was never calculated would pass for an empty cell.
                    if results is None:
                        twin = _open(path, stack, results=True)[sheet.title]
                        results = enumerate(twin.iter_rows(values_only=True), 1)
                    stored = next(values for at, values in results if at == number)
                    row = [
                        _written(f) if v in unknown else v for f, v in zip(row, stored, strict=True)
                    ]
            cells = ["" if value is None else spell(value, options.decimal) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells
