"""Made-up single-cell counts, for the benchmarks and the tests."""

import numpy as np
import pandas as pd

from synthetic import correlated

SPREAD = 0.7  # the standard deviation of a log rate


def side_by_side(logs, means, rng):
    """Counts of many triples at once, from the log rates of X, Y and Z: 3 x triples x cells.

    Returns the table, the triples, and a sheet with the depths.
    """
    _, count, n = logs.shape
    depth = np.exp(rng.normal(0, 0.4, n))
    rates = np.exp(logs) * depth
    rates *= np.reshape(means, (3, 1, 1)) / rates.mean(-1, keepdims=True)
    names = [f"{role}{number}" for role in "xyz" for number in range(count)]
    data = pd.DataFrame(rng.poisson(rates).reshape(-1, n).T, [f"c{i}" for i in range(n)], names)
    triples = [(f"x{i}", f"y{i}", f"z{i}") for i in range(count)]
    return data, triples, pd.DataFrame({"depth": depth}, data.index)


def regulated(count, n=3774, seed=0, *, mean=0.5, mean_z=2, r=(0, 0.8), lift=0.0):
    """The log rates of X and Y have one correlation below Z's median and one above, and both
    gain ``lift`` times Z."""
    rng = np.random.default_rng(seed)
    x, z, noise = rng.normal(size=(3, count, n))
    y = correlated(x, noise, np.where(z > 0, r[1], r[0]))
    logs = np.array([SPREAD * x + lift * z, SPREAD * y + lift * z, SPREAD * z])
    return side_by_side(logs, (mean, mean, mean_z), rng)


def conditioned(count, treated, seed=0, *, mean=0.5, r=(0, 0.8), lift=0.0, donors=None, unlike=0.3):
    """The same for the cells that are ``treated``, which the sheet's column "arm" names.

    With ``donors``, each has its own levels, and its correlation is off by up to ``unlike``.
    """
    rng = np.random.default_rng(seed)
    x, z, noise = rng.normal(size=(3, count, len(treated)))
    r, levels = np.where(treated, r[1], r[0]), lift * treated
    if donors is not None:
        r = r + rng.uniform(-unlike, unlike, (count, donors.max() + 1))[:, donors]
        levels = levels + rng.normal(0, 0.3, (3, count, donors.max() + 1))[..., donors]
    logs = SPREAD * np.array([x, correlated(x, noise, r), z]) + levels
    data, triples, sheet = side_by_side(logs, (mean, mean, 2), rng)
    sheet["arm"] = np.where(treated, "treated", "control")
    if donors is not None:
        sheet["donor"] = [f"d{donor}" for donor in donors]
    return data, [(x, y, "arm") for x, y, _ in triples], sheet


def blood_cells(folder):
    counts, sheet = (
        pd.read_csv(folder / "blood_cells" / name, sep="\t", index_col=0)
        for name in ("counts.tsv.gz", "samples.tsv")
    )
    return counts, sheet


def like_blood(counts, sheet, seed, loadings=0.0):
    """Poisson counts from each type's mean rates and the cells' depths. ``loadings`` multiply one
    hidden factor that the log rates share."""
    rng = np.random.default_rng(seed)
    kind, depth = sheet["celltype"], sheet["total_umi"]
    rates = counts.groupby(kind).sum().div(depth.groupby(kind).sum(), axis=0)
    means = rates.loc[kind].to_numpy() * depth.to_numpy()[:, None]
    means *= np.exp(rng.normal(size=(len(counts), 1)) * loadings)
    return pd.DataFrame(rng.poisson(means), counts.index, counts.columns)


def random_edges(names, count, rng):
    first, second = np.triu_indices(len(names), 1)
    chosen = rng.choice(len(first), count, replace=False)
    return [(names[a], names[b]) for a, b in zip(first[chosen], second[chosen], strict=True)]
