"""Published files read as their sources describe them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from trim_fast import InputError, read_data, read_network
from trim_fast._readers import TableOptions, load_table, load_triples


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "variables", "samples", "missing", "total"),
    [
        ("GSE51280_series_matrix.txt.gz", 123, 24, 29, None),
        ("small_v1.2.gct", 5, 3, 0, None),
        ("p100_v1.3.gct", 96, 96, 1, None),
        ("featurecounts_yeast_head.txt", 1000, 24, 0, 49_195_617),
        ("r_write_table_pbmc_raw.txt", 230, 80, 0, 19_633),
        ("10x_v3", 507, 1107, 0, None),
        ("anndataR_example.h5ad", 100, 50, 0, None),
    ],
)
def test_tables(real_data, file, variables, samples, missing, total):
    if file.endswith("h5ad"):
        pytest.importorskip("anndata", reason="needs the extra anndata")
    values = read_data(real_data / "formats" / file).to_numpy(dtype=float)
    assert values.shape == (samples, variables)
    assert np.isnan(values).sum() == missing
    assert total in (None, values.sum())


def test_series_without_a_table(real_data):
    with pytest.raises(InputError, match="no expression table"):
        read_data(real_data / "formats/GSE99709_series_matrix.txt.gz")


@pytest.mark.parametrize(
    ("file", "edges", "nodes", "edge"),
    [
        (
            "formats/string_9606.protein.links.full.v11.5.txt.gz",
            9,
            10,
            ("9606.ENSP00000000233", "9606.ENSP00000272298", 490),
        ),
        ("formats/biogrid_tab3.txt", 50, 99, ("YRO2", "ERG7", 1)),
        ("formats/galFiltered.sif", 358, 330, ("YKR026C", "YGL122C", 1)),
        ("formats/DREAM4_GoldStandard_InSilico_Size100_1.tsv", 169, 100, ("G1", "G2", 1)),
        ("light_tunnel/edges.tsv", 39, 20, ("red", "current", 1)),
    ],
)
def test_networks(real_data, file, edges, nodes, edge):
    graph = read_network(real_data / file)
    assert (graph.number_of_edges(), len(graph)) == (edges, nodes)
    assert next(iter(graph.edges(data="weight"))) == edge


@pytest.mark.slow
def test_aml_gives_the_papers_candidates(real_data):
    tree = nx.maximum_spanning_tree(read_network(real_data / "aml/ppi.tsv"))
    assert (len(tree), tree.number_of_edges()) == (622, 621)
    near = {node: set(nx.single_source_shortest_path_length(tree, node, 3)) for node in tree}
    assert sum(len(tree) - len(near[x] | near[y]) for x, y in tree.edges) == 343_194
    assert len(load_triples(real_data / "aml/published.tsv")) == 100

    path = real_data / "aml/expression.tsv"
    expected = pd.read_csv(path, sep="\t", index_col=0, dtype=str).map(float)
    table = load_table(path, TableOptions(), names=tree)
    np.testing.assert_array_equal(table.dense(range(639)), expected)
    np.testing.assert_array_equal(read_data(path), expected.T)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "samples_in", "shape"),
    [
        ("aml/expression.tsv", "columns", (639, 151)),
        ("light_tunnel/measurements.tsv", "columns", (20, 3000)),
        ("breast/discovery.tsv.gz", "rows", (489, 1137)),
        ("blood_cells/counts.tsv.gz", "rows", (1000, 3774)),
        ("fmri/bold.tsv.gz", "rows", (94, 8400)),
    ],
)
def test_real_measurements_raise_no_alarm(real_data, file, samples_in, shape):
    table = load_table(real_data / file, TableOptions(samples_in=samples_in))
    assert (table.values.shape, table.warnings) == (shape, [])
