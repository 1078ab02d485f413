"""The text formats for gene expression that declare their layout: GEO series matrix and GCT."""

from collections.abc import Iterator
from itertools import islice

from trim_fast._base.errors import InputError
from trim_fast._options.reading import TableOptions
from trim_fast._readers import limits
from trim_fast._readers.delimited import read_body
from trim_fast._readers.dialect import Row
from trim_fast._readers.grid import Grid
from trim_fast._readers.layout import Layout
from trim_fast._readers.rows import Rows, extent, trim
from trim_fast._readers.words import is_integer


def is_geo(rows: Rows) -> bool:
    return any(cells[0].lower().startswith("!series_") for _, cells in rows.head)


def is_gct(rows: Rows) -> bool:
    first = rows.head[0][1]
    return first[0] in ("#1.2", "#1.3") and extent(first) == 1


def read_geo(rows: Rows, options: TableOptions) -> Grid:
    lines = rows.starting_at(0)
    cut_short = InputError(f"{rows.name} ends before its table does. Download it again.")

    def table() -> Iterator[Row]:
        if any(cells[0].strip() == "!series_matrix_table_begin" for _, cells in lines):
            for count, row in enumerate(lines):
                if row[1][0].strip() != "!series_matrix_table_end":
                    yield row
                elif count > 1:
                    for _ in lines:  # to the end, where a compressed file has its checksum
                        pass
                    return
                else:
                    raise InputError(
                        f"{rows.name}: this GEO series holds no expression table, as is usual for "
                        "sequencing. Take the counts from the series' supplementary files."
                    )
        raise cut_short

    body = table()
    header = _header(next(body))
    layout = Layout(header, len(header), 0, [])
    return read_body(rows, body, layout, options, format="a GEO series matrix", leading=1)


def read_gct(rows: Rows, options: TableOptions) -> Grid:
    version = rows.head[0][1][0][1:]
    sizes = " ".join(rows.head[1][1]).split() if len(rows.head) > 2 else []
    if len(sizes) not in (2, 4) or not all(map(is_integer, sizes)):
        raise InputError(
            f"{rows.place(2)} must give the GCT table's size, with the header below. Save it again."
        )
    height, width, extra_columns, extra_rows = [*map(int, sizes), int(version == "1.2"), 0][:4]
    limits.check_shape(rows.name, height, width)
    header = _header(rows.head[2])
    notes = [f"Set aside {extra_rows:,} rows of sample metadata."] if extra_rows else []
    found = f"{max(0, len(header) - 1 - extra_columns):,} samples"
    if len(header) == 1 + extra_columns + width:
        body = islice(rows.starting_at(3), extra_rows, None)
        layout = Layout(header, len(header), 0, notes)
        leading = 1 + extra_columns
        grid = read_body(rows, body, layout, options, format=f"GCT {version}", leading=leading)
        if len(grid.values) == height:
            return grid
        found = f"{len(grid.values):,} rows"
    raise InputError(
        f"{rows.place(2)} declares {height:,} rows and {width:,} samples, but the file has "
        f"{found}. Correct that line, or download the file again."
    )


def _header(row: Row) -> list[str]:
    return trim(row[1][: max(1, extent(row[1]))])
