"""Parquet and .npy files."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from trim_fast._options.reading import TableOptions
from trim_fast._readers import limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.grid import Grid
from trim_fast._readers.objects import from_array, from_frame


def parquet_frame(path: Path) -> pd.DataFrame:
    import pyarrow.parquet as pq

    with reading(path, "Parquet"), quietly(), pq.ParquetFile(path) as file:
        limits.check_shape(str(path), file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        table.validate(full=True)
        frame: pd.DataFrame = table.to_pandas()
    return frame


def read_parquet(path: Path, options: TableOptions, names: Collection[str]) -> Grid:
    grid = from_frame(str(path), "Parquet", parquet_frame(path), options, names)
    if grid.rows is None:
        grid.usual = "rows"
    return grid


def read_npy(path: Path, options: TableOptions) -> Grid:
    with reading(path, "a NumPy array of numbers"), quietly():
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
        limits.check(str(path), mapped.size, limits.most_values(), "values")
        values = np.array(mapped)
    return from_array(str(path), "a NumPy array", values, options)
