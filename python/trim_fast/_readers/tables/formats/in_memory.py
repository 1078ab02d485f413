"""DataFrames, arrays and sparse matrices, and whatever converts to one of them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError
from trim_fast._readers.files import arrow_frame
from trim_fast._readers.tables.frames import CELL_OPTIONS, from_array, from_frame
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource, is_sparse


@TableFormat("a DataFrame or an array", 90, lambda _: True, CELL_OPTIONS, in_memory=True)
def read(source: TableSource) -> Grid:
    table = source.value
    try:
        if (frame := arrow_frame(source.name, table)) is not None:
            table = frame
        if hasattr(table, "to_pandas") and not isinstance(table, pd.DataFrame):
            table = table.to_pandas()
        elif not (isinstance(table, pd.DataFrame) or is_sparse(table)):
            table = pd.DataFrame(table) if isinstance(table, Mapping) else np.asanyarray(table)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{source.name} is not a table ({error}). Give a DataFrame.") from error
    framed = isinstance(table, pd.DataFrame)
    source.format = "a DataFrame" if framed else "an array"
    grid = from_frame(source, table) if framed else from_array(source, table)
    grid.usual = "rows"
    return grid
