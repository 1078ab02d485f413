"""Speed beside scikit-learn, ennemi, infomeasure and sdeint, on the same inputs in the same run."""

import sys
import tempfile
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import trim_fast as tf
from common import COMMAND, baseline, best_times, five_estimates, main, run_process
from integrator import beside_sdeint
from synthetic import correlated, planted
from trim_fast import _core


def _pair(n):
    x, noise = np.random.default_rng(n).normal(size=(2, n))
    return [values / values.std() for values in (x, correlated(x, noise, 0.8))]


def mutual_information():
    """One estimate from Python on one thread, in microseconds; all four must agree."""
    import ennemi
    import infomeasure
    from sklearn.feature_selection import mutual_info_regression

    estimators = {
        "scikit-learn": lambda x, y: mutual_info_regression(x[:, None], y, random_state=0)[0],
        "ennemi": lambda x, y: ennemi.estimate_mi(y, x, max_threads=1).item(),
        "infomeasure": lambda x, y: infomeasure.mutual_information(x, y, approach="ksg", k=3),
        "trim_fast": tf.mutual_information,
    }
    for n in (30, 100, 1000, 100_000):
        x, y = _pair(n)
        with threadpool_limits(1):
            values = [float(estimate(x, y)) for estimate in estimators.values()]
            calls = [partial(estimate, x, y) for estimate in estimators.values()]
            times = dict(zip(estimators, best_times(calls), strict=True))
        if np.ptp(values) > 1e-6:
            raise AssertionError(f"the estimates differ at {n} points: {values}")
        *peers, own = times.values()
        shown = {name: 1e6 * seconds for name, seconds in times.items()}
        yield {"points": n, **shown, "ratio to fastest": min(peers) / own, "spread": np.ptp(values)}


def growth():
    """The time of one estimate from 100,000 to 1,000,000 points."""
    shapes = {
        "smooth": lambda v: v,
        "five values": lambda v: np.clip(np.round(v), -2, 2),
        "90% zeros": lambda v: np.maximum(v - 1.28, 0),
    }
    for name, shape in shapes.items():
        pairs = ([shape(values) for values in _pair(n)] for n in (100_000, 1_000_000))
        small, large = best_times([partial(tf.mutual_information, *pair) for pair in pairs], 9)
        yield {
            "data": name,
            "ms": 1e3 * small,
            "ms at 10 times": 1e3 * large,
            "growth": large / small,
        }


def kernel():
    """Five bins of 30 samples on one thread, against B."""
    values = np.random.default_rng(0).normal(size=(2002, 150))
    dataset = _core.Dataset(values, list(map(str, range(len(values)))), 0, 1)
    triples = np.array([(0, 1, z) for z in range(2, len(values))], np.int32)
    normals = np.random.default_rng(1).normal(size=(2000, 3, 150))
    normals[:, 0].sort(axis=1)
    mixing = np.array([[[0.6, 0.8, 0], [0, 0.6, 0.8]]])
    ksg, copula = (_core.Method(name, "sigma", 5, 3) for name in ("ksg", "copula"))

    def scan(chosen, draws):
        return partial(_core.scan, dataset, chosen, ksg, "permutation", 0, draws, False, False, 1)

    def gaussian(method):
        return partial(_core.surrogate_statistics, normals, mixing, method, 1)

    for name, call, count in (
        ("profile", scan(triples, 0), len(triples)),
        ("permutation draw", scan(triples[:1], 10_000), 10_000),
        ("Gaussian draw", gaussian(ksg), len(normals)),
        ("Gaussian draw, copula", gaussian(copula), len(normals)),
    ):
        b, seconds = best_times([five_estimates(), call], 9)
        seconds /= count
        yield {
            "work": name,
            "microseconds": 1e6 * seconds,
            "B (ms)": 1e3 * b,
            "B / time": b / seconds,
        }


def threads():
    """Two threads against one, through the whole Python call."""
    data, edges, regulators, _ = planted(200, 300, 5)
    series = planted(1, 1, 1, n=3000)[0]
    cases = {
        "mine, 200 edges": partial(tf.mine, data, edges, regulators=regulators, quiet=True),
        "examine, 3,000 samples": partial(tf.examine, *series.to_numpy().T),
    }
    for name, call in cases.items():
        one, two = best_times([partial(call, threads=count) for count in (1, 2)])
        yield {"call": name, "one thread (s)": one, "two threads (s)": two, "speed-up": one / two}


def start_up():
    """Whole processes, against importing pandas."""
    commands = {
        "import pandas": [sys.executable, "-c", "import pandas"],
        "import trim_fast": [sys.executable, "-c", "import trim_fast"],
        "trim-fast --help": [*COMMAND, "--help"],
    }
    rounds = [[run_process(*line)[0] for line in commands.values()] for _ in range(9)]
    times = dict(zip(commands, np.min(rounds, axis=0), strict=True))
    for name, seconds in times.items():
        yield {"command": name, "seconds": seconds, "ratio": seconds / times["import pandas"]}


def commands(folder):
    """Whole processes, each the median of three: the AML spanning-tree run and the demo."""
    mine = ["mine", folder / "aml/expression.tsv", "--edges", folder / "aml/ppi.tsv"]
    mine += ["--spanning-tree", "--min-distance", "4"]
    for name, words in {
        "AML": mine,
        "AML, no report": [*mine, "--no-report"],
        "demo": ["demo"],
    }.items():
        rounds = []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as out:
                rounds.append((baseline(), *run_process(*COMMAND, *words, "--out", out)))
        b, seconds, megabytes = np.median(rounds, axis=0)
        yield {
            "run": name,
            "seconds": seconds,
            "B (ms)": 1e3 * b,
            "in B": seconds / b,
            "peak MB": megabytes,
        }


if __name__ == "__main__":
    main(
        __doc__, [mutual_information, growth, kernel, threads, start_up, beside_sdeint], [commands]
    )
