"""Edges in a DataFrame, whose cells are values: none is a comment, and the header is known."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from trim_fast._base.errors import InputError
from trim_fast._readers.networks import adjacency
from trim_fast._readers.networks.collector import Collector
from trim_fast._readers.networks.columns import choose_columns
from trim_fast._readers.networks.edges import Edges, NetworkSource
from trim_fast._readers.text.cells import spell_all


def from_frame(source: NetworkSource, frame: pd.DataFrame, *, titled: bool = False) -> Edges:
    """With `titled`, the columns are known to be source, target and perhaps weight."""
    name, given = source.name, source.options.edge_columns
    if frame.empty:
        raise InputError(f"{name} has no edges. Give at least one pair of names.")
    header = spell_all(frame.columns)
    sample = [spell_all(row) for row in frame.head(100).astype(object).to_numpy()]
    if titled:
        given = given or header
    elif given is None and (found := adjacency.from_frame(source, frame, header, sample)):
        return found
    edges = Edges(name, source.format)
    columns = choose_columns(edges, header, sample, given)
    collector = Collector(
        edges, source.options, columns, lambda i: f"{name}, edge {i}", dash=columns.is_biogrid
    )
    cells, as_text = {}, {*columns.ends, *collector.filter.columns}
    for j in collector.wanted:
        column = frame.iloc[:, j]
        if j not in as_text and column.dtype.kind in "fiu":
            cells[j] = pa.array(column.to_numpy(np.float64, na_value=np.nan), from_pandas=True)
        else:
            cells[j] = _spelled(name, column)
    collector.add(cells, range(1, len(frame) + 1))
    return collector.finish()


def _spelled(name: str, column: "pd.Series[Any]") -> Any:
    """The values as text, each different one spelled once."""
    try:
        if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
            return pa.array(spell_all(column), pa.large_string())  # 1 and True would pass for one
        codes, values = pd.factorize(column)
        texts = pa.array([*spell_all(values), ""], pa.large_string())
    except (UnicodeError, NotImplementedError, TypeError) as error:
        raise InputError(
            f"{name}: the column {column.name!r} holds no names ({error}). Give it as text."
        ) from None
    codes[codes < 0] = len(values)
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), texts)
