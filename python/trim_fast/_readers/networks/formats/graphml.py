"""GraphML files."""

from typing import TYPE_CHECKING, Any

from trim_fast._base.errors import InputError
from trim_fast._readers.networks.edges import BY_COLUMN, Edges, NetworkFormat, NetworkSource
from trim_fast._readers.networks.formats.graph import is_marked, read_markup

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_NS = "{http://graphml.graphdrawing.org/xmlns}"


def recognises(source: NetworkSource) -> bool:
    return is_marked(source, ".graphml", r"<\?xml|<graphml")


@NetworkFormat("GraphML", 20, recognises, takes=BY_COLUMN)
def read(source: NetworkSource) -> Edges:
    return read_markup(source, lambda text: _parse(source.name, text))


def _parse(name: str, text: str) -> Any:
    """Spells out what networkx would overlook or refuse, and leaves the rest to it."""
    from xml.etree import ElementTree

    import networkx as nx

    root = ElementTree.fromstring(text.lstrip())
    for element in root.iter():
        if not element.tag.startswith("{"):
            element.tag = _NS + element.tag
    if len(graphs := root.findall(f"{_NS}graph")) != 1:
        raise InputError(f"{name} holds {len(graphs)} GraphML graphs. Save one in a file.")
    _flatten(graphs[0])
    for key in root.findall(f"{_NS}key"):
        key.attrib.setdefault("attr.name", key.get("id", ""))
        _fill_in_default(key, graphs[0])
    return nx.parse_graphml(ElementTree.tostring(root, "unicode"))


def _flatten(graph: "Element") -> None:
    """Lifts the nodes and edges out of nested graphs, and drops each edge's own direction."""
    parts = [part for tag in ("node", "edge", "hyperedge") for part in graph.iter(_NS + tag)]
    for part in parts:
        part[:] = part.findall(f"{_NS}data")
        for attribute in ("directed", "yfiles.foldertype"):
            part.attrib.pop(attribute, None)
    graph[:] = parts


def _fill_in_default(key: "Element", graph: "Element") -> None:
    default, id = key.findtext(f"{_NS}default", "").strip(), key.get("id", "")
    for part in graph if default else ():
        applies = key.get("for", "all") in ("all", part.tag.removeprefix(_NS))
        if applies and all(data.get("key") != id for data in part):
            part.append(part.makeelement(f"{_NS}data", {"key": id}))
            part[-1].text = default
    key[:] = []
