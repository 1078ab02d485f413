"""Networks in tables of polars or Arrow, which iterate by columns and so are no lists of edges."""

from trim_fast._base.errors import InputError
from trim_fast._readers.files import arrow_frame
from trim_fast._readers.networks.edges import BY_COLUMN, Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.frames import from_frame


def recognises(source: NetworkSource) -> bool:
    return type(source.value).__module__.partition(".")[0] in ("polars", "pyarrow")


@NetworkFormat("a polars or Arrow table", 10, recognises, BY_COLUMN, in_memory=True)
def read(source: NetworkSource) -> Edges:
    if (frame := arrow_frame(source.name, source.value)) is None:
        raise InputError(
            f"{source.name} cannot be a {type(source.value).__name__}. Give a table with two "
            "columns of names."
        )
    return from_frame(source, frame)
