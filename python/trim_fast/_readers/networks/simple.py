"""A simple, undirected, weighted graph, held in arrays."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._readers.text.cells import Floats, Mask

if TYPE_CHECKING:
    import networkx as nx

Ends = NDArray[np.int32]  # edges x 2: positions in a list of nodes


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes and edges keep the order of their source, as that breaks ties between weights."""

    nodes: list[str]
    ends: Ends  # the earlier node first
    weights: Floats

    @classmethod
    def merged(cls, nodes: list[str], ends: Ends, weights: Floats) -> Self:
        """From edges between different nodes. A repeated one keeps its largest weight."""
        pairs = np.minimum(*ends.T).astype(np.int64) << 32 | np.maximum(*ends.T)
        edge, pairs = pd.factorize(pairs)
        largest = np.full(len(pairs), -np.inf)
        np.maximum.at(largest, edge, weights)
        ends = np.empty((len(pairs), 2), np.int32)
        ends[:, 0], ends[:, 1] = pairs >> 32, pairs & 0xFFFFFFFF
        return cls(nodes, ends, largest)

    def with_edges(self, chosen: NDArray[Any]) -> Self:
        return type(self)(self.nodes, self.ends[chosen], self.weights[chosen])

    def by_node(self) -> Self:
        """With the edges in the order in which networkx lists them."""
        return self.with_edges(np.argsort(self.ends[:, 0], kind="stable"))

    def named(self, names: Collection[str]) -> Mask:
        """Which nodes have one of the names."""
        return np.array([node in names for node in self.nodes], bool)

    def among(self, names: Collection[str]) -> Self:
        """With only the edges that have both ends among the names."""
        return self._between(self.named(names))

    def avoiding(self, names: Collection[str]) -> Self:
        """With only the edges that have neither end among the names."""
        return self._between(~self.named(names))

    def _between(self, chosen: Mask) -> Self:
        if chosen.all():
            return self
        return self.with_edges(chosen[self.ends[:, 0]] & chosen[self.ends[:, 1]])

    def linked(self) -> set[str]:
        """The nodes that have an edge."""
        used = np.zeros(len(self.nodes), bool)
        used[self.ends] = True
        return {self.nodes[i] for i in np.flatnonzero(used).tolist()}

    def numbered(self, numbers: Mapping[str, int]) -> Ends:
        """The ends by these numbers, and -1 for a node that has none."""
        return np.array([numbers.get(node, -1) for node in self.nodes], np.int32)[self.ends]

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Nodes that get the same name become one."""
        nodes = [names.get(node, node) for node in self.nodes]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(nodes))}
        if len(numbers) == len(nodes):
            return type(self)(nodes, self.ends, self.weights)
        listed = self.by_node()
        ends = np.array([numbers[node] for node in nodes], np.int32)[listed.ends]
        apart = ends[:, 0] != ends[:, 1]
        return self.merged(list(numbers), ends[apart], listed.weights[apart])

    def to_networkx(self) -> "nx.Graph[str]":
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self.nodes)
        sources, targets = np.array(self.nodes, object)[self.ends.T].tolist()
        graph.add_weighted_edges_from(zip(sources, targets, self.weights.tolist(), strict=True))
        return graph
