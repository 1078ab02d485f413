"""GML files."""

from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.formats.graph import is_marked, read_markup


@NetworkFormat("GML", 30, lambda s: is_marked(s, ".gml", "graph ["), takes=("edge_columns",))
def read(source: NetworkSource) -> Edges:
    import networkx as nx

    return read_markup(source, lambda lines: nx.parse_gml(lines, label="id"))
