"""Edge lists in Parquet files."""

from trim_fast._readers.files import parquet_frame
from trim_fast._readers.networks.edges import BY_COLUMN, Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.frames import from_frame


@NetworkFormat("Parquet", 10, lambda s: s.kind == "parquet", BY_COLUMN)
def read(source: NetworkSource) -> Edges:
    return from_frame(source, parquet_frame(source.path))
