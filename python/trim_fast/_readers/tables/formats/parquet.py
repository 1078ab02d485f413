"""Tables in Parquet or Feather files, and in folders of Parquet parts."""

from trim_fast._readers.files import COLUMNAR, parquet_frame
from trim_fast._readers.tables.frames import CELL_OPTIONS, from_frame
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource


@TableFormat("Parquet", 10, lambda s: s.kind in COLUMNAR, takes=CELL_OPTIONS)
def read(source: TableSource) -> Grid:
    source.format = source.kind.title()
    grid = from_frame(source, parquet_frame(source.path))
    grid.usual = "rows" if grid.rows is None else None
    return grid
