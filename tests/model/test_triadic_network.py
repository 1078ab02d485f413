import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_continuous_lyapunov

from trim_fast import InputError
from trim_fast._model import TriadicNetwork


def test_names_become_strings_in_natural_order_and_repeats_merge():
    net = TriadicNetwork(
        [(10, 2), ("2", 10), ("g10", "g9")], [(10, 2, "z", -1), (2, 10, "z", -1.0)]
    )
    assert net.nodes == ("2", "10", "g9", "g10", "z")
    assert net.edges == (("2", "10"), ("g9", "g10"))
    assert net.regulators == (("2", "10", "z", -1),)


@pytest.mark.parametrize(
    "edges",
    [
        nx.path_graph(3),
        nx.path_graph(3).edges,
        nx.MultiDiGraph([(0, 1), (1, 0), (2, 1)]),
        np.array([[0, 1], [1, 2]]),
        pd.DataFrame({"weight": [5.0, 6.0], "y": [1, 2], "x": [0, 1]}),
    ],
)
def test_edges_come_in_many_forms(edges):
    net = TriadicNetwork(edges, pd.DataFrame({"sign": [1], "x": [1], "y": [0], "z": [2]}))
    assert (net.edges, net.regulators) == ((("0", "1"), ("1", "2")), (("0", "1", "2", 1),))


@pytest.mark.parametrize(
    ("edges", "regulators", "message"),
    [
        ([], [], "no edges"),
        ("edges.tsv", [], "must be a list"),
        (["ab"], [], r"edges, item 1 .* Give \(x, y\)"),
        ([(1, 2), (1, 2, 0.5)], [], "edges, item 2"),
        ([(1, None)], [], "missing value"),
        ([(1, "1")], [], "self-loop"),
        ([(1, 2)], [(1, 3, 4, 1)], "'1'-'3' acts on an unknown edge"),
        ([(1, 2)], [(1, 2, 3, 1), (2, 1, 3, -1)], "both signs"),
        ([(1, 2)], [(1, 2, 3, 0.5)], "sign 0.5"),
        ([(1, 2)], [(1, 2, 2, 1)], "third node"),
        ([(1, 2)], [(1, 2, 3)], "regulators, item 1"),
    ],
)
def test_bad_networks_are_refused(edges, regulators, message):
    with pytest.raises(InputError, match=message):
        TriadicNetwork(edges, regulators)


def test_the_ten_node_network():
    net = TriadicNetwork.ten_node()
    assert (len(net.nodes), len(net.edges), len(net.regulators)) == (10, 12, 5)
    assert {("4", "9", "7", 1), ("1", "4", "3", -1)} < set(net.regulators)


@pytest.mark.slow
@pytest.mark.parametrize("n", [100, 10_000])
def test_the_random_network(n):
    net = TriadicNetwork.random(n, n_regulators=n // 4, seed=3)
    assert (len(net.nodes), len(net.edges)) == (n, 2 * n)
    assert len({(x, y) for x, y, _, _ in net.regulators}) == n // 4
    assert {sign for *_, sign in net.regulators} == {-1, 1}
    assert net.edges == TriadicNetwork.random(n, n_regulators=0, seed=3).edges
    assert net.edges != TriadicNetwork.random(n, seed=4).edges
    degrees = [degree for _, degree in net.to_networkx().degree]
    assert np.var(degrees) == pytest.approx(4, abs=20 / n**0.5)


@pytest.mark.parametrize("n", [3, 6, 7])
def test_the_random_network_can_be_complete(n):
    pairs = n * (n - 1) // 2
    net = TriadicNetwork.random(n, n - 1, pairs)
    assert (len(net.nodes), len(net.edges), len(net.regulators)) == (n, pairs, pairs)


@pytest.mark.parametrize(
    "bad", [{"n_nodes": 2}, {"mean_degree": 100}, {"n_regulators": 201}, {"seed": -1}]
)
def test_impossible_random_networks_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        TriadicNetwork.random(**bad)


def test_the_covariance_solves_the_lyapunov_equation():
    net = TriadicNetwork.ten_node()
    drift = -2 * nx.laplacian_matrix(net.to_networkx()).toarray() - 0.3 * np.eye(10)
    covariance = net.stationary_covariance(weight=2, alpha=0.3, gamma=0.5)
    np.testing.assert_allclose(covariance, solve_continuous_lyapunov(drift, -0.25 * np.eye(10)))
    with pytest.raises(InputError, match="alpha"):
        net.stationary_covariance(alpha=0)
