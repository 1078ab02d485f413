"""From any source to a simple, undirected, weighted graph."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from trim_fast._base.errors import InputError, option
from trim_fast._options.reading import NetworkOptions
from trim_fast._readers import registry
from trim_fast._readers.networks import formats
from trim_fast._readers.networks.edges import Edges

if TYPE_CHECKING:
    import networkx as nx

FORMATS = registry.discover(formats)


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

    edges: Edges = registry.read(FORMATS, registry.Source(source, "The network", options, known))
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
