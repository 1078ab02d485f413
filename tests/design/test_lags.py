import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import trim_fast as tf
from synthetic import autoregressive, correlated
from trim_fast._run import plan

OPTIONS = {
    "trim": {"estimator": "copula", "n_null": 200, "p_max": 0.01},
    "score": {"test": "score"},
}
P = {"trim": "p_sigma", "score": "p_score"}
each_test = pytest.mark.parametrize("test", OPTIONS)
pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


def series(n=600, lag=4):
    """z switches x - y on after ``lag`` samples, and echo repeats z two samples later."""
    data = autoregressive(n, 5, 0.4).set_axis(["x", "y", "z", "echo", "other"], axis=1)
    data["y"] = correlated(data["x"], data["y"], np.where(data["z"].shift(lag) > 0, 0.9, 0))
    data["echo"] = data["z"].shift(2, fill_value=0) + 0.5 * data["echo"]
    return data


def mine(data, test, **options):
    return tf.mine(data, [("x", "y")], quiet=True, report=False, **OPTIONS[test] | options)


@each_test
def test_each_lag_is_a_row_and_only_the_best_is_a_hit(test):
    result = mine(series(), test, lags=range(-2, 7))
    rows = result.triples
    assert len(rows) == result.counts["tested"] == 27
    assert (rows["n"] == 600 - rows["lag"].abs()).all()
    np.testing.assert_allclose(rows["q"], false_discovery_control(rows[P[test]]))
    loose = mine(series(), test, lags=range(-2, 7), p_max=0.5)
    assert loose.counts["significant"] > loose.counts["best_lag"] == 3
    hits = result.hits.fillna({"explained_by": ""})[["z", "lag", "explained_by"]]
    assert hits.to_numpy().tolist() == [["z", 4, ""], ["echo", 2, "z"]]


@pytest.mark.parametrize(
    ("test", "column", "within"), [("trim", "sigma", 1e-9), ("score", "trend", 0.005)]
)
@pytest.mark.parametrize("lag", [0, 3, -2])
def test_a_lag_is_z_moved_by_hand(test, column, within, lag):
    data = series()
    moved = mine(data.assign(z=data["z"].shift(lag)), test, regulators=["z"]).triples
    lagged = mine(data, test, regulators=["z"], lags=[lag]).triples
    assert lagged[column][0] == pytest.approx(moved[column][0], abs=within)


@each_test
def test_no_lag_crosses_a_group(test):
    data = series().assign(subject=np.repeat(["a", "b", "c"], 200))
    mixed = data.iloc[np.argsort(np.arange(600) % 200, kind="stable")]
    rows = [
        mine(d, test, regulators=["z"], lags=[-3, 4], groups="subject").triples
        for d in (data, mixed)
    ]
    assert [list(r["n"]) for r in rows] == [[591, 588]] * 2
    assert [list(r["hit"]) for r in rows] == [[False, True]] * 2


@pytest.mark.slow
@each_test
def test_chunks_threads_and_keep_change_nothing(test, monkeypatch, tmp_path):
    options = {"lags": range(6), "quiet": True, "report": False, **OPTIONS[test]}
    whole = tf.mine(series(300), **options)
    monkeypatch.setattr(plan, "CHUNK_TRIPLES", 7)
    cut = tf.mine(series(300).iloc[:, ::-1], threads=1, out=tmp_path, **options)
    pd.testing.assert_frame_equal(cut.triples, whole.triples, check_exact=True)
    pd.testing.assert_frame_equal(
        tf.mine(series(300), keep="significant", **options).hits, whole.hits
    )


@each_test
def test_examine_takes_the_best_lag_and_plots_them_all(test):
    data = series()
    triple = tf.examine(data["x"], data["y"], data["z"], lags=range(8), **OPTIONS[test])
    rows = mine(data, test, regulators=["z"], lags=range(8)).triples
    assert (triple.lag, triple.hit, triple.q) == (4, True, rows["q"][4])
    assert list(triple.by_lag[P[test]]) == list(rows[P[test]])
    assert triple.samples["z"].loc[100] == data["z"][96]
    assert tf.plot.lags(triple).lines[0].get_ydata().argmax() == 4


@pytest.mark.parametrize("lags", ["3:1", "a", [], [1.5], range(10**9), [590]])
def test_impossible_lags_are_refused(lags):
    with pytest.raises(tf.InputError, match="lags"):
        mine(series(), "score", lags=lags)


def test_the_flag_takes_ranges_steps_and_lists():
    assert mine(series(), "score", lags="-2:0,4:8:2").settings["lags"] == [-2, -1, 0, 4, 6, 8]


def test_doubtful_series_draw_a_warning():
    def warnings(data):
        return " ".join(mine(data, "score", lags=[0, 1]).warnings)

    data, days = series(), pd.date_range("2020-01-01", periods=601)
    assert warnings(data.set_axis(days[1:])) == ""
    assert "unevenly spaced" in warnings(data.set_axis(days.delete(50)))
    assert "unevenly spaced" in warnings(data.set_axis(np.arange(600) ** 1.5))
    assert "look independent" in warnings(data.sample(frac=1, random_state=0, ignore_index=True))
