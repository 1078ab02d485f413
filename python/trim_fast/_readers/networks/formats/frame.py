"""Edges in a DataFrame."""

import pandas as pd

from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource, from_frame


def recognises(source: NetworkSource) -> bool:
    return isinstance(source.value, pd.DataFrame)


@NetworkFormat("a DataFrame", 10, recognises, takes=("edge_columns",), in_memory=True)
def read(source: NetworkSource) -> Edges:
    return from_frame(source, source.value)
