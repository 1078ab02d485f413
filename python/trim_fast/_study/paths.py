"""A network's spanning tree and distances, over whole arrays."""

import numpy as np
from numpy.typing import NDArray

from trim_fast._readers import Graph


def spanning_tree(graph: Graph) -> Graph:
    """The maximum spanning forest that networkx finds: of equal edges, the one it lists first.

    Those ranks make the forest unique, so Boruvka's rounds reach the same one as Kruskal's steps.
    """
    graph = graph.by_node()
    edge = np.argsort(-graph.weights, kind="stable")
    a, b = graph.ends[edge].T  # from here on, the trees that each remaining edge joins
    chosen, trees = np.zeros(len(edge), bool), np.arange(len(graph.nodes), dtype=np.int32)
    while len(edge):
        best = np.full(len(trees), len(edge))
        for ends in (a, b):
            np.minimum.at(best, ends, np.arange(len(edge)))
        growing = trees[best < len(edge)]
        best = best[growing]
        chosen[edge[best]] = True
        parent = trees.copy()
        parent[growing] = np.where(a[best] == growing, b[best], a[best])
        # Of two trees that chose each other, the lower is the root.
        parent = np.where((parent[parent] == trees) & (trees < parent), trees, parent)
        while (parent[parent] != parent).any():
            parent = parent[parent]
        a, b = parent[a], parent[b]
        apart = a != b
        a, b, edge = a[apart], b[apart], edge[apart]
    return graph.with_edges(chosen)


def near(graph: Graph, names: list[str], regulators: list[str], distance: int) -> NDArray[np.uint8]:
    """Packed bits, names x regulators: fewer than ``distance`` steps apart."""
    node = {name: i for i, name in enumerate(dict.fromkeys([*graph.nodes, *names, *regulators]))}
    owners = graph.ends.ravel()
    neighbours = graph.ends[:, ::-1].ravel()[np.argsort(owners)].astype(np.intp)
    degrees = np.bincount(owners, minlength=len(node))
    linked = np.flatnonzero(degrees)
    starts = (np.cumsum(degrees) - degrees)[linked]
    rows = [node[name] for name in names]
    words = np.empty((len(names), -(-len(regulators) // 64)), np.uint64)
    bits = np.packbits(np.eye(64, dtype=bool), axis=1).view(np.uint64).ravel()
    for word in range(words.shape[1]):  # 64 regulators spread through the graph at once
        sources = [node[name] for name in regulators[64 * word : 64 * word + 64]]
        reached = np.zeros(len(node), np.uint64)
        reached[sources] = bits[: len(sources)]
        for _ in range(distance - 1 if len(linked) else 0):
            new = np.bitwise_or.reduceat(reached[neighbours], starts) & ~reached[linked]
            if not new.any():
                break
            reached[linked] |= new
        words[:, word] = reached[rows]
    return np.ascontiguousarray(words.view(np.uint8)[:, : -(-len(regulators) // 8)])
