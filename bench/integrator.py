"""The integrator of the Triadic Perceptron Model: speed beside sdeint, scaling and accuracy.

Run: python bench/integrator.py (needs the extra "bench"; memory is measured on Linux only).
"""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from trim_fast._model import TriadicNetwork, simulate
from trim_fast._model.presets import PRESETS


def seconds_per_step(net, parameters, steps):
    """The best of three whole calls on one thread, set-up and sub-steps included."""
    settings = {**parameters, "t_max": steps * parameters["dt"], "thin": steps // 100}
    times = []
    for _ in range(3):
        began = time.perf_counter()
        simulate(net, **settings, threads=1)
        times.append(time.perf_counter() - began)
    return min(times) / steps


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
    with threadpool_limits(1):
        began = time.perf_counter()
        path = sdeint.itoint(drift, lambda *_: noise, start, times, np.random.default_rng(0))
        seconds = time.perf_counter() - began
    return pd.DataFrame(path[1:], columns=net.nodes), seconds / steps


def squared_gaps(net, series):
    """The mean of (Xi - Xj)^2 on each edge."""
    x, y = (series[list(ends)].to_numpy() for ends in zip(*net.edges, strict=True))
    return ((x - y) ** 2).mean(axis=0)


def speed(name, peer_steps, own_steps):
    """Time both, and check that sdeint's run could be one of our replicas from the same start."""
    net, parameters = PRESETS[name].network(0), PRESETS[name].parameters
    start = PRESETS[name].simulate(net, t_max=200).iloc[-1].to_numpy()
    path, peer = with_sdeint(net, parameters, start, peer_steps)
    own = seconds_per_step(net, parameters, own_steps)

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
        "sdeint_us_per_step": 1e6 * peer,
        "us_per_step": 1e6 * own,
        "ratio": peer / own,
        "rms_z_of_edge_variances": rms_z,
    }


def peak_megabytes():
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) / 1024 if peak else float("nan")


def scaling(nodes):
    """Time and growth of peak memory for a random network and 100 samples; needs a new process."""
    parameters = PRESETS["random"].parameters
    simulate(TriadicNetwork.random(), t_max=1)
    before = peak_megabytes()
    net = TriadicNetwork.random(nodes, n_regulators=nodes // 4)
    seconds = seconds_per_step(net, parameters, 5000)
    return {
        "nodes": nodes,
        "us_per_step": 1e6 * seconds,
        "ns_per_node_step": 1e9 * seconds / nodes,
        "megabytes": peak_megabytes() - before,
    }


def variance(name, weight):
    """The error of Var(Xi - Xj) on the edges against the closed form, without regulators."""
    preset = PRESETS[name]
    net = TriadicNetwork(preset.network(0).to_networkx())
    series = preset.simulate(net, w_plus=weight, w_minus=weight, t_max=4000, burn_in=100)
    alpha, gamma = preset.parameters["alpha"], preset.parameters["gamma"]
    c = net.stationary_covariance(weight=weight, alpha=alpha, gamma=gamma)
    exact = [c.loc[x, x] + c.loc[y, y] - 2 * c.loc[x, y] for x, y in net.edges]
    errors = 100 * np.abs(squared_gaps(net, series) / exact - 1)
    return {
        "network": name,
        "weight": weight,
        "median_error_percent": float(np.median(errors)),
        "largest_error_percent": float(errors.max()),
    }


def measure():
    """The rows of the three tables, by table."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        sizes = list(pool.map(scaling, (1000, 10_000)))
    cases = [("ten-node", 0.5), ("ten-node", 8), ("random", 0.2), ("random", 18)]
    return {
        "speed": [speed("ten-node", 10_000, 4_000_000), speed("random", 1000, 400_000)],
        "scaling": sizes,
        "variance": [variance(name, weight) for name, weight in cases],
    }


def main():
    for title, rows in measure().items():
        table = pd.DataFrame(rows).to_string(index=False, float_format="{:,.3f}".format)
        print(f"{title}\n{table}\n")


if __name__ == "__main__":
    main()
