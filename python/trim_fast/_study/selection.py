"""Chooses the candidate triples, by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.settings import Settings
from trim_fast._study.candidates import Candidates, Indices

if TYPE_CHECKING:
    import networkx as nx


@dataclass
class Selection:
    """Listed triples, or else edges (None for all pairs of ``nodes``) and regulators."""

    listed: list[tuple[str, str, str]] | None = None
    edges: list[tuple[str, str]] | None = None
    nodes: set[str] = field(default_factory=set)
    regulators: set[str] = field(default_factory=set)
    distances_in: "nx.Graph[str] | None" = None

    def variables(self) -> set[str]:
        in_rows = {name for row in self.listed or self.edges or () for name in row}
        return in_rows | self.nodes | self.regulators

    def drop(self, names: set[str]) -> None:
        self.nodes -= names
        self.regulators -= names
        if self.listed is not None:
            self.listed = [triple for triple in self.listed if names.isdisjoint(triple)]
        if self.edges is not None:
            self.edges = [edge for edge in self.edges if names.isdisjoint(edge)]

    def drop_ends(self, names: set[str]) -> None:
        """These may still be regulators."""
        self.nodes -= names
        if self.listed is not None:
            self.listed = [triple for triple in self.listed if names.isdisjoint(triple[:2])]
        if self.edges is not None:
            self.edges = [edge for edge in self.edges if names.isdisjoint(edge)]

    def joined(self, groups: list[list[str]]) -> list[str]:
        """Edges, as text, that have both ends in one of the groups."""
        if self.listed is None and self.edges is None:
            inside = ([name for name in group if name in self.nodes] for group in groups)
            return [" - ".join(group) for group in inside if len(group) > 1]
        group_of = {name: number for number, group in enumerate(groups) for name in group}
        ends = (row[:2] for row in self.listed or self.edges or ())
        same = (edge for edge in ends if group_of.get(edge[0], -1) == group_of.get(edge[1]))
        return sorted({" - ".join(sorted(edge)) for edge in same})

    def candidates(self, names: list[str], min_distance: int) -> Candidates:
        index = {name: number for number, name in enumerate(names)}

        def numbered(rows: Sequence[Sequence[str]], width: int) -> Indices:
            return np.array([[index[name] for name in row] for row in rows], np.int32).reshape(
                -1, width
            )

        if self.listed is not None:
            return Candidates.from_list(numbered(self.listed, 3))
        regulators = sorted(self.regulators)
        numbers = np.array([index[name] for name in regulators], np.int32)
        if self.edges is None:
            return Candidates.all_pairs(np.array([index[n] for n in self.nodes], np.int32), numbers)
        near = np.empty(0, np.uint8)
        if self.distances_in is not None and self.edges:
            near = _near(self.distances_in, names, regulators, min_distance)
        return Candidates.on_edges(numbered(self.edges, 2), numbers, near)


def _near(
    graph: "nx.Graph[str]", names: list[str], regulators: list[str], distance: int
) -> NDArray[np.uint8]:
    """Packed bits, names x regulators: fewer than ``distance`` steps apart."""
    import networkx as nx
    from scipy.sparse.csgraph import dijkstra

    adjacency = nx.to_scipy_sparse_array(graph, weight=None, format="csr")
    adjacency.indices = adjacency.indices.astype(np.int32)
    adjacency.indptr = adjacency.indptr.astype(np.int32)
    node = {name: number for number, name in enumerate(graph)}
    columns = [node[name] for name in regulators]
    rows = []
    for at in range(0, len(names), 256):
        sources = [node[name] for name in names[at : at + 256]]
        steps = dijkstra(adjacency, indices=sources, unweighted=True, limit=distance - 0.5)
        rows.append(np.packbits(np.isfinite(steps[:, columns]), axis=1))
    return np.concatenate(rows)


def select_listed(triples: list[tuple[str, str, str]], warnings: list[str]) -> Selection:
    distinct: dict[tuple[frozenset[str], str], tuple[str, str, str]] = {}
    for number, (x, y, z) in enumerate(triples, 1):
        if len({x, y, z}) < 3:
            raise InputError(
                f"Triple {number} ({listing((x, y, z))}) names a variable twice. "
                "Give three different variables."
            )
        distinct.setdefault((frozenset((x, y)), z), (x, y, z))
    if repeats := len(triples) - len(distinct):
        warnings.append(
            f"{repeats:,} of the listed triples repeat an earlier one and are tested once."
        )
    return Selection(listed=list(distinct.values()))


def select(
    variables: set[str],
    graph: "nx.Graph[str] | None",
    focus: set[str] | None,
    regulators: set[str] | None,
    settings: Settings,
    notes: list[str],
) -> Selection:
    """``graph`` has the data's names where it matches them, and may hold further nodes."""
    ends = set(variables if focus is None else focus)
    regulators = set(variables if regulators is None else regulators)
    if graph is None:
        for name in ("spanning_tree", "min_distance"):
            if getattr(settings, name):
                raise InputError(f"{option(name)} needs a network. Give one with --edges.")
        return Selection(nodes=ends, regulators=regulators)

    if settings.spanning_tree:
        import networkx as nx

        measured = graph.copy()  # a subgraph view would lose the order that breaks ties
        measured.remove_nodes_from([name for name in graph if name not in variables])
        graph = nx.maximum_spanning_tree(measured)
        nodes = sum(degree > 0 for _, degree in graph.degree)
        notes.append(f"Maximum spanning tree: {nodes:,} nodes, {graph.number_of_edges():,} edges.")
    edges = [(x, y) for x, y in graph.edges if x in ends and y in ends]
    if settings.min_distance == 0:
        return Selection(edges=edges, regulators=regulators)
    connected = {name for name, degree in graph.degree if degree > 0}
    return Selection(edges=edges, regulators=regulators & connected, distances_in=graph)
