"""Networks in Parquet or Feather files, and in folders of Parquet parts."""

from trim_fast._readers.files import COLUMNAR, parquet_frame
from trim_fast._readers.networks.edges import BY_COLUMN, Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.frames import from_frame


@NetworkFormat("Parquet", 10, lambda s: s.kind in COLUMNAR, BY_COLUMN)
def read(source: NetworkSource) -> Edges:
    source.format = source.kind.title()
    return from_frame(source, parquet_frame(source.path))
