"""A network with signed regulators on its edges."""

import numbers
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError, option, whole_number
from trim_fast._model.checks import non_negative, positive, records, seed_number

if TYPE_CHECKING:
    import networkx as nx


def _natural(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """A sort key that puts 'g2' before 'g10'."""
    parts = enumerate(re.split(r"([0-9]+)", name))
    return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p for i, p in parts], name


def _signs(regulators: Any, edges: set[frozenset[str]]) -> dict[tuple[frozenset[str], str], int]:
    """The sign of each regulator on each edge."""
    signs: dict[tuple[frozenset[str], str], int] = {}
    for *names, sign in records("regulators", regulators, ("x", "y", "z", "sign")):
        x, y, z = map(str, names)
        edge = frozenset((x, y))
        place = f"The regulator {z!r} of {x!r}-{y!r}"
        if not isinstance(sign, numbers.Real) or float(sign) not in (1, -1):
            raise InputError(f"{place} has the sign {sign!r}. Use 1 to activate or -1 to inhibit.")
        if edge not in edges:
            raise InputError(
                f"{place} acts on an unknown edge. Add that edge or correct the names."
            )
        if z in edge:
            raise InputError(f"{place} is an end of that edge. Choose a third node.")
        if signs.setdefault((edge, z), int(float(sign))) != float(sign):
            raise InputError(f"{place} has both signs. Keep one of them.")
    return signs


class TriadicNetwork:
    """An undirected network in which some nodes regulate edges.

    Names become strings, repeats are merged, and everything is sorted by name.

    Parameters
    ----------
    edges : networkx graph, DataFrame or list of (x, y)
        Weights are not used.
    regulators : DataFrame or list of (x, y, z, sign)
        z activates (1) or inhibits (-1) the edge x-y, and need have no edge of its own.

    Attributes
    ----------
    nodes : tuple of str
        The names in natural order ('2' before '10'), which is the order of simulated columns.
    edges, regulators : tuple
        Each edge once, as (x, y), and the planted triples, as (x, y, z, sign).
    """

    __module__ = "trim_fast"

    def __init__(self, edges: Iterable[Any], regulators: Iterable[Any] = ()) -> None:
        names: set[str] = set()
        networkx = sys.modules.get("networkx")
        if networkx and isinstance(edges, networkx.Graph):
            names.update(map(str, edges))
            edges = edges.edges()
        pairs = set()
        for x, y in records("edges", edges, ("x", "y")):
            if str(x) == str(y):
                raise InputError(f"The edge {str(x)!r}-{str(y)!r} is a self-loop. Remove it.")
            pairs.add(frozenset((str(x), str(y))))
        if not pairs:
            raise InputError("The network has no edges. Give at least one pair (x, y).")
        signs = _signs(regulators, pairs)

        nodes = tuple(sorted(names.union(*pairs, (z for _, z in signs)), key=_natural))
        position = {name: i for i, name in enumerate(nodes)}
        ends = {pair: sorted(position[name] for name in pair) for pair in pairs}
        acting = sorted((ends[pair], position[z], sign) for (pair, z), sign in signs.items())
        self._nodes = nodes
        self._edges = tuple((nodes[x], nodes[y]) for x, y in sorted(ends.values()))
        self._regulators = tuple((nodes[x], nodes[y], nodes[z], s) for (x, y), z, s in acting)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The names in natural order ('2' before '10'), which is the order of simulated columns."""
        return self._nodes

    @property
    def edges(self) -> tuple[tuple[str, str], ...]:
        """Each edge once, as (x, y)."""
        return self._edges

    @property
    def regulators(self) -> tuple[tuple[str, str, str, int], ...]:
        """The planted triples, as (x, y, z, sign)."""
        return self._regulators

    def __repr__(self) -> str:
        return (
            f"<TriadicNetwork: {len(self.nodes):,} nodes, {len(self.edges):,} edges, "
            f"{len(self.regulators):,} regulators>"
        )

    @classmethod
    def ten_node(cls) -> Self:
        """The 10-node network of Niedostatek et al., with 12 edges and 5 regulators."""
        edges = "1-2 1-4 1-6 3-6 3-8 3-10 4-9 5-7 5-8 6-7 8-9 9-10"
        return cls(
            [edge.split("-") for edge in edges.split()],
            [(1, 4, 3, -1), (3, 6, 8, 1), (4, 9, 7, 1), (5, 7, 4, -1), (9, 10, 8, 1)],
        )

    @classmethod
    def random(
        cls, n_nodes: int = 100, mean_degree: float = 4, n_regulators: int = 25, seed: int = 0
    ) -> Self:
        """An Erdos-Renyi network on the nodes 1 to ``n_nodes``, of which some may be isolated.

        Parameters
        ----------
        n_nodes, mean_degree : int and float, default 100 and 4
            The size of the network.
        n_regulators : int, default 25
            This many different edges each get one other node as regulator, with a random sign.
            The edges do not depend on it.
        seed : int, default 0
            Seeds the choice of edges and regulators.
        """
        import networkx as nx

        n = whole_number("n_nodes", n_nodes, 3)
        if not 2 / n <= positive("mean_degree", mean_degree) <= n - 1:
            raise InputError(
                f"With {n:,} nodes {option('mean_degree')} must lie between {2 / n:.3g} and "
                f"{n - 1:,}, not {mean_degree}."
            )
        n_edges = round(n * mean_degree / 2)
        if whole_number("n_regulators", n_regulators, 0) > n_edges:
            raise InputError(
                f"{option('n_regulators')} must be at most the number of edges, {n_edges:,}, "
                f"not {n_regulators}."
            )
        rng = np.random.default_rng(seed_number(seed))
        # Pair number p joins node p % n to the node p // n + 1 places further round a circle.
        gap, x = np.divmod(rng.choice(n * (n - 1) // 2, n_edges, replace=False), n)
        edges = np.sort(np.column_stack([x, (x + gap + 1) % n]), axis=1) + 1
        regulated = edges[rng.choice(n_edges, n_regulators, replace=False)]
        z = rng.integers(1, n - 1, n_regulators)
        for end in regulated.T:
            z += z >= end
        signs = rng.choice([-1, 1], n_regulators)
        graph = nx.empty_graph(range(1, n + 1))
        graph.add_edges_from(edges.tolist())
        return cls(graph, np.column_stack([regulated, z, signs]).tolist())

    def to_networkx(self) -> "nx.Graph[str]":
        """The nodes and edges as a new graph, ready for ``mine``; the regulators are left out."""
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges, weight=1.0)
        return graph

    def stationary_covariance(
        self, *, weight: float = 0.5, alpha: float = 0.05, gamma: float = 0.01
    ) -> pd.DataFrame:
        """The covariance of the nodes in the long run, with every edge at ``weight``.

        It is ``gamma^2 / 2 * (L + alpha I)^-1``, as a DataFrame of nodes x nodes.

        The regulators are ignored: with them there is no closed form. An edge without one weighs
        ``w_minus`` if the threshold is positive, else ``w_plus``.

        Parameters
        ----------
        weight, alpha, gamma : float, default 0.5, 0.05 and 0.01
            The weight of every edge, the rate of decay, and the strength of the noise.
        """
        import networkx as nx

        weight, gamma = non_negative("weight", weight), non_negative("gamma", gamma)
        leak = positive("alpha", alpha) * np.eye(len(self.nodes))
        adjacency = weight * nx.to_numpy_array(self.to_networkx())
        covariance = gamma**2 / 2 * np.linalg.inv(np.diag(adjacency.sum(axis=1)) - adjacency + leak)
        return pd.DataFrame(covariance, index=list(self.nodes), columns=list(self.nodes))
