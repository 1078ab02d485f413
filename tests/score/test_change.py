"""The size of a change, and its standard error."""

import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from doubt_cases import DESIGNS, HIGH, LOW, changes, coverage
from score_cases import drawn, mined
from synthetic import correlated

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_the_interval_covers_the_truth(design):
    rows = changes(design, 400, 1000 if design in ("series", "counts") else 400, 2)
    assert rows["change"].mean() == pytest.approx(HIGH - LOW, abs=0.03)
    assert 0.91 <= coverage(rows) <= 0.98


def test_it_is_the_difference_of_the_outer_thirds_with_the_textbook_error():
    x, y, z = (values[0] for values in drawn("correlation 0 to 0.7", 1, 1500, 0))
    found = tf.examine(x, y, z, test="score", bins=3)
    low, _, high = found.profile
    assert found.change == pytest.approx(high - low)
    normal_theory = np.sqrt(((1 - low**2) ** 2 + (1 - high**2) ** 2) / 500)
    assert found.change_se == pytest.approx(normal_theory, rel=0.15)


@pytest.mark.parametrize("shares", [(0.8, 0.2), (0.1, 0.9), (0.25, 0.5, 0.25)])
def test_equal_values_stay_together(shares):
    rng = np.random.default_rng(0)
    z = rng.choice(len(shares), 600, p=shares)
    x, noise = rng.normal(size=(2, 600))
    found = tf.examine(x, correlated(x, noise, 0.3 * z), z, test="score")
    assert found.change == pytest.approx(found.profile[-1] - found.profile[0])


def test_three_samples_give_no_change():
    x, y, _ = (values[0] for values in drawn("constant correlation", 1, 300, 0))
    found = tf.examine(x, y, np.arange(300) < 3, test="score")
    assert np.isnan(found.change)
    assert "change" not in repr(found)


def test_a_replication_compares_changes():
    first, new = (
        pd.DataFrame(np.vstack(drawn("correlation 0 to 0.7", 1, n, n)).T, columns=list("xyz"))
        for n in (300, 900)
    )
    result = mined(first, triples=[("x", "y", "z")])
    replication = tf.replicate(result, new)
    (row,) = replication.table.itertuples()
    alone = tf.examine(new["x"], new["y"], new["z"], test="score")
    assert (row.change_first, row.change_se_first) == tuple(
        result.hits.iloc[0][["change", "change_se"]]
    )
    assert (row.change_new, row.change_se_new) == (alone.change, alone.change_se)
    ax = tf.plot.replication(replication)
    assert ax.lines[0].get_xydata().tolist() == [[row.change_first, row.change_new]]
    bars = [bar.get_segments()[0] for bar in ax.collections]
    lengths = [np.ptp(bar, axis=0).max() for bar in bars]
    np.testing.assert_allclose(lengths, 3.92 * np.array([row.change_se_first, row.change_se_new]))
