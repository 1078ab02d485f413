import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import trim_fast as tf
from trim_fast._results.result import Store, store_of


def _modulated(n):
    """x and y depend on each other only where z is positive."""
    x, z, noise = np.random.default_rng(1).normal(size=(3, n))
    return x, np.where(z > 0, x + 0.2 * noise, noise), z


@pytest.fixture(scope="session")
def modulated():
    return _modulated


@pytest.fixture(scope="session")
def triple():
    return tf.examine(*_modulated(610), names=["GATA1", "KLF1", "ETV1"], n_null=1000)


@pytest.fixture(scope="session")
def odd_data():
    """Two planted triples: 基因 activates <script> - a$b$, and =1+1 inhibits left - right."""
    x, y, z = _modulated(600)
    left, w, noise, other = np.random.default_rng(2).normal(size=(4, 600))
    right = np.where(w < 0, left + 0.4 * noise, noise)
    names = ["<script>", "a$b$", "基因", "left", "right", "=1+1", "</script><img src=x>"]
    return pd.DataFrame(dict(zip(names, [x, y, z, left, right, w, other], strict=True)))


@pytest.fixture(scope="session")
def planted():
    regulators = [("<script>", "a$b$", "基因", 1), ("left", "right", "=1+1", -1)]
    return tf.TriadicNetwork([row[:2] for row in regulators], regulators)


@pytest.fixture(scope="session")
def mine_odd(odd_data, planted):
    def mine(**options):
        return tf.mine(odd_data, planted.edges, n_null=1000, quiet=True, **options)

    return mine


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("figures") / "out"


@pytest.fixture(scope="session")
def result(mine_odd, folder):
    """Saved, with its report, in ``folder``."""
    return mine_odd(out=folder)


@pytest.fixture(scope="session")
def inflated(result):
    """Makes a result without data, with as many rows and hits as only a long run gives."""

    def inflate(stored, hits, prefix="gene"):
        rng, number = np.random.default_rng(3), np.arange(stored)
        table = next(store_of(result).tables())
        table = table.take(np.full(stored, table["hit"].to_pylist().index(True)))
        names = pa.array([f"{prefix}{n}" for n in range(3000)])
        columns = {
            "x": names.take(number % 1000),
            "y": names.take(1000 + number // 1000 % 1000),
            "z": names.take(2000 + number * 7 % 1000),
            "theta_sigma": 3 + rng.exponential(3, stored),
            "cmi": rng.random(stored),
            "s": rng.uniform(0.5, 1, stored),
            "p_sigma": rng.integers(1, 6, stored) / 5001,
            "hit": number < hits,
        }
        table = pa.table({name: columns.get(name, table[name]) for name in table.column_names})
        counts = dict.fromkeys(("significant", "gaussian", "top", "stored"), stored)
        counts |= {"tested": 130_000_000, "entropy": hits, "hits": hits}
        return tf.Result(Store(store_of(result).record | {"counts": result.counts | counts}, table))

    return inflate
