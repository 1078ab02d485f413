import trim_fast as tf
from synthetic import scenario_sets


def effects(scenario):
    data, triples = scenario_sets(scenario, 200, n=400)
    return tf.mine(data, triples=triples, test="score", quiet=True).triples["effect"]


def test_noise_seldom_makes_a_switch_non_monotonic_and_a_bend_stays_one():
    assert (effects("correlation 0 to 0.7") == "positive").mean() > 0.95
    assert (effects("0.8 in the middle") == "non-monotonic").mean() > 0.95
