"""Which columns are an edge's ends and weight, and choosing edges by the others."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import trim_fast as tf
from trim_fast import InputError, InputWarning, read_network
from trim_fast._cli import app

DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(160, 4)), columns=list("abcd"))
SIGNED = [("a", "b", -0.9), ("a", "c", 0.2), ("b", "c", 0.1)]
BIOGRID = (
    "#BioGRID Interaction ID\tOfficial Symbol Interactor A\tOfficial Symbol Interactor B\t"
    "Experimental System Type\tOrganism ID Interactor A\tOrganism ID Interactor B\n"
    "1\ta\tb\tphysical\t9606\t9606\n2\ta\tc\tgenetic\t9606\t9606\n"
    "3\tb\tc\tphysical\t9606\t10090\n4\tc\td\tphysical\t7227\t7227\n5\t-\td\tphysical\t9606\t9606\n"
)


@pytest.fixture
def write(tmp_path):
    def write(text, name="edges.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def edges(source, **options):
    return list(read_network(source, **options).edges(data="weight"))


def pairs(source, **options):
    return [a + b for a, b in read_network(source, **options).edges]


def mined(network, data=DATA, **options):
    triples = tf.mine(data, network, n_null=9, p_max=0.2, threads=1, quiet=True, **options).triples
    return sorted(set(triples["x"] + triples["y"]))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("a\tb\tUp\t12345678\nb\tc\tDown\t2345678\n", "PubMed"),
        ("a\tb\tUp\t12345678;23456789\nb\tc\tDown\t2345678\n", "PubMed"),
        ("from\tto\tpapers\na\tb\t12345678,23456789\nb\tc\t2345678\n", "PubMed"),
        ("tf,confidence,target,mor\na,A,b,1\nb,C,c,-1\n", "holds text"),
        ("from,to,score\na,b,high\nb,c,low\n", "holds text"),
        ("from,to,PMIDs\na,b,7\nb,c,9\n", "no weights"),
        ("from,to,pathway_id\na,b,7\nb,c,9\n", "no weights"),
        ("from,to,ncbiTaxonId\na,b,7\nb,c,9\n", "no weights"),
    ],
)
def test_columns_that_cannot_be_weights(write, text, reason):
    assert edges(write(text)) == [("a", "b", 1), ("b", "c", 1)]
    assert reason in " ".join(read_network(write(text)).graph["notes"])
    with pytest.raises(InputError, match=reason):
        read_network(write(text), min_weight=1)


@pytest.mark.parametrize(
    ("text", "options", "weights"),
    [
        ("a,b,12345678\nb,c,2345678\n", {"edge_columns": "1,2,3"}, [12345678, 2345678]),
        ("a,b,12345678\nb,c,150\n", {}, [12345678, 150]),
        ("from,to,lipid\na,b,7\nb,c,9\n", {}, [7, 9]),
        ("from,to,score,importance\na,b,A,7\nb,c,B,9\n", {}, [7, 9]),
        ("from;to;weight\na;b;0,5\nb;c;1.250,5\nc;d;2.500\n", {}, [0.5, 1250.5, 2500]),
        ("a;b;0,5;up\nb;c;1.250,5;up\n", {}, [0.5, 1250.5]),
        ("a\tb\t1,250.5\nb\tc\t2,500\n", {}, [1250.5, 2500]),
        ("a b 0,5\nb c 2,25\n", {}, [0.5, 2.25]),
    ],
)
def test_columns_that_can(write, text, options, weights):
    assert edges(write(text), **options) == list(zip("abc", "bcd", weights, strict=False))


def test_a_tree_warns_of_a_column_that_was_passed_over(write):
    with pytest.warns(InputWarning, match="order of its edges alone"):
        mined(write("from,to,score\na,b,high\nb,c,low\n"), spanning_tree=True)


def test_signed_weights():
    assert edges(SIGNED) == SIGNED
    with pytest.warns(InputWarning, match="1 negative .*--min-weight.*--absolute-weights"):
        assert pairs(SIGNED, min_weight=0.15) == ["ac"]
    assert edges(SIGNED, min_weight=0.5, absolute_weights=True) == [("a", "b", 0.9)]
    with pytest.warns(InputWarning, match="--spanning-tree"):
        assert mined(SIGNED, spanning_tree=True) == ["ac", "bc"]
    assert mined(SIGNED, spanning_tree=True, absolute_weights=False) == ["ac", "bc"]
    assert mined(SIGNED, spanning_tree=True, absolute_weights=True) == ["ab", "ac"]
    assert len(edges([("a", "b", -1), ("b", "c", 0), ("c", "d", 1)], absolute_weights=True)) == 3
    with pytest.raises(InputError, match="no weights for absolute_weights"):
        read_network([("a", "b")], absolute_weights=True)


def test_biogrid_says_what_it_mixes(write):
    notes = " ".join(read_network(write(BIOGRID)).graph["notes"])
    assert "organisms (3): '9606 (70%)', '7227 (20%)', '10090 (10%)'" in notes
    assert "kinds of evidence (2): 'physical (80%)', 'genetic (20%)'" in notes
    with pytest.warns(InputWarning, match="mixes") as caught:
        mined(write(BIOGRID))
    advised = [str(warning.message).split("'")[1] for warning in caught]
    assert mined(write(BIOGRID), edge_filter=advised) == ["ab"]


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        ("experimental system type = Genetic", ["ac"]),
        ({"Organism ID Interactor A": 9606}, ["ab", "ac", "bc"]),
        ({"Organism ID*": [9606, 7227], 4: "physical"}, ["ab", "cd"]),
        (["6=10090", "6=7227"], ["bc", "cd"]),
    ],
)
def test_filters(write, conditions, kept):
    for source in (write(BIOGRID), pd.read_csv(write(BIOGRID), sep="\t")):
        assert pairs(source, edge_filter=conditions) == kept


def test_filters_on_attributes_and_types(write):
    graph = nx.Graph([("a", "b", {"kind": "pp"}), ("b", "c", {"kind": "pd"}), ("c", "d", {})])
    assert pairs(graph, edge_filter="kind=pd") == ["bc"]
    assert pairs(write("a pp b\nb pd c d\n", "e.sif"), edge_filter="type=pd") == ["bc", "bd"]
    assert pairs(write("a,b,1,x\nb,,?,y\n"), edge_filter="4=x", edge_columns="1,2,3") == ["ab"]


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ("physical", "takes conditions such as"),
        ([], "takes conditions such as"),
        (5, "takes conditions such as"),
        ("Species=9606", "no column 'Species'. In edge_filter"),
        (["4=physical", "4=genetik"], "no edge with 'genetik' .* holds 'physical', 'genetic'"),
        (["4=genetic", "5=7227"], "no edge that meets all"),
    ],
)
def test_filters_that_cannot_be_meant(write, conditions, message):
    with pytest.raises(InputError, match=message):
        read_network(write(BIOGRID), edge_filter=conditions)


def test_the_flag_repeats(write, tmp_path):
    data, out = write(DATA.to_csv(index=False), "data.csv"), tmp_path / "out"
    flags = ["--edge-filter", "Organism ID*=9606", "--edge-filter", "4=physical", "--no-report"]
    arguments = ["mine", data, "--edges", write(BIOGRID), "--out", out, "--threads", 1, *flags]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    assert tf.load(out).triples[["x", "y"]].drop_duplicates().to_numpy().tolist() == [["a", "b"]]


@pytest.mark.parametrize("name", ["e.txt", "e.sif"])
@pytest.mark.parametrize(
    "text",
    [
        "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE\tINTERACTION_PUBMED_ID\n"
        "a\tin-complex-with\tb\tx\t1\na\tinteracts-with\tc\ty\t2\n\n"
        "PARTICIPANT\tPARTICIPANT_TYPE\tPARTICIPANT_NAME\tXREF\tMORE\na\tProtein\tA\tu\tv\n",
        "a\tin-complex-with\tb\tx\t1\na\tinteracts-with\tc\ty\t2\n",
        "a\tin-complex-with\tb\na\tcontrols-expression-of\tc\n",
        "source\tinteraction\ttarget\tnote\na\tpp\tb\tx\na\tpd\tc\ty\n",
    ],
)
def test_the_type_and_the_evidence_are_no_nodes(write, text, name):
    assert edges(write(text, name)) == [("a", "b", 1), ("a", "c", 1)]


def test_a_column_of_types_between_other_titles(write):
    assert pairs(write("left,relation,right\na,binds,b\nc,binds,d\n")) == ["ab", "cd"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#1\t#2\n#3\t#4\n", ["#1#2", "#3#4"]),
        ("#1 #2\n", ["#1#2"]),
        ("# my tags\nfrom,to\na,#b\n#b,c\n", ["a#b", "#bc"]),
        ("#left,#right\na,b\n#b,c\nc,d\n", ["ab", "cd"]),
    ],
)
def test_a_name_may_start_as_a_comment_does(write, text, expected):
    assert pairs(write(text)) == expected


def test_names_with_a_suffix_in_the_data(write):
    data, path = DATA.add_suffix(" (1)"), write("left right\na b\nb c\n")
    assert mined(path, data, samples_in="rows") == ["a (1)b (1)", "b (1)c (1)"]


def test_objects_are_not_parsed_as_text():
    listed = [("a", "b"), ("#c", "d"), ("!e", "-"), ("//f", "NA"), ("source", "target")]
    for source in (listed, pd.DataFrame(listed), np.array(listed), nx.Graph(listed)):
        assert list(read_network(source).edges) == listed
    assert pairs([(1, True), (1.0, 2.5)]) == ["1True", "12.5"]
    with pytest.raises(InputError, match="edge 1: the weight 'A'"):
        read_network([("a", "b", "A")])
