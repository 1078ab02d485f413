"""A table in a text file or a sheet, which does not declare its own layout."""

from trim_fast._readers.tables.body import ROW_OPTIONS, read_body
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource
from trim_fast._readers.tables.layout import find_layout


@TableFormat("text", 90, lambda _: True, takes=(*ROW_OPTIONS, "header", "labels"))
def read(source: TableSource) -> Grid:
    source.format = source.rows.format
    layout = find_layout(source.rows, source.options.header, source.names)
    return read_body(source, source.rows.starting_at(layout.body), layout)
