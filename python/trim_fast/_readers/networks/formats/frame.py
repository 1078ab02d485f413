"""Edges in a DataFrame."""

import pandas as pd

from trim_fast._readers.networks.edges import BY_COLUMN, Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.frames import from_frame


def recognises(source: NetworkSource) -> bool:
    return isinstance(source.value, pd.DataFrame)


@NetworkFormat("a DataFrame", 10, recognises, takes=BY_COLUMN, in_memory=True)
def read(source: NetworkSource) -> Edges:
    return from_frame(source, source.value)
