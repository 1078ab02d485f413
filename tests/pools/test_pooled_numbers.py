"""A pool's numbers, against sums in NumPy, single triples, and data without an effect."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import trim_fast as tf
from marker_cases import labelled
from pool_cases import DESIGNS, designed, first_step, hubs, null_p
from score_cases import mined

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


def within_each_allele(values, z):
    scores = stats.norm.ppf(values.rank() / (len(values) + 1))
    left = pd.DataFrame(scores, values.index, values.columns).groupby(z).transform("mean")
    left = scores - left
    left /= left.abs().groupby(z).transform("mean")
    return left / np.sqrt((left**2).mean())


def test_the_statistic_is_the_sum_of_each_edges_terms_times_its_correlation(each_kernel):
    rng = np.random.default_rng(0)
    z = rng.permutation(np.arange(600) % 2)
    table, edges = hubs(rng, 12, z, targets=9, swing=0.05)
    found = first_step(table, edges, pool="hubs", regulator_data=labelled([z], "z")).set_index("x")
    left = within_each_allele(table, z)
    for hub, own in itertools.groupby(edges, lambda edge: edge[0]):
        x, y = left[[hub]].to_numpy(), left[[target for _, target in own]].to_numpy()
        r = (x * y).mean(axis=0)
        terms = (x * y - r * (x**2 + y**2) / 2) @ r * (z - 0.5)
        assert found.loc[hub, "partners"] == 9
        assert found.loc[hub, "r"] == pytest.approx(r @ r / abs(r).sum(), abs=1e-6)
        assert found.loc[hub, "trend"] == pytest.approx(
            terms.sum() / np.linalg.norm(terms), rel=0.03, abs=0.02
        )


@pytest.mark.parametrize("design", ["plain", "series", "between donors", "counts"])
def test_a_set_of_one_edge_has_the_evidence_of_that_triple(design):
    table, edges, options = designed(design, np.random.default_rng(1), 1, 3)
    single = first_step(table, edges, **options).set_index(["y", "z"]).sort_index()
    sets = {target: [hub, target] for hub, target in edges}
    pooled = first_step(table, pool=sets, **options).set_index(["x", "z"]).sort_index()
    assert set(pooled["partners"]) == {1}
    np.testing.assert_allclose(pooled["r"], single["r"].abs(), atol=1e-9)
    signed = single["trend"] * np.sign(single["r"])
    np.testing.assert_allclose(pooled["trend"], signed, rtol=0.1, atol=0.02)


@pytest.mark.parametrize("counts", [False, True])
def test_the_edges_that_touch_z_are_left_out(counts):
    table, _, options = designed("counts" if counts else "plain", np.random.default_rng(2), 1, 1)
    options = {name: options[name] for name in options.keys() & {"counts", "depth", "samples"}}
    options = options if counts else {}
    members = list(table)[:6]
    sets = {"with": members, "without": members[:-1], "only": members[-2:]}
    found = mined(table, pool=sets, regulators=members[-1:], **options).triples.set_index("x")
    assert found["partners"].to_dict() == {"with": 10, "without": 10}
    assert found.loc["with", "p_score"] == pytest.approx(found.loc["without", "p_score"], 1e-9)


def test_without_edges_a_hub_has_its_thirty_most_correlated_partners():
    rng = np.random.default_rng(3)
    table, _ = hubs(rng, 2, z := rng.normal(size=200))
    given = {"regulator_data": labelled([z], "z")}
    found = first_step(table, pool="hubs", **given).set_index("x")
    scores = table.rank().apply(lambda ranks: stats.norm.ppf((ranks - 0.5) / 200))
    even = scores.div(np.linalg.norm(scores, axis=1), axis=0)
    even /= np.linalg.norm(even, axis=0)
    sizes = (even.T @ even).abs()
    for hub in ("h0", "t7", "t79"):
        edges = [(hub, other) for other in sizes[hub].drop(hub).nlargest(30).index]
        expected = first_step(table, edges, pool="hubs", **given).iloc[0]
        assert found.loc[hub, ["partners", "p_score"]].tolist() == [30, expected["p_score"]]


def test_a_noisier_batch_does_not_choose_the_partners():
    z = np.arange(200) % 2
    table = labelled(np.random.default_rng(8).normal(size=(500, 200)) * (1 + z / 2))
    with pytest.warns(tf.InputWarning, match="no more than the best would by chance"):
        result = mined(table, pool="hubs", regulator_data=labelled([z], "z"), fdr=0.05)
    assert (result.triples["p_score"] <= 0.01).mean() <= 0.02
    assert result.hits.empty


def test_a_set_too_large_for_the_samples_draws_a_warning():
    table = labelled(np.random.default_rng(9).normal(size=(60, 50)))
    result = mined(table, pool={"big": list(table), "small": list(table)[:40]}, regulators=["g59"])
    (warning,) = [text for text in result.warnings if "more edges than the samples" in text]
    assert "'big'" in warning
    assert "small'" not in warning


def test_a_rare_loss_of_a_sets_correlations_is_found():
    rng, found = np.random.default_rng(10), []
    for _ in range(20):
        carrier = np.arange(1000) < 50
        table = labelled(rng.normal(size=(20, 1000)) + 0.7 * rng.normal(size=1000) * ~carrier)
        given = {"regulator_data": labelled([carrier * 1.0], "z"), "null": "permutation"}
        found.append(first_step(table, pool={"all": list(table)}, **given)["p_score"][0])
    assert np.median(found) < 1e-5


def test_with_edges_a_hub_has_at_least_five():
    table = labelled(np.random.default_rng(4).normal(size=(12, 80)))
    edges = [("g0", f"g{k}") for k in range(2, 7)] + [(f"g{k}", "g1") for k in range(2, 6)]
    found = mined(table, edges, pool="hubs", regulators=["g11", "g2", "g0"]).triples
    assert found[["x", "z", "partners"]].to_numpy().tolist() == [["g0", "g11", 5], ["g0", "g2", 4]]
    assert found["y"].isna().all()


@pytest.mark.parametrize("design", ["gaps", "counts"])
def test_neither_threads_nor_any_order_change_a_bit(design):
    rng = np.random.default_rng(5)
    table, edges, options = designed(design, rng, 3, 2, swing=0.6)
    expected = mined(table, edges, pool="hubs", threads=1, **options)
    turned = [edges[at][::-1] for at in rng.permutation(len(edges))]
    found = mined(table[rng.permutation(table.columns)], turned, pool="hubs", threads=3, **options)
    assert len(expected.hits)
    pd.testing.assert_frame_equal(found.triples, expected.triples, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_p_values_are_calibrated_under_each_design(design):
    p = null_p(design, 6, count=10, regulators=30)
    assert len(p) == 300
    assert (p <= 0.01).mean() <= 0.03
    assert 0.08 <= (p <= 0.2).mean() <= 0.3


@pytest.mark.slow
def test_a_hub_of_weak_targets_is_found_far_more_often_than_its_best_edge():
    rng = np.random.default_rng(7)
    table, edges = hubs(rng, 100, z := rng.normal(size=300), factor=0.2)
    given = {"regulator_data": labelled([z], "z")}
    pooled = first_step(table, edges, pool="hubs", **given)["p_score"] <= 0.001
    best = 40 * first_step(table, edges, **given).groupby("x")["p_score"].min() <= 0.001
    assert pooled.sum() >= max(15, 2.5 * best.sum())


@pytest.mark.slow
def test_on_yeast_the_two_known_hotspots_lead(real_data):
    markers = pd.read_csv(real_data / "yeast/genotypes.tsv", sep="\t", index_col=0)
    some = markers.filter(regex="^c[238]_")
    result = mined(real_data / "yeast/expression.tsv", regulator_data=some, pool="hubs", fdr=0.05)
    leading = [name.split("_") for name in result.regulators["z"][:2]]
    assert {chromosome for chromosome, _ in leading} == {"c3"}
    assert sorted(int(base) for _, base in leading) == pytest.approx([92_000, 201_000], abs=15_000)
