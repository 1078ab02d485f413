"""Edges in Python, as pairs or as triples with a weight."""

import sys
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError
from trim_fast._readers.lists import as_rows
from trim_fast._readers.networks.columns import UNLABELLED, is_bare_matrix
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.frames import from_frame
from trim_fast._readers.text.cells import spell_all


@NetworkFormat("a list of edges", 90, lambda _: True, ("edge_columns",), in_memory=True)
def read(source: NetworkSource) -> Edges:
    name, pairs, networkx = source.name, source.value, sys.modules.get("networkx")
    if networkx and isinstance(pairs, networkx.reportviews.OutEdgeView):
        pairs = pairs(data=True)
    if not isinstance(pairs, Iterable) or isinstance(pairs, Mapping) or hasattr(pairs, "nnz"):
        raise InputError(
            f"{name} cannot be a {type(pairs).__name__}. Give a path, a networkx graph, "
            "a DataFrame or a list of pairs, such as the .edges of a TriadicNetwork."
        )
    if isinstance(pairs, np.ndarray) and pairs.shape[1:] == (len(pairs),) and len(pairs) > 3:
        raise InputError(f"{name} {UNLABELLED}")
    if isinstance(pairs, set | frozenset):  # their order differs from run to run
        pairs = sorted(pairs, key=str)
    rows = as_rows(name, pairs, (2, 3), "two names and perhaps a weight")
    weighted = any(len(row) == 3 for row in rows)
    for row in rows if weighted else ():
        weight = row[2] if row[2:] else 1.0
        row[2:] = [weight.get("weight", 1.0) if isinstance(weight, Mapping) else weight]
    if not source.options.edge_columns and is_bare_matrix(list(map(spell_all, rows[:4])), 3):
        raise InputError(f"{name} {UNLABELLED}")
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"][: 2 + weighted], dtype=object)
    return from_frame(source, frame, titled=True)
