"""Edges in Python, as pairs or as triples with a weight."""

from collections.abc import Iterable, Mapping

import pandas as pd

from trim_fast._base.errors import InputError
from trim_fast._readers.lists import as_rows
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource, from_frame


@NetworkFormat("a list of edges", 90, lambda _: True, ("edge_columns",), in_memory=True)
def read(source: NetworkSource) -> Edges:
    import networkx as nx

    name, pairs = source.name, source.value
    if isinstance(pairs, nx.reportviews.OutEdgeView):
        pairs = pairs(data=True)
    if not isinstance(pairs, Iterable) or isinstance(pairs, Mapping) or hasattr(pairs, "nnz"):
        raise InputError(
            f"{name} cannot be a {type(pairs).__name__}. Give a path, a networkx graph, "
            "a DataFrame or a list of pairs, such as the .edges of a TriadicNetwork."
        )
    if isinstance(pairs, set | frozenset):  # their order differs from run to run
        pairs = sorted(pairs, key=str)
    rows = as_rows(name, pairs, (2, 3), "two names and perhaps a weight")
    weighted = any(len(row) == 3 for row in rows)
    for row in rows if weighted else ():
        weight = row[2] if row[2:] else 1.0
        row[2:] = [weight.get("weight", 1.0) if isinstance(weight, Mapping) else weight]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"][: 2 + weighted], dtype=object)
    return from_frame(source, frame)
