"""Graphs of networkx, and what the formats share that networkx parses into one."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import Any

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers import limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource
from trim_fast._readers.text.cells import spell
from trim_fast._readers.text.lines import Text
from trim_fast._readers.text.words import is_integer


def recognises(source: NetworkSource) -> bool:
    import networkx as nx

    return isinstance(source.value, nx.Graph)


@NetworkFormat("a networkx graph", 10, recognises, ("edge_columns",), in_memory=True)
def read(source: NetworkSource) -> Edges:
    return from_graph(source, source.value)


def from_graph(source: NetworkSource, graph: Any, attribute: str | None = None) -> Edges:
    """The edges of the graph, whose nodes may be named by an attribute."""
    name = source.name
    names = {n: spell(data[attribute] if attribute else n) for n, data in graph.nodes(data=True)}
    if repeated := [text for text, count in Counter(names.values()).items() if count > 1]:
        raise InputError(f"{name} has more than one node named {listing(repeated)}. Rename them.")
    edges = Edges(name, source.format, order=list(names.values()))
    if attribute:
        edges.notes.append(f"Named the nodes by their attribute {attribute!r}.")
    chosen = (source.options.edge_columns or ())[2:]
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


def is_marked(source: NetworkSource, suffix: str, *starts: str) -> bool:
    """Whether the file is text, with this suffix or one of these starts."""
    if source.kind != "text":
        return False
    with closing(Text(source.path).lines()) as lines:
        first = next((line.strip() for _, line in lines if line.strip()), "")
    return source.suffix == suffix or first.startswith(starts)


def read_markup(source: NetworkSource, parse: Callable[[list[str]], Any]) -> Edges:
    text, lines, length = Text(source.path), [], 0
    with closing(text.lines()) as numbered:
        for _, line in numbered:
            length += len(line)
            limits.check(source.name, length * text.scale, limits.MAX_MARKUP, "letters")
            lines.append(line)
    with reading(source.path, source.format), quietly():
        graph = parse(lines)
    # Cytoscape, igraph and GML number the nodes, and keep the names in an attribute.
    attribute, nodes = None, graph.nodes
    if all(is_integer(str(node).removeprefix("n")) for node in nodes):
        attribute = next((k for k in ("name", "label") if all(k in nodes[n] for n in nodes)), None)
    edges = from_graph(source, graph, attribute)
    edges.warnings += text.warnings
    return edges
