"""The pipeline's steps, q-values, --fdr and bystanders."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import trim_fast as tf
from synthetic import as_set, correlated, planted, planted_sign
from trim_fast._model.presets import PRESETS


def mine_planted(strong, seed=0, size=60, **options):
    data, edges, regulators, truth = planted(size, 100, strong, seed=seed)
    return tf.mine(data, edges, regulators=regulators, quiet=True, **options), truth


def test_hits_are_the_triples_that_pass_the_four_steps():
    result, _ = mine_planted(5, p_max=0.05, top=2, min_s=0.7, n_null=500)
    triples = result.triples
    significant = triples[triples["p_sigma"] <= 0.05]
    gaussian = significant[significant["p_gaussian"] <= 0.05]
    top = gaussian.sort_values("theta_sigma", ascending=False).groupby(["x", "y"]).head(2)
    hits = top[top["s"] > 0.7]
    sizes = [len(part) for part in (triples, significant, gaussian, top, hits)]
    assert sizes == sorted(set(sizes), reverse=True), "each step should remove something"
    assert sizes == [result.counts[s] for s in ("tested", "significant", "gaussian", "top", "hits")]
    pd.testing.assert_frame_equal(result.hits, hits.reset_index(drop=True))
    assert set(triples.index[triples["hit"]]) == set(hits.index)
    assert set(triples.index[triples["p_gaussian"].notna()]) == set(significant.index)
    assert set(triples.index[triples["s"].notna()]) == set(top.index)


@pytest.mark.slow
@pytest.mark.parametrize("fdr", [None, 0.05])
def test_q_is_benjamini_hochberg_over_all_triples(fdr):
    triples = mine_planted(5, fdr=fdr)[0].triples
    assert triples["q"].to_numpy() == pytest.approx(false_discovery_control(triples["p_sigma"]))


def test_the_summary_says_when_only_significant_triples_are_stored():
    for keep in ("all", "significant"):
        said = "significant triples are stored" in repr(mine_planted(1, size=3, keep=keep)[0])
        assert said == (keep == "significant")


@pytest.mark.slow
def test_fdr_draws_until_the_planted_triples_pass():
    plain, truth = mine_planted(5)
    assert plain.triples["q"].min() > 0.05
    result, _ = mine_planted(5, fdr=0.05)
    assert truth <= as_set(result.hits)
    assert len(result.hits) <= 6
    assert (result.hits["q"] <= 0.05).all()
    assert (result.hits["n_null"] > 5000).all()


@pytest.mark.slow
def test_fdr_finds_nothing_in_noise_and_says_which_stage_removed_it():
    results = [mine_planted(0, seed, fdr=0.05)[0] for seed in range(3)]
    assert [len(result.hits) for result in results] == [0, 0, 0]
    assert any("the stage 'q <= 0.05' removed the last" in repr(result) for result in results)


@pytest.mark.parametrize("estimator", ["ksg", "copula"])
@pytest.mark.slow
def test_a_bystander_is_marked_and_two_true_regulators_are_not(estimator):
    x, noise, first, second, blur = np.random.default_rng(0).normal(size=(5, 3000))
    y = correlated(x, noise, 0.5 * (first > 0) + 0.45 * (second > 0))
    data = pd.DataFrame({"x": x, "y": y, "first": first, "second": second})
    data["follower"] = first + 0.5 * blur
    result = tf.mine(data, [("x", "y")], bins=10, n_null=1000, estimator=estimator, quiet=True)
    explained = result.hits.set_index("z")["explained_by"].fillna("")
    assert explained.to_dict() == {"first": "", "second": "", "follower": "first"}
    assert "Possible bystanders" in repr(result)


@pytest.mark.slow
def test_a_bystander_is_marked_though_a_long_series_leaves_it_significant():
    series = PRESETS["ten-node"].simulate(tf.TriadicNetwork.ten_node())
    options = {"regulators": ["3", "10"], "n_null": 300, "p_max": 0.02, "quiet": True}
    hits = tf.mine(series, [("1", "4")], **options).hits
    assert hits.set_index("z")["explained_by"].fillna("").to_dict() == {"3": "", "10": "3"}


@pytest.mark.slow
def test_the_ten_node_network_gives_its_regulators_signs_and_bystanders():
    net = tf.TriadicNetwork.ten_node()
    series = PRESETS["ten-node"].simulate(net, t_max=3100, burn_in=100, thin=100)
    result = tf.mine(series, net.edges, n_null=1000, quiet=True)
    assert tf.score(result, net).auroc >= 0.98
    hits = result.hits
    sign, marked = planted_sign(hits, net), hits["explained_by"].notna()
    assert (planted_sign(hits.groupby(["x", "y"]).head(1), net) != 0).sum() == 5
    assert list(hits["effect"][sign != 0].map({"positive": 1, "negative": -1})) == [
        *sign[sign != 0]
    ]
    assert not marked[sign != 0].any()
    assert marked[sign == 0].mean() >= 0.8
