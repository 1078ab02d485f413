"""GraphML files."""

from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.formats.graph import is_marked, read_markup


def recognises(source: NetworkSource) -> bool:
    return is_marked(source, ".graphml", "<?xml", "<graphml")


@NetworkFormat("GraphML", 20, recognises, takes=("edge_columns",))
def read(source: NetworkSource) -> Edges:
    import networkx as nx

    return read_markup(source, lambda lines: nx.parse_graphml("\n".join(lines).lstrip()))
