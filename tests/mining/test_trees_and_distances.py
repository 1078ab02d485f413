"""The array forms of the graph, its spanning tree and its distances, against networkx."""

import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from trim_fast._readers import NetworkOptions, load_network
from trim_fast._study import paths


def listed_edges(rng):
    """With tied weights, self-loops, and edges that repeat in either direction."""
    nodes = [f"n{i}" for i in range(rng.choice([3, 8, 30, 150]))]
    weights = rng.choice([[2.0], [-1.0, 0.0, 2.0], [i / 7 for i in range(40)]])
    count = rng.choice([1, 2, 6]) * len(nodes) // 2
    return [("n0", "n1", 2.0)] + [
        (rng.choice(nodes), rng.choice(nodes), rng.choice(weights)) for _ in range(count)
    ]


def simple_graph(edges, nodes=()):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    for a, b, weight in edges:
        if a != b:
            graph.add_edge(
                a, b, weight=max(weight, graph.get_edge_data(a, b, {}).get("weight", -9))
            )
    return graph


def as_lists(graph):
    return [(node, list(neighbours.items())) for node, neighbours in graph.adjacency()]


def pairs(graph):
    return set(map(frozenset, graph.edges))


@pytest.mark.parametrize("seed", range(60))
def test_the_tree_is_that_of_networkx(seed):
    rng = random.Random(seed)
    edges = listed_edges(rng)
    least = rng.choice([None, 0.0, 2.0])
    options = NetworkOptions(min_weight=least, absolute_weights=False)
    graph = load_network(edges, options).simple
    expected = simple_graph(edge for edge in edges if least is None or edge[2] >= least)
    assert as_lists(graph.to_networkx()) == as_lists(expected)

    spellings = {node: rng.choice(graph.nodes) for node in graph.nodes if rng.random() < 0.1}
    renamed = [
        (spellings.get(a, a), spellings.get(b, b), w) for a, b, w in expected.edges(data="weight")
    ]
    expected = simple_graph(renamed, [spellings.get(node, node) for node in expected])
    measured = {node for node in expected if rng.random() < 0.8}
    expected.remove_nodes_from(set(expected) - measured)
    tree = paths.spanning_tree(graph.renamed(spellings).among(measured))
    assert pairs(tree.to_networkx()) == pairs(nx.maximum_spanning_tree(expected))


@pytest.mark.parametrize("seed", range(20))
def test_distances_are_those_of_networkx(seed):
    rng = random.Random(seed)
    network = load_network(listed_edges(rng), NetworkOptions())
    names = sorted(node for node in [*network.graph, "apart"] if rng.random() < 0.9)
    regulators = [name for name in names if rng.random() < 0.8]
    steps = dict(nx.all_pairs_shortest_path_length(network.graph)) | {"apart": {"apart": 0}}
    for distance in (1, 2, 3, 5, 2**31 - 1):
        expected = [[steps[a].get(z, np.inf) < distance for z in regulators] for a in names]
        found = paths.near(network.simple, names, regulators, distance)
        np.testing.assert_array_equal(found, np.packbits(np.array(expected, bool), axis=1))


@pytest.mark.slow
def test_a_run_on_a_tree_needs_no_graph_library():
    code = (
        "import sys, numpy as np, trim_fast as tf;"
        "data, edges = np.random.default_rng(0).normal(size=(160, 4)), [(0, 1), (1, 2), (2, 3)];"
        "tf.mine(data, edges, spanning_tree=True, min_distance=2, threads=1, quiet=True);"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "trim_fast._study.paths" in loaded
    assert {"networkx", "scipy.sparse.csgraph"}.isdisjoint(loaded)
