"""The triples of a run, as indices into its variables, produced a few edges at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]


def _none(*shape: int) -> Indices:
    return np.empty((0, *shape), np.int32)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Edges with every regulator, or listed triples. In an edge, x is the lower index.

    Build one with ``all_pairs``, ``on_edges`` or ``from_list``.
    """

    nodes: Indices  # if not empty, the edges are all pairs of these
    edges: Indices
    regulators: Indices
    near: NDArray[np.uint8]  # packed bits, variable x regulator: too close to regulate
    listed: Indices  # in the user's order and orientation

    @classmethod
    def all_pairs(cls, nodes: Indices, regulators: Indices) -> "Candidates":
        return cls(
            np.unique(nodes), _none(2), np.unique(regulators), np.empty(0, np.uint8), _none(3)
        )

    @classmethod
    def on_edges(cls, edges: Indices, regulators: Indices, near: NDArray[np.uint8]) -> "Candidates":
        """``edges`` holds each of them once."""
        keys = np.sort(np.minimum(*edges.T).astype(np.int64) << 32 | np.maximum(*edges.T))
        edges = np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)
        return cls(_none(), edges, regulators, near, _none(3))

    @classmethod
    def from_list(cls, listed: Indices) -> "Candidates":
        edges = np.unique(np.sort(listed[:, :2], axis=1), axis=0)
        return cls(_none(), edges, _none(), np.empty(0, np.uint8), listed)

    @property
    def is_listed(self) -> bool:
        return len(self.listed) > 0

    @property
    def edge_count(self) -> int:
        return len(self.edges) + len(self.nodes) * (len(self.nodes) - 1) // 2

    @cached_property
    def count(self) -> int:
        if self.is_listed:
            return len(self.listed)
        if len(self.nodes):
            own_ends = int(np.isin(self.nodes, self.regulators).sum()) * (len(self.nodes) - 1)
            return self.edge_count * len(self.regulators) - own_ends
        blocks = range(0, len(self.edges), 256)
        return sum(int(self._allowed(self.edges[at : at + 256]).sum()) for at in blocks)

    def edges_with(self, regulators: Indices) -> NDArray[np.int64]:
        """How many edges are tried with each of these."""
        if self.is_listed:
            return np.bincount(self.listed[:, 2])[regulators]
        if len(self.nodes):
            return self.edge_count - np.isin(regulators, self.nodes) * (len(self.nodes) - 1)
        counts = np.zeros(self.regulators.max() + 1, np.int64)
        for at in range(0, len(self.edges) if len(regulators) else 0, 256):
            counts[self.regulators] += self._allowed(self.edges[at : at + 256]).sum(axis=0)
        return counts[regulators]

    def triples(self, start: int, stop: int) -> Indices:
        """The (x, y, z) on the edges from ``start`` up to ``stop``, sorted."""
        stop = min(stop, self.edge_count)
        if self.is_listed:
            triples, _, edge_starts = self._sorted_list
            return triples[edge_starts[start] : edge_starts[stop]]
        edges = self._pairs(start, stop) if len(self.nodes) else self.edges[start:stop]
        edge, regulator = np.nonzero(self._allowed(edges))
        return np.column_stack([edges[edge], self.regulators[regulator]])

    def list_positions(self, triples: Indices) -> NDArray[np.intp]:
        """Where in the user's list each of these sorted-form triples stands."""
        ordered, positions, _ = self._sorted_list
        shape = (int(ordered.max()) + 1,) * 3
        keys, wanted = (np.ravel_multi_index(tuple(t.T), shape) for t in (ordered, triples))
        return np.asarray(positions[np.searchsorted(keys, wanted)])

    @cached_property
    def _sorted_list(self) -> tuple[Indices, NDArray[np.intp], NDArray[np.intp]]:
        triples = np.column_stack([np.sort(self.listed[:, :2], axis=1), self.listed[:, 2]])
        positions = np.lexsort(triples.T[::-1])
        triples = triples[positions]
        starts = np.unique(triples[:, :2], axis=0, return_index=True)[1]
        return triples, positions, np.append(starts, len(triples))

    def _pairs(self, start: int, stop: int) -> Indices:
        first = np.arange(len(self.nodes), dtype=np.int64)
        pairs_before = first * len(self.nodes) - first * (first + 1) // 2
        number = np.arange(start, stop, dtype=np.int64)
        x = np.searchsorted(pairs_before, number, side="right") - 1
        return np.column_stack([self.nodes[x], self.nodes[number - pairs_before[x] + x + 1]])

    def _allowed(self, edges: Indices) -> NDArray[np.bool_]:
        allowed: NDArray[np.bool_] = (edges[:, :1] != self.regulators) & (
            edges[:, 1:] != self.regulators
        )
        if self.near.size:
            near = self.near[edges[:, 0]] | self.near[edges[:, 1]]
            allowed &= np.unpackbits(near, axis=1, count=len(self.regulators)) == 0
        return allowed
