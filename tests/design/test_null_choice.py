import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from design import chosen_null
from designs import sorted_groups
from synthetic import autoregressive, correlated

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.mark.parametrize("groups", [2, 5, 20])
@pytest.mark.parametrize("spread", [1, 3])
def test_samples_listed_by_group_are_no_series(groups, spread):
    assert {chosen_null(sorted_groups(400, 20, groups, spread, s)) for s in range(5)} == {
        "permutation"
    }


@pytest.mark.parametrize("coefficient", [0.3, 0.9, 0.999, -0.5])
def test_series_get_the_shift_null(coefficient):
    assert {chosen_null(autoregressive(600, 12, coefficient, s)) for s in range(5)} == {"shift"}


@pytest.mark.parametrize(("coefficient", "size"), [(0.995, 0.1), (0.9, 0.3)])
def test_a_slow_drift_under_noise_is_a_series(coefficient, size):
    drift = size * autoregressive(2000, 12, coefficient, seed=20)
    assert chosen_null(drift + autoregressive(2000, 12, 0, seed=21)) == "shift"


def test_series_of_several_subjects_get_it_too():
    assert (
        chosen_null(autoregressive(900, 12, 0.5) + 5 * sorted_groups(900, 12, 3, 9) / 9) == "shift"
    )


def test_the_blocks_are_named_and_the_planted_triple_is_kept():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(300, 12))
    values[:, 1] = correlated(values[:, 0], values[:, 1], np.where(values[:, 2] > 0, 0.95, 0))
    values[:, 3:] += 4 * rng.normal(size=(3, 9))[np.repeat([0, 1, 2], [120, 80, 100])]
    result = tf.mine(pd.DataFrame(values), triples=[(0, 1, 2)], n_null=1000, quiet=True)
    assert "3 blocks (of 120, 80, 100 samples)" in " ".join(result.notes)
    assert (result.settings["null"], len(result.hits), result.warnings) == ("permutation", 1, [])


@pytest.mark.parametrize(("coefficient", "null"), [(0, "permutation"), (0.6, "shift")])
@pytest.mark.parametrize("size", [4, 100])
def test_the_choice_is_made_within_groups_however_they_interleave(coefficient, null, size):
    data = autoregressive(1200, 6, coefficient)
    data["subject"] = np.arange(1200) // size
    data.iloc[:, :6] += 3 * np.sin(data[["subject"]].to_numpy())
    mixed = data.iloc[np.argsort(np.arange(1200) % size, kind="stable")]
    result = tf.mine(mixed, triples=[("0", "1", "2")], groups="subject", n_null=50, quiet=True)
    assert result.settings["null"] == null


def test_blocks_in_a_small_table_are_doubted_and_lags_overrule_them():
    data, options = sorted_groups(200, 4, 3, 3), {"triples": [("0", "1", "2")], "test": "score"}
    assert "slow time series" in " ".join(tf.mine(data, quiet=True, **options).warnings)
    assert tf.mine(data, lags=[0, 1], quiet=True, **options).settings["null"] == "shift"


def test_many_small_batches_that_are_adjusted_for_make_no_series():
    data, batch = autoregressive(300, 12, 0), np.arange(300) // 3
    data += 2 * autoregressive(100, 12, 0, seed=1).to_numpy()[batch]
    result = tf.mine(data.assign(batch=batch), adjust="batch", test="score", quiet=True)
    assert result.settings["null"] == "permutation"


@pytest.mark.parametrize(
    ("coefficient", "options", "told"),
    [(0.6, {}, True), (0, {}, False), (0.6, {"null": "shift"}, False), (0.6, {"lags": [1]}, False)],
)
def test_a_guess_of_a_series_says_how_to_overrule_it(coefficient, options, told):
    result = tf.mine(autoregressive(300, 4, coefficient), test="score", quiet=True, **options)
    assert ("only sorted, set null (--null) to permutation" in " ".join(result.notes)) == told
