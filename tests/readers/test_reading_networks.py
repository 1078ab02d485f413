"""Networks, lists of names and triples, and the matching of names."""

import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest

from trim_fast import InputError, InputWarning, read_network
from trim_fast._readers import NetworkOptions, load_names, load_network, load_triples, match_names

WEIGHTED = [("NA", "007", 0.5), ("NA", "c", 2.0), ("007", "d", 0.25)]
PLAIN = [(a, b, 1.0) for a, b, _ in WEIGHTED]


@pytest.fixture
def write(tmp_path):
    def write(text, name="edges.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def edges(source, known=(), **options):
    network = load_network(source, NetworkOptions(**options), known=known)
    return list(network.graph.edges(data="weight"))


@pytest.mark.parametrize(
    "text",
    [
        "NA,007,0.5\nNA,c,2\n007,d,0.25\n",
        "NA;007;0,5\nNA;c;2\n007;d;0,25\n",
        "0\t1\t2\nd\td\t1\nNA\t007\t0.1\nNA\tc\t2\n007\tNA\t0.5\n007\td\t0.25\n",
        "My network\n\nfirst,second,strength\nNA,007,0.5\nNA,c,2\n007,d,0.25\n",
        "nodes,,evidence\nsource,target,weight\nNA,007,0.5\nNA,c,2\n007,d,0.25\n",
        "a,b,p-value,rho\nNA,007,0.1,0.5\nNA,c,0.2,2\n007,d,0.3,0.25\n",
        ",source,target,weight\n0,NA,007,0.5\n1,NA,c,2\n2,007,d,0.25\n",
        '"a" "b" "w"\n"1" "NA" "007" 0.5\n"2" "NA" "c" 2\n"3" "007" "d" 0.25\n',
        "protein1 protein2 fusion combined_score\nNA 007 9 0.5\nNA c 9 2\n007 d 9 0.25\n",
        "#node1\tnode2\tid\tcombined_score\nNA\t007\t9\t0.5\nNA\tc\t9\t2\n007\td\t9\t0.25\n",
        "NA 007 {'weight': 0.5}\nNA c {'k': 1, 'weight': 2}\n007 d {'weight': 0.25}\n",
    ],
)
def test_weighted_lists(write, text):
    assert edges(write(text)) == WEIGHTED


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("NA 007\nNA c\n007 d\n", "e.txt"),
        ("# Nodes: 4\nGene A,Gene B,\nNA, 007,\n\nNA,c,\n007,d,\n", "e.csv"),
        ("NA\tpp\t007\nNA\tpd\tc\n007\tpp\td\n", "e.txt"),
        ("from,to,padj\nNA,007,0.1\nNA,c,0.2\n007,d,0.3\n", "e.csv"),
        ("NA binds 007 c\n007 binds d\ne\nf\ng\n", "e.sif"),
        ("source,interaction,target\nNA,binds,007\nNA,binds,c\n007,binds,d\n", "e.csv"),
        ("NA\t007\t1\nNA\tc\t1\n007\td\t1\nc\td\t0\n007\tNA\t0\n", "gold.tsv"),
        (
            "#BioGRID Interaction ID\tOfficial Symbol Interactor A\tOfficial Symbol Interactor B"
            "\tScore\n1\tNA\t007\t-\n2\tNA\tc\t3.5\n3\t007\td\t-\n4\t-\td\t-\n",
            "e.txt",
        ),
    ],
)
def test_unweighted_lists(write, text, name):
    assert edges(write(text, name)) == PLAIN


def test_objects_and_graph_files(tmp_path):
    graph = nx.Graph()
    graph.add_weighted_edges_from(WEIGHTED)
    multi = nx.MultiDiGraph(graph)
    multi.add_weighted_edges_from([("c", "NA", 0.1), ("e", "e", 1)])
    frame = pd.DataFrame(WEIGHTED)
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nx.write_gml(graph, tmp_path / "g.gml.gz")
    nx.write_graphml(
        nx.convert_node_labels_to_integers(graph, 5, "default", "name"), tmp_path / "n"
    )
    frame.to_excel(tmp_path / "g.xlsx", index=False)
    frame.rename(columns=str).to_parquet(tmp_path / "g.parquet")
    for source in (graph, multi, frame, WEIGHTED, graph.edges(data=True), *tmp_path.iterdir()):
        assert edges(source) == WEIGHTED
    assert edges([(1, 2)]) == edges(nx.Graph([(1, 2)])) == [("1", "2", 1.0)]


@pytest.mark.parametrize("kind", ["arrow", "polars", "lazy", "feather", "parts"])
def test_columnar_tables_are_read_by_rows(tmp_path, kind):
    def stored(rows, titles):
        frame, path = pd.DataFrame(rows, columns=titles), tmp_path / titles[0]
        if kind == "feather":
            frame.to_feather(path)
        elif kind == "parts":
            path.mkdir()
            frame[:1].to_parquet(path / "0.parquet", index=False)
            frame[1:].to_parquet(path / "1.parquet", index=False)
        elif kind == "arrow":
            return pa.table(frame)
        else:
            table = pytest.importorskip("polars").from_pandas(frame)
            return table.lazy() if kind == "lazy" else table
        return path

    assert edges(stored(WEIGHTED, ["source", "target", "weight"])) == WEIGHTED
    assert edges(stored([("a", 0, 2), ("b", 2, 0)], ["gene", "a", "b"])) == [("a", "b", 2)]
    assert load_names(stored([(0.5, "NA"), (0.1, "#b")], ["p", "gene"])) == ["NA", "#b"]
    assert load_triples(stored([*map(tuple, ["abc", "def", "ghi"])], list("xyz")))[0] == (
        "a",
        "b",
        "c",
    )


def test_columns_and_least_weight(write):
    path = write("w,v,p,q\n9,0.5,NA,007\n9,2,NA,c\n9,0.25,007,d\n")
    assert edges(path, edge_columns=["p", "q", "v"]) == WEIGHTED
    assert edges(path, edge_columns=["3", "4"]) == PLAIN
    assert edges(path, edge_columns=["p", "q", "2"], min_weight=0.5) == WEIGHTED[:2]


def test_the_datas_names_settle_a_doubtful_first_line(write):
    path = write("left right\na b\nb c\n")
    assert load_network(path, NetworkOptions()).misread(["a", "b", "c"])
    assert len(edges(path, known=["a", "b", "c"])) == 2
    assert len(edges(path, known=["a", "b", "c", "left"])) == 3
    assert len(edges(path, edge_header=True)) == 2
    assert edges(write("x\ty\n1\t2\n")) == [("1", "2", 1.0)]
    assert len(edges(write("x y\na b\n"), known="xyab")) == 2
    assert len(edges(write("x y\ny z\n"))) == 2
    assert len(edges(write("0 1\n1 2\n0 2\n"))) == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("source,target\n", {}, "no edges"),
        ("a,a\n", {}, "no edge between"),
        ("a,b,1\nb,c,high\nc,d,2\n", {}, "line 2: the weight 'high'"),
        ("a,b,1\nb,c,\n", {}, "line 2: the weight ''"),
        ("a,b\nb,\nc,d\n", {}, "line 2 lacks"),
        ("a b\nb heat shock\nc d\n", {}, "line 2 has 3"),
        ("a binds b\nb binds c\n", {}, "--edge-columns"),
        ("0.5,a,b\n0.7,b,c\n", {}, "--edge-columns"),
        ("0,1,1\n1,0,0\n1,0,0\n", {}, "adjacency matrix"),
        ("0,1,1,0\n0,0,0,1\n1,0,0,1\n0,1,1,0\n", {}, "adjacency matrix"),
        ('a,b\n"b\nc",d\nd,e\n', {}, "line 2 has a line break"),
        ("0 1 2\n0 2 0.5\n1 2 0.5\n", {}, "--edge-header"),
        ("a,b\n", {"min_weight": 1}, "no weights"),
        ("a,b,2\n", {"min_weight": 3}, "the largest is 2"),
        ("from,to\na,b\n", {"edge_columns": ["from", "end"]}, "no column 'end'"),
        ("<?xml version='1.0'?><graphml", {}, "GraphML"),
    ],
)
def test_errors_name_the_cause(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_network(write(text), **options)


@pytest.mark.parametrize(
    "source", [3, [], ["ab"], pa.array(["a", "b"]), [("a", None)], [("a", "b", float("nan"))]]
)
def test_objects_that_are_no_networks(source):
    with pytest.raises(InputError):
        read_network(source)


def test_an_adjacency_matrix_without_names_is_refused():
    for nodes in (3, 150):
        with pytest.raises(InputError, match="adjacency matrix"):
            read_network(nx.to_numpy_array(nx.path_graph(nodes)))
    assert len(edges([(1, 2, 1), (3, 1, 1), (2, 3, 1)])) == 3


def test_a_set_of_edges_has_a_fixed_order():
    pairs = [(f"a{i}", f"b{i}") for i in range(10)]
    assert edges(set(pairs)) == edges(pairs)


def test_only_tables_are_pointed_to_the_encoding_option(tmp_path):
    (tmp_path / "e").write_bytes("a,Длина\n".encode("cp1251"))
    (warning,) = load_network(tmp_path / "e", NetworkOptions()).warnings
    assert warning.endswith("is wrong, save it as UTF-8.")


@pytest.mark.parametrize(
    "text",
    [
        "NA\n007\n\nNA\n",
        "\ufeffNA, 007",
        "# mine\ngene\nNA\n007\n",
        "p,gene\n1,NA\n2,007\n",
        '"x"\n"1" "NA"\n"2" "007"\n',
        ",0\n0,NA\n1,007\n",
    ],
)
def test_names(write, text):
    assert load_names(write(text)) == load_names(["NA", "007"]) == ["NA", "007"]


@pytest.mark.parametrize("title", ["Gene", "Gene Symbol", "hgnc_symbol", "Regulators"])
def test_a_header_above_names_of_several_words(write, title):
    notes = []
    assert load_names(write(f"{title}\nA (1)\nheat shock\n"), notes) == ["A (1)", "heat shock"]
    assert f"Took {title!r}" in notes[0]


@pytest.mark.parametrize(
    ("text", "names"),
    [("A (1) B (2) C", ["A (1)", "B (2)", "C"]), ("#1\n#2\n", ["#1", "#2"]), ("#1\nTF\n", ["TF"])],
)
def test_names_that_look_like_something_else(write, text, names):
    assert load_names(write(text)) == names


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("first set\tabout it\ta\tb\tc\nsecond\tna\tb\td\t\n", "sets.gmt"),
        ("only\t\ta,1.0\tb,0.5\tc\td\n", "sets.GMT"),
        ("one\thttps://example.org/1\ta\tb\ntwo\thttp://example.org/2\tc\td\n", "sets.txt"),
    ],
)
def test_gene_sets_are_a_list_and_no_network(write, text, name):
    assert load_names(write(text, name)) == list("abcd")
    with pytest.raises(InputError, match=r"gene sets.*--focus"):
        read_network(write(text, name))


def test_triples(write):
    expected = [("NA", "007", "3")]
    assert load_triples(write("Mine\nZ;note;X;Y\n3;a;NA;007\n")) == expected
    assert load_triples(pd.DataFrame({"z": [3], "x": ["NA"], "y": ["007"]})) == expected
    assert load_triples([("NA", "007", 3)]) == expected
    for source in (write("a,b,c\n"), write("x,y,z\na,b,\n", "gap"), [("a", "b")], ["abc"], []):
        with pytest.raises(InputError):
            load_triples(source)


def test_matching():
    variables = ["TP53", "Hox A1", "abc", "ABC", "MYC"]
    match = match_names(["tp53", "HOXA1", "Abc", "MYC", "myc", "X"], variables, what="the network")
    assert match.found == {"tp53": "TP53", "HOXA1": "Hox A1", "MYC": "MYC", "myc": "MYC"}
    assert match.missing == ["Abc", "X"]
    assert "tp53 = TP53" in match.notes[0]
    assert "taken as one variable: 'MYC'" in match.warnings[0]
    assert "4 of the 6 names in the network" in match.warnings[1]
    with pytest.raises(InputError, match=r"'ENSG1'.*'TP53'"):
        match_names(["ENSG1"], variables, what="the network")


def test_a_flag_column_does_not_delete_edges_unasked(tmp_path):
    path = tmp_path / "edges.tsv"
    path.write_text("source\ttarget\tdirected\na\tb\t0\nb\tc\t1\nc\td\t0\n")
    with pytest.raises(InputError, match="'directed' holds only 0 and 1"):
        read_network(path)
    assert len(read_network(path, edge_columns=["source", "target"]).edges) == 3
    assert len(read_network(path, edge_columns=["source", "target", "directed"]).edges) == 1


@pytest.mark.parametrize("names", ["abcde", [5, 6, 7, 8, 9]])
def test_an_edge_list_with_the_row_and_column_numbers_of_pandas(tmp_path, names):
    pd.DataFrame([(names[0], other, 0.5) for other in names[1:]]).to_csv(tmp_path / "edges.csv")
    assert read_network(tmp_path / "edges.csv").degree[str(names[0])] == 4


def test_a_first_edge_that_may_be_column_numbers_is_pointed_out(tmp_path):
    pd.DataFrame([(2, 3), (0, 4), (3, 4)]).to_csv(tmp_path / "edges.csv", index=False)
    with pytest.warns(InputWarning, match="line 1 was taken as an edge"):
        read_network(tmp_path / "edges.csv")
    assert len(read_network(tmp_path / "edges.csv", edge_header=True).edges) == 3


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("TP53\nHLA-A\nMYC\nKLF1\n", r"list of names, but each line needs both ends.*--focus"),
        ("a>b\nb>c\nc>d\n", "Check its separator"),
    ],
)
def test_one_column_is_a_list_of_names_or_has_an_unknown_separator(write, text, remedy):
    with pytest.raises(InputError, match=remedy):
        edges(write(text))
