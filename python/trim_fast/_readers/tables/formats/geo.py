"""GEO series matrix files: probes x samples, between two marks among the metadata."""

from collections.abc import Iterator

from trim_fast._base.errors import InputError
from trim_fast._readers.tables.body import ROW_OPTIONS, read_body
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource
from trim_fast._readers.tables.layout import below_header
from trim_fast._readers.text.dialect import Row


def recognises(source: TableSource) -> bool:
    return any(cells[0].lower().startswith("!series_") for _, cells in source.rows.head)


@TableFormat("a GEO series matrix", 55, recognises, takes=ROW_OPTIONS)
def read(source: TableSource) -> Grid:
    table = _between_marks(source.name, source.rows.starting_at(0))
    return read_body(source, table, below_header(next(table)[1]), leading=1)


def _between_marks(name: str, lines: Iterator[Row]) -> Iterator[Row]:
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
                    f"{name}: this GEO series holds no expression table, as is usual for "
                    "sequencing. Take the counts from the series' supplementary files."
                )
    raise InputError(f"{name} ends before its table does. Download it again.")
