import signal
import threading
import time

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from trim_fast import InputError
from trim_fast._model import TriadicNetwork, simulate

TEN = TriadicNetwork.ten_node()
# The edge a-b has two regulators of opposite sign, c-d has one, and b-c has none.
SMALL = TriadicNetwork(
    [("a", "b"), ("b", "c"), ("c", "d")],
    [("a", "b", "c", 1), ("a", "b", "d", -1), ("c", "d", "a", -1)],
)


def small_by_euler(state, duration, h, gamma, alpha):
    """SMALL at the default weights, written out by hand. The state is nodes x replicas."""
    rng = np.random.default_rng(0)
    for _ in range(round(duration / h)):
        a, b, c, d = state
        ab = np.where(c - d >= 1e-3, 8, 0.5) * (a - b)
        bc = 0.5 * (b - c)
        cd = np.where(-a >= 1e-3, 8, 0.5) * (c - d)
        drift = np.array([-ab, ab - bc, bc - cd, cd]) - alpha * state
        state = state + h * drift + gamma * h**0.5 * rng.standard_normal(state.shape)
    return state


def test_the_papers_run_has_40000_rows():
    series = simulate(TEN, t_max=4000, burn_in=2000, thin=5)
    assert series.shape == (40_000, 10)
    assert list(series.columns) == [str(i) for i in range(1, 11)]
    assert (series.index.name, series.index[0], series.index[-1]) == ("time", 2000.05, 4000)


def test_burn_in_and_thinning_only_select_rows():
    kept = simulate(TEN, dt=0.1, t_max=2.3, burn_in=0.3, thin=4)
    whole = simulate(TEN, dt=0.1, t_max=3)
    pd.testing.assert_frame_equal(kept, whole.loc[[0.7, 1.1, 1.5, 1.9, 2.3]], check_exact=True)


@pytest.mark.parametrize(
    ("net", "weight", "dt", "t_max"),
    [
        (TriadicNetwork(TEN.edges), 0.5, 0.01, 20_000),
        (TriadicNetwork(TEN.edges), 8, 1.0, 20_000),
        (TriadicNetwork.random(n_regulators=0), 18, 0.01, 1000),
        (TriadicNetwork.random(200, n_regulators=0), 18, 0.01, 500),
    ],
)
def test_edge_variances_match_the_closed_form(net, weight, dt, t_max):
    series = simulate(net, w_minus=weight, dt=dt, t_max=t_max, burn_in=20, thin=5)
    c = net.stationary_covariance(weight=weight)
    errors = [
        (series[x] - series[y]).var() / (c.loc[x, x] + c.loc[y, y] - 2 * c.loc[x, y]) - 1
        for x, y in net.edges
    ]
    assert np.median(np.abs(errors)) < 0.025
    assert np.max(np.abs(errors)) < 0.07


@pytest.mark.parametrize(("threshold", "weight"), [(1e-3, 0.5), (0, 8)])
@pytest.mark.parametrize("dt", [0.01, 0.5])
def test_without_noise_the_state_follows_the_matrix_exponential(threshold, weight, dt):
    net = TriadicNetwork(TEN.edges)
    start = np.random.default_rng(0).standard_normal(10)
    rates = weight * nx.laplacian_matrix(net.to_networkx()).toarray() + 0.05 * np.eye(10)
    series = simulate(net, gamma=0, threshold=threshold, dt=dt, t_max=1, start=start)
    np.testing.assert_allclose(series, [expm(-rates * t) @ start for t in series.index], atol=3e-4)


def test_switching_without_noise_agrees_with_small_euler_steps():
    start = np.array([1.0, -3.0, 0.6, 0.2])  # Both edges switch on the way.
    series = simulate(SMALL, gamma=0, t_max=1, start=start)
    np.testing.assert_allclose(series.iloc[-1], small_by_euler(start, 1, 1e-4, 0, 0.05), atol=5e-3)


@pytest.mark.slow
def test_switching_with_noise_agrees_with_small_euler_steps():
    def moments(a, b, c, d):
        on, off = c - d > 0, c - d <= 0
        return np.array([on * (a - b) ** 2, off * (a - b) ** 2, (a < 0) * (c - d) ** 2, a * c, a])

    theirs = moments(*small_by_euler(np.zeros((4, 10_000)), 2, 2e-3, 0.1, 2))
    series = simulate(SMALL, gamma=0.1, alpha=2, t_max=40_000, thin=200)
    ours = moments(*series.to_numpy().T)
    error = np.sqrt(theirs.var(axis=1) / 10_000 + ours.var(axis=1) / 20_000)
    np.testing.assert_array_less(np.abs(ours.mean(axis=1) - theirs.mean(axis=1)), 4 * error)
    assert ours[1].mean() > 2 * ours[0].mean()


def test_a_drive_is_integrated_step_by_step():
    pulse = np.random.default_rng(0).standard_normal(100)
    settings = {"w_plus": 0, "w_minus": 0, "alpha": 0, "gamma": 0, "t_max": 1, "burn_in": 0.2}
    series = simulate(SMALL, **settings, drive={"c": pulse, "a": 2}, start={"b": 5})
    np.testing.assert_allclose(series["c"], 0.01 * pulse.cumsum()[20:])
    np.testing.assert_allclose(series.iloc[-1][["a", "b", "d"]], [2, 5, 0])
    table = pd.DataFrame({"d": 0, "c": pulse, "b": 0, "a": 2})
    for drive in (table, table[list(SMALL.nodes)].to_numpy()):
        assert simulate(SMALL, **settings, drive=drive, start=[0, 5, 0, 0]).equals(series)


def test_a_constant_drive_leads_to_its_fixed_point():
    net = TriadicNetwork([("a", "b")])
    series = simulate(net, alpha=1, gamma=0, dt=1, t_max=30, drive=[4, 0])
    np.testing.assert_allclose(series.iloc[-1], [3, 1])


def test_only_the_seed_and_the_replica_change_the_noise():
    single = simulate(TEN, t_max=5, seed=1)
    backwards = TriadicNetwork([e[::-1] for e in TEN.edges[::-1]], TEN.regulators[::-1])
    one, three = (simulate(backwards, t_max=5, seed=1, replicas=4, threads=t) for t in (1, 3))
    assert all(a.equals(b) for a, b in zip(one, three, strict=True))
    assert one[0].equals(single)
    assert len({run.iloc[-1, 0] for run in [*one, simulate(TEN, t_max=5, seed=2)]}) == 5


@pytest.mark.parametrize("replicas", [None, 3])
def test_ctrl_c_stops_a_long_run(replicas):
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    began = time.monotonic()
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            simulate(TEN, t_max=5e6, thin=10**8, replicas=replicas, threads=2)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - began < 20, "the interrupt came only after the whole run"


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"dt": 0}, "dt .* above 0"),
        ({"gamma": -1}, "gamma"),
        ({"w_plus": np.nan}, "w_plus"),
        ({"thin": 0}, "thin"),
        ({"seed": 0.5}, "seed"),
        ({"replicas": 0}, "replicas"),
        ({"threads": 0}, "threads"),
        ({"burn_in": 50}, "a time and not a number of steps"),
        ({"t_max": 1e300}, "steps of dt"),
        ({"t_max": 1e13}, "GB"),
        ({"t_max": 1e13, "replicas": 10**6}, "GB"),
        ({"w_plus": 1e12}, "too stiff"),
        ({"start": [1, 2]}, "each of the 4 nodes"),
        ({"start": np.zeros((2, 4))}, "2 rows"),
        ({"start": {"q": 1}}, "names 'q'"),
        ({"start": list("abcd")}, "real numbers"),
        ({"start": [1e308, -1e308, 0, 0]}, "range of floating point"),
        ({"drive": np.zeros((99, 4))}, "100 steps"),
        ({"drive": {"c": [0, np.inf]}}, "row 1 for node 'c'"),
    ],
)
def test_bad_settings_are_refused(bad, message):
    with pytest.raises(InputError, match=message):
        simulate(SMALL, **{"t_max": 1, **bad})


def test_a_plain_graph_is_refused():
    with pytest.raises(InputError, match="TriadicNetwork"):
        simulate(nx.path_graph(3), t_max=1)
