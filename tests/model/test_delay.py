import numpy as np
import pytest

from trim_fast import InputError, TriadicNetwork, simulate

NET = TriadicNetwork(
    [("a", "b"), ("b", "c"), ("c", "d")],
    [("a", "b", "c", 1), ("a", "b", "d", -1), ("c", "d", "a", -1)],
)
START = np.array([-1.0, 0.6, 0.5, -0.3])
DT, STEPS = 0.002, 2000
DRIVE = 4 * np.sin(np.arange(STEPS)[:, None] * DT * [3, 5, 7, 2] + [0, 1, 2, 3])


def by_euler(delay, parts=10):
    """NET at the default weights, written out by hand, with its whole path kept."""
    h = DT / parts
    path = [START]
    for i in range(STEPS * parts):
        a, b, c, d = path[i]
        old_a, _, old_c, old_d = path[max(0, i - round(delay / h))]
        ab = (8 if old_c - old_d >= 1e-3 else 0.5) * (a - b)
        bc = 0.5 * (b - c)
        cd = (8 if -old_a >= 1e-3 else 0.5) * (c - d)
        drift = np.array([-ab, ab - bc, bc - cd, cd]) - 0.05 * path[i] + DRIVE[i // parts]
        path.append(path[i] + h * drift)
    return np.array(path[parts::parts])


def error(delay, expected):
    series = simulate(NET, gamma=0, dt=DT, t_max=STEPS * DT, start=START, drive=DRIVE, delay=delay)
    return np.abs(series.to_numpy() - expected).max()


@pytest.mark.parametrize("delay", [0.1, 0.7])
def test_a_delay_matches_an_independent_integration(delay):
    expected = by_euler(delay)
    assert error(delay, expected) < 0.02  # A switch is noticed up to half a step late.
    assert min(error(other, expected) for other in (0, delay - 0.01, delay + 0.01)) > 0.06


@pytest.mark.parametrize("dt", [0.001, 0.25])  # One sub-step, and many.
def test_a_switch_acts_exactly_one_delay_later(dt):
    net = TriadicNetwork([("x", "y")], [("x", "y", "z", 1)])
    settings = {"w_plus": 1, "w_minus": 0, "threshold": 0, "alpha": 0, "gamma": 0}
    start, drive = {"x": 1, "z": -1}, {"z": 1}  # z crosses the threshold at time 1.
    series = simulate(net, dt=dt, t_max=3, delay=0.5, start=start, drive=drive, **settings)
    assert (series.x.loc[:1.5] == 1).all()
    expected = np.exp(-2 * (series.index[series.index > 1.5] - 1.5))
    np.testing.assert_allclose((series.x - series.y)[series.index > 1.5], expected, rtol=0.03)


def test_a_delay_beyond_the_run_keeps_the_weights_of_the_start_and_takes_no_memory():
    assert error(1e12, by_euler(1e12)) < 0.001


def test_each_replica_has_a_history_of_its_own():
    one, two = (simulate(NET, t_max=20, delay=1, replicas=3, threads=n) for n in (1, 2))
    assert all(a.equals(b) for a, b in zip(one, two, strict=True))
    assert one[0].equals(simulate(NET, t_max=20, delay=1))


def test_without_regulators_a_delay_changes_nothing():
    net = TriadicNetwork(NET.edges)
    assert simulate(net, t_max=5, delay=1).equals(simulate(net, t_max=5))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"delay": -1}, "delay.* at least 0"),
        ({"delay": float("nan")}, "delay"),
        ({"delay": 0.004}, "shorter than one step"),
        ({"delay": 1e13, "t_max": 1e13, "burn_in": 1e13 - 1}, "history would take"),
    ],
)
def test_a_bad_delay_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(NET, **{"t_max": 1, **settings})
