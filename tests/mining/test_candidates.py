"""Each way of choosing triples, against plain enumeration."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from synthetic import as_set

NAMES = [f"v{number:02}" for number in range(14)]


@pytest.fixture
def data():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(60, len(NAMES))), columns=NAMES)


def graph_of(seed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(13, 16, seed=seed), dict(enumerate(NAMES)))
    weights = np.random.default_rng(seed).random(16)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def chosen(data, edges=None, **options):
    result = tf.mine(data, edges, n_null=2, p_max=0.4, quiet=True, **options)
    assert len(result.triples) == result.counts["tested"]
    return as_set(result.triples)


def expected(edges, regulators=NAMES):
    return {(*sorted(edge), z) for edge in edges for z in regulators if z not in edge}


def test_all_pairs_focus_and_regulators(data):
    assert chosen(data[NAMES[:6]]) == expected(combinations(NAMES[:6], 2), NAMES[:6])
    assert chosen(data, focus=NAMES[:3], regulators=NAMES[2:7]) == expected(
        combinations(NAMES[:3], 2), NAMES[2:7]
    )


def test_self_loops_are_dropped_and_directions_merged(data):
    edges = [("v01", "v00"), ("v00", "v01"), ("v02", "v02")]
    assert chosen(data, edges) == expected([("v00", "v01")])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("tree", [False, True])
def test_distance_in_the_network_or_its_spanning_tree(data, seed, tree):
    graph = graph_of(seed)
    used = nx.maximum_spanning_tree(graph) if tree else graph
    steps = dict(nx.all_pairs_shortest_path_length(used))
    far = {
        (x, y, z)
        for x, y, z in expected(used.edges, [node for node in used if used.degree[node]])
        if min(steps[x].get(z, 99), steps[y].get(z, 99)) >= 2
    }
    assert chosen(data, graph, spanning_tree=tree, min_distance=2) == far


def test_focus_keeps_the_edges_among_its_names(data):
    graph = graph_of(0)
    assert chosen(data, graph, focus=NAMES[:8]) == expected(graph.subgraph(NAMES[:8]).edges)


def test_outliers_and_excluded_names_are_left_out(data):
    data.loc[5, ["v03", "v01"]] = 30, -40
    left = ["v00", "v04", "v05"]
    found = chosen(data[NAMES[:6]], drop_outliers=2, exclude=["v02"])
    assert found == expected(combinations(left, 2), left)


def test_listed_triples_keep_their_order_and_get_every_column(data):
    listed = [("v05", "v01", "v02"), ("v00", "v01", "v09"), ("v01", "v05", "v00")]
    triples = tf.mine(data, triples=listed, quiet=True).triples
    assert list(triples[["x", "y", "z"]].itertuples(index=False, name=None)) == listed
    assert not triples["hit"].any()
    assert triples.drop(columns=["explained_by", "z_low", "z_high"]).notna().all(axis=None)
    assert list(triples["z_low"].isna()) == list(triples["effect"] == "flat")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spanning_tree": True}, "needs a network"),
        ({"min_distance": 2}, "needs a network"),
        ({"triples": [("v00", "v01", "w")]}, "no variable named 'w'"),
        ({"triples": [("v00", "v01", "v00")]}, "names a variable twice"),
        ({"triples": [("v00", "v01", "v02")], "focus": NAMES}, "Leave out --focus"),
        ({"edges": [("v00", "0.5"), ("v01", "0.7")]}, "No edge of the network has both ends"),
        ({"triples": [("v00", "v01", "V00")]}, "names a variable twice"),
        ({"focus": ["v00"]}, "No candidate triples"),
        ({"edges": graph_of(0), "exclude": NAMES[1:]}, "No candidate triples"),
        ({"bins": 7}, "at most 6"),
        ({"bins": 1}, "at least 2"),
        ({"k": 20}, "Lower k"),
        ({"estimator": "kde"}, "one of 'ksg', 'copula'"),
        ({"p_max": 0}, "above 0"),
        ({"fdr": float("nan")}, "finite"),
        ({"min_s": 1}, "below 1"),
        ({"n_null": 1.5}, "whole number"),
        ({"threads": 0}, "at least 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_settings_are_explained(data, options, message):
    with pytest.raises(tf.InputError, match=message):
        tf.mine(data, **options)


def test_a_view_of_edges_is_its_graph(data):
    graph = graph_of(0)
    assert chosen(data, graph.edges, spanning_tree=True) == chosen(data, graph, spanning_tree=True)


@pytest.mark.parametrize("title", ["cells", "index", "protein"])
def test_a_first_column_of_measurements_stays_whatever_its_title(data, title):
    assert len(chosen(data.iloc[:, :4].rename(columns={"v00": title}))) == 12


@pytest.mark.parametrize("title", ["time", "protein"])
def test_unordered_numbers_taken_as_labels_draw_a_warning(data, title):
    table = data.iloc[:, :4].assign(v00=np.arange(60) * 7 % 50).rename(columns={"v00": title})
    with pytest.warns(tf.InputWarning, match="give --no-labels"):
        assert len(chosen(table)) == 3
    assert len(chosen(table, labels=False)) == 12
