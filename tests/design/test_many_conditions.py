"""However many conditions are tried, they change neither the hidden factors nor the null."""

import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from designs import ordered_by_age, with_markers

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.mark.slow
@pytest.mark.parametrize("markers", [1, 20, 150, 300])
def test_random_markers_leave_no_batch_and_make_no_series(markers):
    data, edges, options = with_markers(markers)
    assert tf.mine(data, edges, quiet=True, **options).triples["r"].mean() > 0.6
    alone = tf.mine(data, edges, regulators=["g99"], hidden_factors=1, test="score", quiet=True)
    result = tf.mine(data, edges, hidden_factors=1, quiet=True, **options)
    assert result.triples["r"].mean() < 0.15
    assert result.triples["r"].mean() == pytest.approx(alone.triples["r"].mean(), abs=0.05)
    assert result.settings["null"] == "permutation"


def test_a_marker_gets_the_same_numbers_among_20_and_among_150():
    few, many = (
        tf.mine(data, edges, hidden_factors=1, quiet=True, **options).triples.query("z == 'm7'")
        for data, edges, options in map(with_markers, (20, 150))
    )
    assert few["p_score"].tolist() == many["p_score"].tolist()


@pytest.mark.parametrize("factors", [0, 3])
def test_the_one_condition_that_moves_and_orders_the_table_is_told_from_the_rest(factors):
    rng = np.random.default_rng(0)
    data, age = ordered_by_age(rng)
    sheet = pd.DataFrame(rng.integers(3, size=(300, 100))).add_prefix("m").assign(age=age)
    options = {"samples": sheet, "conditions": list(sheet), "hidden_factors": factors}
    result = tf.mine(data, [("0", "1")], fdr=0.05, quiet=True, **options)
    assert (result.settings["null"], result.hits["z"].tolist()) == ("permutation", ["age"])


def test_a_condition_is_kept_out_of_more_than_ten_factors():
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame(rng.normal(size=(300, 4))).add_prefix("c").assign(arm=np.arange(300) % 2)
    values = rng.normal(size=(300, 14)) @ rng.normal(size=(14, 200)) + rng.normal(size=(300, 200))
    values += np.outer(sheet["arm"], rng.normal(size=200))
    options = {"samples": sheet, "conditions": list(sheet), "hidden_factors": 15, "quiet": True}
    assert "arm" in tf.mine(pd.DataFrame(values), [(0, 1)], **options).triples["z"].tolist()


def test_a_factorial_design_in_order_is_no_series():
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"drug": np.arange(120) // 20, "dose": np.arange(120) // 4 % 5})
    values = sum(2 * rng.normal(size=(6, 30))[sheet[name]] for name in sheet)
    data = pd.DataFrame(values + rng.normal(size=(120, 30)))
    result = tf.mine(data, [(0, 1)], samples=sheet, conditions=list(sheet), quiet=True)
    assert (result.settings["null"], result.warnings) == ("permutation", [])


def test_more_followed_conditions_than_the_samples_can_bear_draw_a_warning():
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame(rng.normal(size=(120, 5)), columns=list("abcde"))
    data = pd.DataFrame(
        np.repeat(sheet.to_numpy(), [16, 14, 12, 10, 8], 1) + rng.normal(size=(120, 60))
    )
    options = {"samples": sheet, "conditions": list(sheet), "quiet": True}
    assert "may hide" in " ".join(tf.mine(data, [(0, 1)], hidden_factors=2, **options).warnings)
    assert "may hide" not in " ".join(tf.mine(data, [(0, 1)], **options).warnings)
