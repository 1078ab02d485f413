"""Data with a known answer, for the accuracy benchmark and for the tests."""

import numpy as np
import pandas as pd

from trim_fast._methods import method_for
from trim_fast._methods.trim.scan import at_every_lag, scan, scored_rows
from trim_fast._options.request import Request
from trim_fast._study import prepare


def correlated(x, noise, r):
    return r * x + np.sqrt(1 - r**2) * noise


def _lifted(x, y, z):
    lift = 2 * np.maximum(z, 0) ** 2
    return x + lift, y + lift


# Each turns standard normal x, z and noise into X and Y.
SCENARIOS = {
    "constant correlation": lambda x, z, e: (x, correlated(x, e, 0.5)),
    "Z lifts X and Y": lambda x, z, e: _lifted(x, e, z),
    "Z lifts correlated X and Y": lambda x, z, e: _lifted(x, correlated(x, e, 0.5), z),
    "correlation 0 to 0.7": lambda x, z, e: (x, correlated(x, e, np.where(z < 0, 0, 0.7))),
    "0.8 in the middle": lambda x, z, e: (x, correlated(x, e, np.where(abs(z) < 0.5244, 0.8, 0))),
    "-0.5 to +0.5": lambda x, z, e: (x, correlated(x, e, np.where(z < 0, -0.5, 0.5))),
    "parabola switches on": lambda x, z, e: (
        x,
        np.where(z > 0, 0.9 * (x**2 - 1) / np.sqrt(2) + 0.436 * e, e),
    ),
}


def scenario_sets(name, count, n=151, seed=0):
    """Independent data sets side by side, and the triple of each."""
    x, z, noise = np.random.default_rng(seed).normal(size=(3, count, n))
    values = np.concatenate([*SCENARIOS[name](x, z, noise), z])
    names = [f"{role}{number}" for role in "xyz" for number in range(count)]
    triples = [(f"x{number}", f"y{number}", f"z{number}") for number in range(count)]
    return pd.DataFrame(values.T, columns=names), triples


def planted(edges, regulators, strong, n=151, seed=0):
    """Noise, but on the first ``strong`` edges a regulator switches r from 0 to 0.98."""
    rng = np.random.default_rng(seed)
    x, y = rng.normal(size=(2, edges, n))
    z = rng.normal(size=(regulators, n))
    y[:strong] = correlated(x[:strong], y[:strong], np.where(z[:strong] > 0, 0.98, 0))
    counts = {"x": edges, "y": edges, "z": regulators}
    names = {role: [f"{role}{i}" for i in range(count)] for role, count in counts.items()}
    data = pd.DataFrame(
        np.concatenate([x, y, z]).T, columns=[*names["x"], *names["y"], *names["z"]]
    )
    truth = {(f"x{i}", f"y{i}", f"z{i}") for i in range(strong)}
    return data, list(zip(names["x"], names["y"], strict=True)), names["z"], truth


def autoregressive(n, variables, coefficient=0.9, seed=0):
    from scipy.signal import lfilter

    noise = np.random.default_rng(seed).normal(size=(n + 200, variables))
    return pd.DataFrame(lfilter([1], [1, -coefficient], noise, axis=0)[200:]).rename(columns=str)


def mostly_zeros(n, variables, missing=0.0, seed=0):
    """Counts with 90% zeros; variables 2i and 2i + 1 depend on each other, and on nothing else."""
    rng = np.random.default_rng(seed)
    latent = rng.normal(size=(n, variables))
    latent[:, 1::2] = correlated(latent[:, ::2], latent[:, 1::2], 0.7)
    counts = np.ceil(3 * np.maximum(latent - 1.2816, 0))
    counts[rng.random(counts.shape) < missing] = np.nan
    edges = [(str(i), str(i + 1)) for i in range(0, variables, 2)]
    return pd.DataFrame(counts).rename(columns=str), edges


def first_stage(data, edges=None, *, triples=None, **settings):
    """The columns of the first stage, as ``mine`` gives them, without the cost of the others."""
    request = Request.of(data, edges=edges, triples=triples, **settings)
    study = prepare(request, method := method_for(request.settings))
    candidates = at_every_lag(study, study.candidates.triples(0, study.candidates.edge_count))
    outcomes, _ = scan(study, candidates, range(study.settings.n_null), threads=0)
    rows = scored_rows(study, candidates[outcomes["tested"]], outcomes[outcomes["tested"]])
    return method.table(study, rows).to_pandas().assign(null=study.settings.null)


def planted_sign(triples, net):
    """For each row, the sign of its regulator in the network, or 0."""
    signs = {(frozenset((x, y)), z): sign for x, y, z, sign in net.regulators}
    rows = triples[["x", "y", "z"]].itertuples(index=False)
    return np.array([signs.get((frozenset((x, y)), z), 0) for x, y, z in rows], int)


def as_set(triples):
    return set(triples[["x", "y", "z"]].itertuples(index=False, name=None))
