"""Small tables with known triples, of which each seed gives new samples."""

import numpy as np
import pandas as pd

import trim_fast as tf


def correlated(r, rng):
    x, noise = rng.normal(size=(2, len(r)))
    return x, r * x + np.sqrt(1 - r**2) * noise


def cohort(seed, n=400, sign=1):
    """z strengthens a - b and loosens the negative c - d; w has e - f at its ends only."""
    rng = np.random.default_rng(seed)
    z, w = rng.normal(size=(2, n))
    columns = {"z": sign * z, "w": w}
    columns["a"], columns["b"] = correlated(np.where(z > 0, 0.9, 0), rng)
    columns["c"], columns["d"] = correlated(np.where(z > 0, 0, -0.9), rng)
    columns["e"], columns["f"] = correlated(np.where(abs(w) > 0.67, 0.9, 0), rng)
    return pd.DataFrame(columns, index=[f"cohort{seed}-{7 * i}" for i in range(n)])


EDGES = [("a", "b"), ("c", "d"), ("e", "f")]


def mine(data, edges=EDGES, **options):
    return tf.mine(data, edges, **{"min_s": 0.1, "quiet": True, "threads": 1, **options})


def by_edge(table):
    return table.set_index(table["x"] + table["y"])
