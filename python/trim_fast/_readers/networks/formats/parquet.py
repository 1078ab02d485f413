"""Edge lists in Parquet files."""

from trim_fast._readers.files import parquet_frame
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource, from_frame


@NetworkFormat("Parquet", 10, lambda s: s.kind == "parquet", ("edge_columns",))
def read(source: NetworkSource) -> Edges:
    return from_frame(source, parquet_frame(source.path))
