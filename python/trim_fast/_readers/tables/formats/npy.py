"""NumPy's .npy files."""

import numpy as np

from trim_fast._readers import limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.tables.frames import CELL_OPTIONS, from_array
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource


@TableFormat("a NumPy array", 10, lambda s: s.kind == "npy", takes=CELL_OPTIONS)
def read(source: TableSource) -> Grid:
    with reading(source.path, "a NumPy array of numbers"), quietly():
        mapped = np.load(source.path, mmap_mode="r", allow_pickle=False)
        limits.check(source.name, mapped.size, limits.most_values(), "values")
        values = np.array(mapped)
    return from_array(source, values)
