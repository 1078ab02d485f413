"""One table and one network, saved in every way, give the same result or a telling error."""

import gzip
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import trim_fast as tf

GENES = ["TP53", "NA", "007", "Müller", "nan"]
EDGES = pd.DataFrame(
    [("TP53", "NA", 0.5), ("NA", "007", 2), ("007", "Müller", 0.25), ("TP53", "007", 1.5)],
    columns=["source", "target", "weight"],
)
GRAPH = nx.from_pandas_edgelist(EDGES, edge_attr="weight")
_rng = np.random.default_rng(0)
DATA = pd.DataFrame(
    (_rng.normal(size=(60, 5)) + 2 * _rng.normal(size=(60, 1))).round(6),
    index=pd.Index([f"s{i}" for i in range(60)], name="sample"),
    columns=GENES,
)
TURNED = DATA.T.rename_axis(index="gene", columns=None)


def mine(data, edges, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tf.InputWarning)
        return tf.mine(
            data, edges, spanning_tree=True, n_null=20, threads=1, quiet=True, **options
        ).triples


@pytest.fixture(scope="module")
def clean():
    triples = mine(DATA, GRAPH)
    assert len(triples) == 9
    assert (triples["mi"] > 0).all()
    return triples


def text(content, encoding="utf-8"):
    return lambda path: path.write_bytes(content.encode(encoding))


def tsv(frame, **options):
    return frame.to_csv(sep="\t", lineterminator="\n", **options)


def annotated(**columns):
    return TURNED.assign(**columns)[[*columns, *TURNED]]


def dialects(frame, **options):
    csv = frame.to_csv(lineterminator="\n", **options)
    return {
        "plain.csv": text(csv),
        "tabs.tsv": text(tsv(frame, **options)),
        "spaces.txt": text(frame.to_csv(sep=" ", **options)),
        "semicolons.csv": text(frame.to_csv(sep=";", decimal=",", **options)),
        "quoted.csv": text(frame.to_csv(quoting=1, **options)),
        "packed.csv.gz": lambda path: path.write_bytes(gzip.compress(csv.encode())),
        **{f"{code}.csv": text(csv, code) for code in ("utf-8-sig", "utf-16", "cp1252")},
        "crlf.csv": text(csv.replace("\n", "\r\n")),
        "cr.csv": text(csv.replace("\n", "\r")),
        "blank rows.csv": text("\n" + csv.replace("\n", "\n\n")),
        "titled.csv": text("# exported 2024-01-31\nMy results\n\n" + csv),
        "trailing.csv": text(csv.replace("\n", ",\n")),
        "padded.csv": text(csv.replace(",", " , ")),
        "book.xlsx": lambda path: frame.to_excel(path, startrow=1, **options),
        "table.parquet": lambda path: frame.to_parquet(path, index=options.get("index")),
    }


def write_10x(folder, features="features.tsv"):
    folder.mkdir()
    entries = [f"{i + 1} {j + 1} {value}\n" for (i, j), value in np.ndenumerate(TURNED)]
    banner = f"%%MatrixMarket matrix coordinate real general\n5 60 {len(entries)}\n"
    text(banner + "".join(entries))(folder / "matrix.mtx")
    text("".join(f"E{i}\t{gene}\n" for i, gene in enumerate(GENES)))(folder / features)
    text("\n".join(DATA.index))(folder / "barcodes.tsv")


def write_h5ad(path):
    anndata = pytest.importorskip("anndata", reason="needs the extra anndata")
    # As objects, since anndata 0.12 cannot write the strings of pandas 3.
    obs, var = (pd.DataFrame(index=labels.astype(object)) for labels in DATA.axes)
    anndata.AnnData(sparse.csr_matrix(DATA.to_numpy()), obs, var).write_h5ad(path)


_gct_header, _gct_body = tsv(annotated(entrez=7157)).split("\n", 1)
TABLES = {
    **dialects(DATA),
    **{f"turned {name}": write for name, write in dialects(TURNED).items()},
    "no labels.csv": text(DATA.to_csv(index=False)),
    "row numbers.csv": text(DATA.reset_index().to_csv()),
    "no header.tsv": text(tsv(TURNED, header=False)),
    "r.txt": text(TURNED.to_csv(sep=" ", index_label=False, quoting=2)),
    "dates.csv": text(DATA.set_axis(pd.date_range("2024-01-01", periods=60)).to_csv()),
    "times.csv": text(DATA.set_axis(pd.Index(np.arange(60) / 4, name="time")).to_csv()),
    "groups.csv": text(DATA.assign(group=["case", "control"] * 30).to_csv()),
    "descriptions.tsv": text(tsv(annotated(description="a kinase"))),
    "total.csv": text(pd.concat([DATA, DATA.sum().to_frame("Total").T]).to_csv()),
    "series_matrix.txt": text(
        '!Series_title\t"A study"\n!series_matrix_table_begin\n'
        f"{tsv(TURNED, index_label='ID_REF', quoting=2)}!series_matrix_table_end\n"
    ),
    "1.2.gct": text("#1.2\n5\t60\n" + tsv(annotated(Description="na"), index_label="Name")),
    "1.3.gct": text(f"#1.3\n5\t60\t1\t1\n{_gct_header}\ndose" + "\t1" * 61 + f"\n{_gct_body}"),
    "counts.txt": text(
        "# Program:featureCounts\n"
        + tsv(annotated(Chr=1, Start=10, End=90, Strand="+", Length=81), index_label="Geneid")
    ),
    "10x": write_10x,
    "10x v2": lambda path: write_10x(path, "genes.tsv"),
    "cells.h5ad": write_h5ad,
}
NETWORKS = {
    **dialects(EDGES, index=False),
    "no header.tsv": text(tsv(EDGES, index=False, header=False)),
    "row numbers.csv": text(EDGES.to_csv()),
    "other titles.tsv": text(tsv(EDGES, index=False, header=["left", "right", "strength"])),
    "reordered.csv": text(EDGES[["weight", "source", "target"]].to_csv(index=False)),
    "other case.csv": text(EDGES.to_csv(index=False).upper()),
    "mixed case.csv": text(EDGES.to_csv(index=False).replace("TP53", "tp53", 1)),
    "string.txt": text(
        EDGES.to_csv(sep=" ", index=False, header=["protein1", "protein2", "combined_score"])
    ),
    "networkx.txt": lambda path: nx.write_edgelist(GRAPH, path),
    "graph.graphml": lambda path: nx.write_graphml(GRAPH, path),
    "graph.gml": lambda path: nx.write_gml(GRAPH, path),
}


@pytest.fixture
def check(clean):
    def check(data, edges, **options):
        triples = mine(data, edges, **options)
        pd.testing.assert_frame_equal(triples, clean, check_exact=True)

    return check


@pytest.mark.parametrize("name", TABLES)
def test_tables(tmp_path, check, name):
    TABLES[name](tmp_path / name)
    check(tmp_path / name, GRAPH, regulators=GENES)


@pytest.mark.parametrize("name", NETWORKS)
def test_networks(tmp_path, check, name):
    NETWORKS[name](tmp_path / name)
    check(DATA, tmp_path / name)


def test_objects(check):
    check(TURNED, EDGES)
    check(DATA.astype(pd.SparseDtype(float, 0)), EDGES.to_numpy().tolist())


def test_tables_without_names_need_the_orientation(tmp_path):
    np.save(tmp_path / "t.npy", DATA.to_numpy())
    DATA.to_csv(tmp_path / "t.csv", index=False, header=False)
    edges = [(0, 1), (1, 2)]
    expected = mine(DATA.to_numpy(), edges)
    for path in tmp_path.iterdir():
        with pytest.raises(tf.InputError, match="--samples-in"):
            mine(path, edges)
        pd.testing.assert_frame_equal(mine(path, edges, samples_in="rows"), expected)


def test_another_code_page_is_reported_and_can_be_named(tmp_path, check):
    text(DATA.to_csv(), "cp850")(tmp_path / "t.csv")
    with pytest.raises(tf.InputError, match=r"line 1 is not valid utf-8.*--encoding"):
        mine(tmp_path / "t.csv", GRAPH)
    check(tmp_path / "t.csv", GRAPH, encoding="cp850")
