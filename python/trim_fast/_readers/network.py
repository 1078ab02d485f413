"""From any source to a simple, undirected, weighted graph."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from trim_fast._base.errors import InputError, option
from trim_fast._options.reading import NetworkOptions
from trim_fast._readers import graphs
from trim_fast._readers.binary import parquet_frame
from trim_fast._readers.edges import Edges, from_frame, read_edges
from trim_fast._readers.files import as_path, kind_of
from trim_fast._readers.lists import as_rows

if TYPE_CHECKING:
    import networkx as nx


@dataclass(eq=False)
class Network:
    """A graph whose nodes and edges are in the order of the source."""

    graph: nx.Graph[str]
    notes: list[str]
    warnings: list[str]
    header_uncertain: bool = False  # the data's names may change how the first line is read


def load_network(source: Any, options: NetworkOptions, *, known: Collection[str] = ()) -> Network:
    """Read a network. `known` are the data's variables, which tell a header from an edge."""
    import networkx as nx

    edges = _read(source, options, known)
    least = options.min_weight
    if least is not None and edges.weights is None:
        raise InputError(
            f"{edges.name} has no weights for {option('min_weight')} to go by. Name their column "
            f"as the third in {option('edge_columns')}."
        )
    weights = edges.weights or [1.0] * len(edges.sources)
    # A gold standard, as in the DREAM challenges, also lists the pairs that are not edges.
    gold_standard = edges.order is None and set(weights) == {0.0, 1.0}
    if gold_standard and (title := edges.guessed_weight) is not None:
        raise InputError(
            f"{edges.name}: the column {title!r} holds only 0 and 1. If 0 marks pairs that are not "
            f"edges, name it third in {option('edge_columns')}; otherwise name only the two ends."
        )
    kept: dict[tuple[str, str], float] = {}
    absent = light = loops = repeats = 0
    for a, b, weight in zip(edges.sources, edges.targets, weights, strict=True):
        if gold_standard and not weight:
            absent += 1
        elif a == b:
            loops += 1
        elif least is not None and weight < least:
            light += 1
        elif (pair := (b, a)) in kept or (pair := (a, b)) in kept:
            repeats += 1
            kept[pair] = max(kept[pair], weight)
        else:
            kept[pair] = weight
    if not kept:
        if light:
            raise InputError(
                f"{edges.name} has no edge of weight {least:g} or more: the largest is "
                f"{max(weights):g}. Lower {option('min_weight')}."
            )
        raise InputError(f"{edges.name} has no edge between two different nodes. Add some.")

    graph: nx.Graph[str] = nx.Graph()
    lone = 0
    if edges.order is not None:
        linked = {node for pair in kept for node in pair}
        graph.add_nodes_from(node for node in edges.order if node in linked)
        lone = len(edges.order) - len(linked)
    for (a, b), weight in kept.items():
        graph.add_edge(a, b, weight=weight)
    name = "the network" if edges.name == "The network" else edges.name
    notes = [f"Read {name} as {edges.format}: {len(kept):,} edges on {len(graph):,} nodes."]
    counts = (
        (absent, "Dropped {:,} pair(s) marked 0, as non-edges."),
        (loops, "Dropped {:,} self-loop(s)."),
        (light, "Dropped {:,} edge(s) below the least weight."),
        (repeats, "Merged {:,} reversed or repeated edge(s), keeping the largest weight."),
        (lone, "Dropped {:,} node(s) without an edge."),
    )
    notes += edges.notes + [text.format(count) for count, text in counts if count]
    return Network(graph, notes, edges.warnings, edges.header_uncertain)


def _read(source: Any, options: NetworkOptions, known: Collection[str]) -> Edges:
    import networkx as nx

    name = "The network"
    if (path := as_path(source)) is not None:
        kind = kind_of(path)
        if kind == "parquet":
            return from_frame(str(path), "Parquet", parquet_frame(path), options)
        if kind == "text" and (format := graphs.graph_format(path)):
            return graphs.read_graph(path, format, options)
        return read_edges(path, options, known)
    if isinstance(source, nx.Graph):
        return graphs.from_graph(name, "a networkx graph", source, options)
    if isinstance(source, pd.DataFrame):
        return from_frame(name, "a DataFrame", source, options)
    if isinstance(source, nx.reportviews.OutEdgeView):
        source = source(data=True)
    if not isinstance(source, Iterable) or isinstance(source, Mapping) or hasattr(source, "nnz"):
        raise InputError(
            f"{name} cannot be a {type(source).__name__}. Give a path, a networkx graph, "
            "a DataFrame or a list of pairs, such as the .edges of a TriadicNetwork."
        )
    if isinstance(source, set | frozenset):  # their order differs from run to run
        source = sorted(source, key=str)
    rows = as_rows(name, source, (2, 3), "two names and perhaps a weight")
    weighted = any(len(row) == 3 for row in rows)
    for row in rows if weighted else ():
        weight = row[2] if row[2:] else 1.0
        row[2:] = [weight.get("weight", 1.0) if isinstance(weight, Mapping) else weight]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"][: 2 + weighted], dtype=object)
    return from_frame(name, "a list of edges", frame, options)
