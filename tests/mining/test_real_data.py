"""The paper's tables, and a physical system with a known modulator."""

import pandas as pd
import pytest

import trim_fast as tf

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.mark.slow
def test_the_published_tables(real_data):
    table = real_data / "aml/published.tsv"
    ours = tf.mine(real_data / "aml/expression.tsv", triples=table, quiet=True).triples
    both = pd.read_csv(table, sep="\t").merge(ours, on=["x", "y", "z"], suffixes=("_paper", ""))
    assert len(both) == 100

    def error(name):
        return (both[name] - both[f"{name}_paper"]).abs()

    for name in ("cmi", "sigma"):
        assert error(name)[both["exact"].astype(bool)].max() <= 1e-6
        assert error(name).max() <= 0.01
    assert (error("s") <= 1e-5).sum() >= 97
    for name in ("theta_sigma", "theta_range"):
        relative = error(name) / both[f"{name}_paper"]
        assert relative.max() <= 0.15
        assert relative.median() <= 0.04


@pytest.mark.slow
def test_the_spanning_tree_selection(real_data):
    data, edges = real_data / "aml/expression.tsv", real_data / "aml/ppi.tsv"
    result = tf.mine(data, edges, spanning_tree=True, min_distance=4, n_null=1000, quiet=True)
    assert result.counts["tested"] == 343_194
    assert result.settings["null"] == "permutation"


@pytest.mark.slow
def test_the_light_tunnel(real_data):
    graph = tf.read_network(real_data / "light_tunnel/edges.tsv")
    true = [("red", "ir_3"), ("blue", "vis_3"), ("pol_2", "ir_3"), ("pol_2", "vis_3")]
    unaffected = {"ir_1", "vis_1", "ir_2", "vis_2", "current"}
    controls = [edge for edge in graph.edges if unaffected & set(edge)]
    triples = [(*edge, "pol_1") for edge in true]
    triples += [(*edge, z) for edge in controls for z in ("pol_1", "pol_2", "angle_1", "angle_2")]
    result = tf.mine(real_data / "light_tunnel/measurements.tsv", triples=triples, quiet=True)
    low = result.triples["p_sigma"] <= 0.001
    assert result.settings["null"] == "permutation"
    assert len(low) == 4 + 92
    assert low[:4].all()
    assert low[4:].sum() <= 1
