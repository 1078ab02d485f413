"""Positions for the nodes of a graph. An edge is about one unit long."""

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Point = NDArray[np.float64]
Positions = dict[str, Point]

LARGEST_EXACT = 150  # nodes; Kamada and Kawai's layout works on all pairs
_GAP = 0.9  # between components
_ROOM = 0.85  # between labelled nodes


def layout(graph: "nx.Graph[str]") -> Positions:
    """Each component by itself, set in rows from the largest down. Always the same for a graph."""
    order = {name: number for number, name in enumerate(graph)}
    parts = []
    for members in sorted(nx.connected_components(graph), key=len, reverse=True):
        names = sorted(members, key=order.__getitem__)
        part: nx.Graph[str] = nx.Graph()
        part.add_nodes_from(names)
        part.add_edges_from(graph.edges(names))
        points = _component(part)
        parts.append((names, points - [points[:, 0].min(), points[:, 1].max()]))
    sizes = [np.ptp(points, axis=0) + _GAP for _, points in parts]
    row_width = math.sqrt(1.9 * sum(width * height for width, height in sizes))
    positions: Positions = {}
    x = y = row_height = 0.0
    for (names, points), (width, height) in zip(parts, sizes, strict=True):
        if x and x + width > row_width:
            x, y, row_height = 0.0, y - row_height, 0.0
        positions.update(zip(names, points + np.array([x, y]), strict=True))
        x, row_height = x + width, max(row_height, height)
    return positions


def spread(positions: Positions, marked: Iterable[tuple[str, str]]) -> Positions:
    """Pushes nodes apart, and off the middles of the marked edges, to make room for labels."""
    if not positions:
        return positions
    number = {name: at for at, name in enumerate(positions)}
    ends = np.array(sorted({(number[a], number[b]) for a, b in marked}), int).reshape(-1, 2)
    points = np.array(list(positions.values()))
    points += np.random.default_rng(0).normal(0, 1e-4, points.shape)  # parts equal points
    room = np.repeat([_ROOM, _ROOM / 2], [len(points), len(ends)])
    for _ in range(200):
        away = points[:, None] - np.vstack([points, points[ends].mean(axis=1)])
        distance = np.linalg.norm(away, axis=2).clip(1e-9)
        push = (away * ((room - distance).clip(0) / distance)[..., None]).sum(axis=1)
        if np.abs(push).max() < 1e-3:
            break
        points += 0.4 * push
    return dict(zip(positions, points, strict=True))


def _component(graph: "nx.Graph[str]") -> Point:
    if len(graph) <= 3 and graph.number_of_edges() != 2:
        return np.array([[0, 0], [1, 0], [0.5, 0.7]])[: len(graph)]
    if len(graph) <= LARGEST_EXACT:
        found = nx.kamada_kawai_layout(graph)
    elif nx.is_tree(graph):
        found = _radial(graph)
    else:
        found = nx.spring_layout(graph, seed=0)
    length = np.median([np.linalg.norm(found[a] - found[b]) for a, b in graph.edges])
    points = np.array([found[name] for name in graph]) / length
    points -= points.mean(axis=0)
    longest_first = np.linalg.svd(points, full_matrices=False)[2]
    return np.asarray(points @ longest_first.T)


def _radial(tree: "nx.Graph[str]") -> Positions:
    """Rings around the centre, on which each subtree gets an angle in proportion to its leaves."""

    def farthest(start: str) -> str:
        return str(list(nx.single_source_shortest_path_length(tree, start))[-1])

    end = farthest(next(iter(tree)))
    spine = nx.shortest_path(tree, end, farthest(end))
    root = spine[len(spine) // 2]
    links = list(nx.bfs_edges(tree, root))
    leaves = {name: int(tree.degree(name) == 1) for name in tree}
    for parent, child in reversed(links):
        leaves[parent] += leaves[child]
    depth, free, positions = {root: 0}, {root: 0}, {root: np.zeros(2)}
    for parent, child in links:
        depth[child], free[child] = depth[parent] + 1, free[parent]
        free[parent] += leaves[child]
        angle = 2 * math.pi * (free[child] + leaves[child] / 2) / leaves[root]
        positions[child] = depth[child] * np.array([math.cos(angle), math.sin(angle)])
    return positions
