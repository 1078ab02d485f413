"""GML, GraphML and adjacency matrices."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from trim_fast import InputError, InputWarning, read_network
from trim_fast._readers.networks import adjacency

NODES = 'node [ id -1 label "1e5 graph [" ] node [ id 2 label "b" ] node [ id 3 label "#c" ]'
KEY = '<key id="w" attr.name="weight" attr.type="double" {}><default>0.25</default></key>'
EDGES = '<edge source="a" target="b"><data key="w">2</data></edge><edge source="b" target="c"/>'
NAMES = ["NA", "b", "Total", "d"]
MATRIX = pd.DataFrame(
    [[0, 0.5, 0, 2], [0.5, 0, 0, 0], [0, 0, 0, -1.5], [2, 0, -1.5, 0]], NAMES, NAMES
)
LINKS = {("NA", "b"): 0.5, ("NA", "d"): 2, ("Total", "d"): -1.5}


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "network").write_text(text, encoding="utf-8")
        return tmp_path / "network"

    return write


def weights(source, **options):
    return nx.get_edge_attributes(read_network(source, **options), "weight")


@pytest.mark.parametrize("number", ["1e-07", "-2E+3", "5e2", "1.5e-3", ".5e1", "7"])
def test_gml_numbers(write, number):
    text = f"graph [\n{NODES}\nedge [ source -1 target 2 weight {number} ] ]"
    assert weights(write(text)) == {("1e5 graph [", "b"): float(number)}


@pytest.mark.parametrize("start", ["graph [", 'Creator "x"\n# a " graph [\ngraph\n[ directed 1'])
def test_gml_parallel_edges(write, start):
    listed = "".join(f"edge [ source 2 target 3 weight {w} ]\n" for w in (1, 3, 2))
    assert weights(write(f"{start}\n{NODES}\n{listed}]")) == {("b", "#c"): 3}


def test_gml_with_a_node_without_a_label_and_another_attribute(write):
    path = write(f"graph [\n{NODES} node [ id 4 ] edge [ source 2 target 4 value 5 ] ]")
    with pytest.warns(InputWarning, match="go by their ID: '4'"):
        assert "attribute 'value'" in " ".join(read_network(path).graph["notes"])
    with pytest.warns(InputWarning):
        assert weights(path, edge_columns="source,target,value") == {("b", "4"): 5}


def graphml(keys, body, space=' xmlns="http://graphml.graphdrawing.org/xmlns"'):
    return f'<graphml{space}>{keys}<graph edgedefault="undirected">{body}</graph></graphml>'


@pytest.mark.parametrize(
    "text",
    [
        *(graphml(KEY.format(scope), EDGES) for scope in ('for="edge"', 'for="all"', "")),
        graphml(KEY.format(""), EDGES, space=' xmlns:other="urn:other"'),
        graphml(KEY.format(""), EDGES.replace("/>", ' directed="true"/>')),
        graphml(KEY.format(""), f'<node id="group"><graph id="inner">{EDGES}</graph></node>'),
        graphml(KEY.format("").replace('"w" attr.name=', ""), EDGES.replace('"w"', '"weight"')),
    ],
)
def test_graphml(write, text):
    assert weights(write(text)) == {("a", "b"): 2, ("b", "c"): 0.25}


def test_graphml_defaults_of_nodes_and_several_graphs(write):
    with pytest.warns(InputWarning, match="were given 1"):
        assert weights(write(graphml(KEY.format('for="node"'), EDGES)))["b", "c"] == 1
    with pytest.raises(InputError, match="2 GraphML graphs"):
        read_network(write(graphml(KEY.format(""), f"{EDGES}</graph><graph>")))


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(),
        MATRIX.to_csv(index=False),
        "My matrix\n\n" + MATRIX.to_csv(sep=";", decimal=",", index_label="gene"),
        "# " + MATRIX.to_csv(sep="\t", index_label="gene"),
        MATRIX.to_csv(sep=" ", index_label=False, quoting=2),
        MATRIX.iloc[::-1].rename(index=str.upper).to_csv(),
        MATRIX.where(np.tri(4, dtype=bool).T).to_csv(),
        MATRIX.replace(0, np.nan).to_csv(na_rep="NA"),
    ],
)
def test_matrices_in_text(write, text):
    assert weights(write(text)) == LINKS


def test_matrices_elsewhere(tmp_path):
    MATRIX.to_excel(tmp_path / "m.xlsx")
    MATRIX.to_parquet(tmp_path / "m.parquet")
    frames = (MATRIX, MATRIX.reset_index(), MATRIX.reset_index(drop=True), MATRIX.astype(object))
    for source in (*frames, *tmp_path.iterdir()):
        assert weights(source) == LINKS
    assert weights(MATRIX != 0) == dict.fromkeys(LINKS, 1)


@pytest.mark.parametrize("size", [2, 3, 4, 5, 120])
@pytest.mark.parametrize("prefix", ["", "g"])
def test_the_matrix_of_a_graph_is_that_graph(write, size, prefix):
    graph = nx.relabel_nodes(nx.path_graph(size), lambda node: f"{prefix}{node + 1}")
    matrix = nx.to_pandas_adjacency(graph, dtype=int)
    for source in (write(matrix.to_csv()), *([matrix] if prefix or size > 2 else [])):
        assert list(read_network(source).edges) == list(graph.edges)


def test_a_zero_is_an_edge_only_in_a_full_matrix_of_correlations():
    full = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 9))).corr().round(2)
    assert (full == 0).any(axis=None)
    assert len(weights(full)) == 36
    cut = full.where(full.abs() > 0.08, 0)
    assert len(weights(cut)) == np.count_nonzero(np.triu(cut, 1))


def test_lists_that_resemble_a_matrix(write):
    assert len(weights(write("0,1,2\n1,2,3\n2,3,1\n"), edge_header=False)) == 3
    assert len(weights(write("0,1,2\n1,2,3\n2,0,1\n".replace(",", " ")))) == 3
    assert len(weights(pd.DataFrame([(0, 1, 5), (1, 2, 7), (2, 0, 9)]))) == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",a,b,c\na,0,1,1\nb,1,0,1\n", {}, "rows are not its 3 columns: see 'c'"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nd,1,1,0\n", {}, "rows are not its 3 columns: see 'c', 'd'"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\nd,1,1,0\n", {}, "rows are not its 3 columns"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1\n", {}, "line 4 has 3 cell"),
        (",a,b,c\na,0,1,1\nb,1,0,x\nc,1,1,0\n", {}, "line 3: the weight 'x' under 'c'"),
        (",a,b,b\na,0,1,1\nb,1,0,1\nb,1,1,0\n", {}, "more than one node named 'b'"),
        (",a,b\na,0,0\nb,0,0\n", {}, "no edge between"),
        (",a,b\na,0,1\nb,1,0\n", {"edge_filter": "a=1"}, "does not apply"),
    ],
)
def test_faulty_matrices(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_network(write(text), **options)


def test_the_size_of_a_matrix_is_checked_before_its_values(write, monkeypatch):
    monkeypatch.setattr(adjacency, "MAX_NODES", 3)
    with pytest.raises(InputError, match="too large"):
        read_network(write(MATRIX.to_csv().replace("0.5", "x")))
