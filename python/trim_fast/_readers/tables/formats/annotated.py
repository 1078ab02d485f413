"""AnnData objects."""

from typing import Any

import numpy as np

from trim_fast._base.errors import InputError
from trim_fast._readers import limits
from trim_fast._readers.tables.frames import from_array
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource, is_sparse
from trim_fast._readers.text.cells import spell_all


def recognises(source: TableSource) -> bool:
    return hasattr(source.value, "var_names") and hasattr(source.value, "X")


@TableFormat("an AnnData", 10, recognises, in_memory=True)
def read(source: TableSource) -> Grid:
    return from_anndata(source, source.value)


def from_anndata(source: TableSource, data: Any) -> Grid:
    values = data.X
    if values is None:
        raise InputError(f"{source.name} has no X. Put the layer that you want there.")
    if hasattr(values, "to_memory"):  # backed by a file
        values = values.to_memory()
    if not is_sparse(values):  # before an array on disk is loaded
        limits.check_shape(source.name, *values.shape)
        values = np.asarray(values)
    grid = from_array(source, values)
    # Held as variables x samples, so that a column of var may name the variables.
    grid.format, grid.values, grid.samples_in = f"{source.format} (X)", grid.values.T, "columns"
    grid.rows, grid.columns = spell_all(data.var_names), spell_all(data.obs_names)
    grid.annotations = {str(k): spell_all(v) for k, v in data.var.items() if v.dtype.kind == "O"}
    grid.transposed = True
    return grid
