"""The integrator of the Triadic Perceptron Model: speed beside sdeint, scaling and accuracy."""

import sys

import numpy as np
import pandas as pd

from common import best_time, main, run_process, timed
from trim_fast import TriadicNetwork, simulate
from trim_fast._model.presets import PRESETS


def seconds_per_step(net, parameters, steps):
    """The best of three whole calls on one thread, set-up and sub-steps included."""
    settings = {**parameters, "t_max": steps * parameters["dt"], "thin": steps // 100}
    return best_time(lambda: simulate(net, **settings, threads=1), 3) / steps


def with_sdeint(net, parameters, start, steps):
    """The same model with a dense Laplacian: the path, and the seconds per step."""
    import sdeint
    from threadpoolctl import threadpool_limits

    eye = np.eye(len(net.nodes))
    unit = dict(zip(net.nodes, eye, strict=True))
    incidence = np.array([unit[x] - unit[y] for x, y in net.edges])
    signs = np.zeros_like(incidence)
    for x, y, z, sign in net.regulators:
        signs[net.edges.index((x, y))] += sign * unit[z]
    leak, noise = parameters["alpha"] * eye, parameters["gamma"] * eye

    def drift(state, _):
        on = signs @ state >= parameters["threshold"]
        weights = np.where(on, parameters["w_plus"], parameters["w_minus"])
        return -((incidence.T * weights) @ incidence + leak) @ state

    times = parameters["dt"] * np.arange(steps + 1)
    rng = np.random.default_rng(0)
    with threadpool_limits(1):
        path, seconds = timed(lambda: sdeint.itoint(drift, lambda *_: noise, start, times, rng))
    return pd.DataFrame(path[1:], columns=net.nodes), seconds / steps


def squared_gaps(net, series):
    """The mean of (Xi - Xj)^2 on each edge."""
    x, y = (series[list(ends)].to_numpy() for ends in zip(*net.edges, strict=True))
    return ((x - y) ** 2).mean(axis=0)


def speed(name, peer_steps, own_steps):
    """Time both, and check that sdeint's run could be one of our replicas from the same start."""
    net, parameters = PRESETS[name].network(0), PRESETS[name].parameters
    start = PRESETS[name].simulate(net, t_max=200).iloc[-1].to_numpy()
    peer = own = np.inf
    for _ in range(3):
        path, seconds = with_sdeint(net, parameters, start, peer_steps)
        peer, own = min(peer, seconds), min(own, seconds_per_step(net, parameters, own_steps))

    settings = {**parameters, "t_max": peer_steps * parameters["dt"], "thin": 5}
    replicas = simulate(net, **settings, start=start, seed=1, replicas=200)
    ours = np.log([squared_gaps(net, run) for run in replicas])
    theirs = np.log(squared_gaps(net, path.iloc[4::5]))
    z = (theirs - ours.mean(axis=0)) / ours.std(axis=0)
    rms_z = float(np.sqrt((z**2).mean()))
    if not rms_z < 2:
        raise AssertionError(f"sdeint disagrees on the {name} network: rms z-score {rms_z:.2f}")
    return {
        "network": name,
        "nodes": len(net.nodes),
        "sdeint (us a step)": 1e6 * peer,
        "us a step": 1e6 * own,
        "ratio": peer / own,
        "rms z of edge variances": rms_z,
    }


def beside_sdeint():
    """A step beside sdeint, on one thread."""
    yield speed("ten-node", 10_000, 4_000_000)
    yield speed("random", 1000, 400_000)


def scaling():
    """Random networks: the time of a step, and the peak memory of a process that keeps 100 rows."""
    for nodes in (100, 1000, 10_000):
        net = TriadicNetwork.random(nodes, n_regulators=nodes // 4)
        seconds = seconds_per_step(net, PRESETS["random"].parameters, 5000)
        code = (
            f"import trim_fast as tf; net = tf.TriadicNetwork.random({nodes}, 4, {nodes // 4});"
            "tf.simulate(net, t_max=1)"
        )
        yield {
            "nodes": nodes,
            "us a step": 1e6 * seconds,
            "ns a node and step": 1e9 * seconds / nodes,
            "peak MB": run_process(sys.executable, "-c", code)[1],
        }


def variance():
    """The error of Var(Xi - Xj) on the edges against the closed form, without regulators."""
    for name, weight in (("ten-node", 0.5), ("ten-node", 8), ("random", 0.2), ("random", 18)):
        preset = PRESETS[name]
        net = TriadicNetwork(preset.network(0).to_networkx())
        series = preset.simulate(net, w_plus=weight, w_minus=weight, t_max=4000, burn_in=100)
        alpha, gamma = preset.parameters["alpha"], preset.parameters["gamma"]
        c = net.stationary_covariance(weight=weight, alpha=alpha, gamma=gamma)
        exact = [c.loc[x, x] + c.loc[y, y] - 2 * c.loc[x, y] for x, y in net.edges]
        errors = 100 * np.abs(squared_gaps(net, series) / exact - 1)
        yield {
            "network": name,
            "weight": weight,
            "median error (%)": np.median(errors),
            "largest error (%)": errors.max(),
        }


if __name__ == "__main__":
    main(__doc__, [beside_sdeint, scaling, variance])
