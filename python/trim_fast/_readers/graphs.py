"""Networks that come as graphs: networkx objects, GraphML and GML."""

import math
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import NetworkOptions
from trim_fast._readers import limits
from trim_fast._readers.cells import spell
from trim_fast._readers.edges import Edges
from trim_fast._readers.files import quietly, reading, suffix_of
from trim_fast._readers.text import Text
from trim_fast._readers.words import is_integer


def graph_format(path: Path) -> str | None:
    """GraphML or GML, if the text file is one of them."""
    with closing(Text(path).lines()) as lines:
        first = next((line.strip() for _, line in lines if line.strip()), "")
    if suffix_of(path) == ".graphml" or first.startswith(("<?xml", "<graphml")):
        return "GraphML"
    return "GML" if suffix_of(path) == ".gml" or first.startswith("graph [") else None


def read_graph(path: Path, format: str, options: NetworkOptions) -> Edges:
    import networkx as nx

    text, lines, length = Text(path), [], 0
    with closing(text.lines()) as numbered:
        for _, line in numbered:
            length += len(line)
            limits.check(str(path), length * text.scale, limits.MAX_MARKUP, "letters")
            lines.append(line)
    with reading(path, format), quietly():
        if format == "GML":
            graph = nx.parse_gml(lines, label="id")
        else:
            graph = nx.parse_graphml("\n".join(lines).lstrip())
    # Cytoscape, igraph and GML number the nodes, and keep the names in an attribute.
    attribute = None
    if all(is_integer(str(node).removeprefix("n")) for node in graph):
        nodes = graph.nodes.values()
        attribute = next((k for k in ("name", "label") if all(k in n for n in nodes)), None)
    edges = from_graph(str(path), format, graph, options, attribute)
    edges.warnings += text.warnings
    return edges


def from_graph(
    name: str, format: str, graph: Any, options: NetworkOptions, attribute: str | None = None
) -> Edges:
    names = {n: spell(data[attribute] if attribute else n) for n, data in graph.nodes(data=True)}
    if repeated := [text for text, count in Counter(names.values()).items() if count > 1]:
        raise InputError(f"{name} has more than one node named {listing(repeated)}. Rename them.")
    edges = Edges(name, format, order=list(names.values()))
    if attribute:
        edges.notes.append(f"Named the nodes by their attribute {attribute!r}.")
    chosen = (options.edge_columns or ())[2:]
    weight = chosen[0] if chosen else "weight"
    given = []
    for a, b, value in graph.edges(data=weight):
        edges.sources.append(names[a])
        edges.targets.append(names[b])
        given.append(value)
    if absent := sum(value is None for value in given):
        if absent == len(given) and chosen:
            raise InputError(
                f"{name} has no edge attribute {weight!r}. Check {option('edge_columns')}."
            )
        if absent == len(given):
            return edges
        edges.warnings.append(f"{name}: {absent:,} edge(s) have no {weight!r} and were given 1.")
    edges.weights = []
    for a, b, value in zip(edges.sources, edges.targets, given, strict=True):
        try:
            number = 1.0 if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise InputError(
                f"{name}, edge {a!r} to {b!r}: the weight {value!r} is not a finite number. "
                "Correct or remove it."
            )
        edges.weights.append(number)
    return edges
