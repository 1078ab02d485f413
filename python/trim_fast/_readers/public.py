"""The readers that users call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trim_fast._base.errors import emit
from trim_fast._options.reading import Axis, Decimal, Duplicates, NetworkOptions, TableOptions
from trim_fast._readers.networks.load import load_network
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._readers.tables.load import load_table

if TYPE_CHECKING:
    import networkx as nx


def read_data(
    source: Any,
    *,
    samples_in: Axis | None = None,
    duplicates: Duplicates = "error",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    header: bool | None = None,
    labels: bool | None = None,
    network: Any = None,
) -> pd.DataFrame:
    """Read a table as samples x variables. ``.attrs["notes"]`` says how it was read.

    Sparse formats give sparse columns. The options are needed only where the file is unclear.

    Args:
        source: A file, a 10x folder, an array, a DataFrame, a sparse matrix or an AnnData.
        samples_in: Whether the source's samples are its "rows" or its "columns".
        duplicates: For variables of the same name: "error", "first", "mean", "sum" or "rename".
        sheet: The sheet of an Excel workbook.
        encoding: The encoding of a text file, such as "cp1251".
        decimal: The decimal mark, "." or ",". The other may then set off thousands.
        header: Whether the first row holds names.
        labels: Whether the first column holds names.
        network: Anything that `read_network` takes. Its names settle the orientation.
    """
    options = TableOptions(samples_in, duplicates, sheet, encoding, decimal, header, labels)
    names = [] if network is None else list(load_network(network, NetworkOptions()).graph)
    table = load_table(source, options, names=names, by_labels=True)
    if is_sparse(table.values):
        values = table.values.astype(np.float64)
        values.sum_duplicates()
        # Column by column, since DataFrame.sparse.from_spmatrix fills with NaN in some versions.
        convert = pd.arrays.SparseArray.from_spmatrix  # type: ignore[attr-defined]
        frame = pd.DataFrame({v: convert(values[[i]].T) for i, v in enumerate(table.variables)})
    else:
        values = table.dense(range(len(table.variables)))
        frame = pd.DataFrame(values.T, columns=table.variables, copy=False)
    if table.samples is not None:
        frame.index = pd.Index(table.samples)
    frame.attrs["notes"] = table.notes
    emit(table.warnings)
    return frame


def read_network(
    source: Any,
    *,
    edge_columns: Sequence[str] | None = None,
    min_weight: float | None = None,
    edge_header: bool | None = None,
) -> nx.Graph[str]:
    """Read an undirected graph with a "weight" on every edge. ``.graph["notes"]`` says how.

    Self-loops are dropped; an edge that is listed twice keeps its larger weight.

    Args:
        source: A file, a networkx graph, a DataFrame, or a list of pairs or weighted triples.
        edge_columns: The columns of source, target and perhaps weight, by name or number from 1.
        min_weight: Keep only the edges of at least this weight.
        edge_header: Whether the first line holds the columns' names.
    """
    network = load_network(source, NetworkOptions(edge_columns, min_weight, edge_header))
    network.graph.graph["notes"] = network.notes
    emit(network.warnings)
    return network.graph
