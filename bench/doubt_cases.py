"""Cases for the doubts and the size of a change, shared by their benchmark and their tests."""

import numpy as np
import pandas as pd
from scipy import signal, special, stats

import trim_fast as tf
from score_cases import CASES, doubted_as_curve, mined
from synthetic import correlated


def _switch(x, z, e):
    return correlated(x, e, np.where(z < 0, 0, 0.7))


# Each turns standard normal x, z and noise into X, Y and Z.
CURVE_CASES = {
    "a switch": lambda x, z, e: (x, _switch(x, z, e), z),
    "a switch, and Z moves both levels": lambda x, z, e: (x + z, _switch(x, z, e) + z, z),
    "a switch, and Z moves them apart": lambda x, z, e: (x + z, _switch(x, z, e) - z, z),
    "a genotype switches and moves them": lambda x, z, e: (
        x + 2 * (z > 0),
        _switch(x, z, e) + 2 * (z > 0),
        1.0 * (z > 0),
    ),
    "Z changes Y's noise": lambda x, z, e: (x, x + np.where(z < 0, 2, 0.5) * e, z),
    "U-shaped, Z moves X": lambda x, z, e: (*CASES["U-shaped, Z moves X"](x, z, e), z),
}


def curve_doubts(name, count, n, seed):
    """Of the data sets with p <= 0.01, the share that a curve is said to explain."""
    x, z, noise = np.random.default_rng(seed).normal(size=(3, count, n))
    return doubted_as_curve(*CURVE_CASES[name](x, z, noise))


DESIGNS = ("plain", "adjusted", "condition", "three levels", "donors", "series", "counts")
LOW, HIGH = 0.1, 0.6


def changes(design, count, n, seed):
    """The rows of independent triples whose correlation is LOW in Z's lower third and HIGH in its
    upper third, or for a condition in its other levels and its last."""
    rng = np.random.default_rng(seed)
    x, z, noise = rng.normal(size=(3, count, n))
    sheet = pd.DataFrame(
        {"batch": rng.integers(2, size=n), "depth": 1, "donor": np.arange(n) // 20}
    )
    batch, options = sheet["batch"].to_numpy(), {"null": "permutation"}
    if design == "series":
        x, z, noise = signal.lfilter([0.6], [1, -0.8], [x, z, noise])
        options["null"] = "shift"
    r = np.where(z < 0, LOW, HIGH)
    if design == "condition":  # it follows a batch that changes the correlation too
        z = 1.0 * (rng.random(z.shape) < 0.3 + 0.4 * batch)
        r = np.where(z == 0, LOW, HIGH)
    if design == "three levels":
        z = rng.integers(3, size=z.shape) * 1.0
        r = np.where(z < 2, LOW, HIGH)
    if design == "donors":
        z = rng.permuted(np.tile(np.arange(n // 20) % 2.0, (count, 1)), axis=1)
        r = (np.where(z == 0, LOW, HIGH) + rng.uniform(-0.25, 0.25, z.shape)).repeat(20, axis=1)
        z, options["groups"] = z.repeat(20, axis=1), "donor"
    if design in ("adjusted", "condition"):
        r, options["adjust"] = r + 0.2 * batch, ["batch"]
    y = correlated(x, noise, r)
    if design == "adjusted":
        x, y, z = x + batch, y - batch, z + batch
    names = {role: [f"{role}{number}" for number in range(count)] for role in "xyz"}
    if design == "counts":  # rates whose own correlation is r, with a mean count of 3
        y = correlated(x, noise, np.log1p(r * np.expm1(0.25)) / 0.25)
        x, y = rng.poisson(3 * np.exp(np.array([x, y]) / 2 - 0.125))
        options = {"counts": True, "depth": "depth"}
    data = pd.DataFrame(np.vstack([x, y]).T, columns=names["x"] + names["y"])
    regulators = pd.DataFrame(z.T, columns=names["z"])
    if design in ("plain", "adjusted", "series"):
        data = data.join(regulators)
    else:
        sheet, options["conditions"] = sheet.join(regulators), names["z"]
    triples = list(zip(*names.values(), strict=True))
    rows = mined(data, triples=triples, samples=sheet, **options).triples
    return rows[rows["level"] == "2"] if design == "three levels" else rows


def coverage(rows):
    return ((rows["change"] - (HIGH - LOW)).abs() <= 1.96 * rows["change_se"]).mean()


def with_axis(n=500, variables=60, seed=0):
    """A subtype that moves a third of the variables and joins another third; and a true triple."""
    rng = np.random.default_rng(seed)
    subtype, values = rng.integers(2, size=n), rng.normal(size=(n, variables))
    third = variables // 3
    values[:, :third] += 2 * subtype[:, None]
    values[:, third : 2 * third] += 1.2 * (subtype * rng.normal(size=n))[:, None]
    values[:, -1] = correlated(values[:, -2], values[:, -1], np.where(values[:, -3] < 0, 0, 0.7))
    labels = [f"patient{number}" for number in range(n)]
    sheet = pd.DataFrame(
        {"subtype": np.array(["A", "B"])[subtype], "age": rng.normal(size=n)}, labels
    )
    return pd.DataFrame(values, labels).add_prefix("g"), sheet


def planted_tumours(folder, seed):
    """20 planted triples in the breast tumours, among 600 further edges and 100 regulators."""
    data = tf.read_data(folder / "breast/discovery.tsv.gz", samples_in="rows")
    data[:] = special.ndtri(stats.rankdata(data, axis=0) / (len(data) + 1))
    rng = np.random.default_rng(seed)
    genes = rng.permutation(data.columns.to_numpy(object))
    truth = list(zip(genes[:20], genes[20:40], genes[40:60], strict=True))
    for x, y, z in truth:
        data[y] += 0.25 * data[x] * np.sign(data[z])
    edges = [t[:2] for t in truth] + [
        tuple(rng.choice(genes, 2, replace=False)) for _ in range(600)
    ]
    options = {"samples": folder / "breast/samples.tsv", "adjust": ["cohort"], "fdr": 0.05}
    result = mined(data, edges, regulators=genes[40:140].tolist(), **options)
    found = zip(result.hits["x"], result.hits["y"], result.hits["z"], strict=True)
    planted = [(x, y, z) in truth or (y, x, z) in truth for x, y, z in found]
    return result, np.array(planted, bool)


def cross(folder, name, logged=False):
    """The markers of a cross as conditions."""
    table = {"yeast": "expression.tsv", "arabidopsis": "metabolites.tsv"}[name]
    data = tf.read_data(folder / name / table, samples_in="rows")
    markers = pd.read_csv(folder / name / "genotypes.tsv", sep="\t", index_col=0)
    focus = folder / "yeast/top150.txt" if name == "yeast" else None
    options = {"samples": markers, "conditions": list(markers), "focus": focus, "fdr": 0.05}
    return mined(np.log(data + 0.001) if logged else data, **options)
