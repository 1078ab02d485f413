"""Pairs, donors and tissues, for the benchmarks and the tests. Each row is one data set."""

import warnings

import numpy as np
import pandas as pd
from scipy import ndimage, stats

import trim_fast as tf
from synthetic import correlated
from trim_fast._base.runtime import thread_count
from trim_fast._methods import method_for
from trim_fast._options.request import Request
from trim_fast._study.inputs import Inputs
from trim_fast._study.prepare import study_of
from trim_fast._study.sampling import read_sampling


def rows_for(x, y, z, sheet, *, as_condition=True, described=False, crossed=False, **options):
    """The rows of a run on data sets side by side. They share Z if it has one row.

    If they are ``crossed``, each Z is tried on every X and Y.
    Unless they are to be ``described``, they get only the first step's columns.
    """
    z, numbers = np.atleast_2d(z), range(len(x))
    data = pd.DataFrame(np.vstack([x, y]).T, columns=[f"{v}{i:05}" for v in "xy" for i in numbers])
    regulators = pd.DataFrame(z.T).rename(columns="z{:05}".format)
    if as_condition:
        sheet, options = sheet.join(regulators), options | {"conditions": list(regulators)}
    else:
        data = data.join(regulators)
    triples = [(f"x{i:05}", f"y{i:05}", f"z{i % len(z):05}") for i in numbers]
    if crossed:
        triples = [(f"x{i:05}", f"y{i:05}", name) for name in regulators for i in numbers]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tf.InputWarning)
        options |= {"triples": triples, "samples": sheet, "test": "score", "quiet": True}
        if described:
            return tf.mine(data, **options).triples
        request = Request.of(data, **options)
        method, threads = method_for(request.settings), thread_count(None)
        inputs = Inputs(request)
        study = study_of(inputs, read_sampling(inputs, request.settings, threads), request, method)
    return method.first_step(study, study.whole, threads).rows


def as_counts(x, y, rng, mean=3.0):
    """Counts whose log rates are those, and a sheet's column of depths."""
    depth = rng.lognormal(0, 0.3, x.shape[1])
    return *(rng.poisson(mean * depth * np.exp(0.6 * v - 0.18)) for v in (x, y)), depth


def pairs(count, rng, before=0.2, after=0.2, patients=100, own=0.5, uneven=False):
    """X, Y, the arm and the patient. A patient's own part is this share of each variance.

    With ``uneven``, a fifth of the patients have one sample, and a fifth three.
    """
    sizes = np.resize([2, 2, 2, 1, 3] if uneven else [2], patients)
    patient = np.repeat(np.arange(patients), sizes)
    arm = np.arange(len(patient)) % 2
    # The patients' parts take a correlation from which the rest can reach both.
    shared = (before + after) / 2
    r = (np.where(arm, after, before) - own * shared) / (1 - own)
    a, b = rng.normal(size=(2, count, patients))[:, :, patient]
    c, d = rng.normal(size=(2, count, len(patient)))
    x = own**0.5 * a + (1 - own) ** 0.5 * c + arm
    y = own**0.5 * correlated(a, b, shared) + (1 - own) ** 0.5 * correlated(c, d, r)
    return x, y, arm, patient


def donors(count, rng, groups, change=0.0, scatter=0.15, cells=100, uneven=False):
    """X, Y, the arm and the donor. Donors differ in their correlation, and in its change.

    Their levels respond too, and X's and Y's together. With ``uneven``, donors have from a quarter
    to four times the cells, and the treated arm has a fifth of the other's.
    """
    sizes = np.full((groups, 2), cells)
    if uneven:
        sizes = np.outer(np.geomspace(cells / 4, 4 * cells, groups), [5 / 3, 1 / 3]).astype(int)
    donor, arm = np.divmod(np.repeat(np.arange(2 * groups), sizes.ravel()), 2)
    base, response = (
        rng.normal(0.3, 0.2, (count, groups)),
        rng.normal(change, scatter, (count, groups)),
    )
    r = np.tanh(base[:, donor] + response[:, donor] * (arm - 0.5))
    x, noise = rng.normal(size=(2, count, len(arm)))
    shift = rng.normal(0, 0.5, (count, groups))[:, donor] * arm
    level_x, level_y = rng.normal(0, 0.5, (2, count, groups))[:, :, donor]
    return x + shift + level_x, correlated(x, noise, r) + shift + level_y, arm, donor


def paired_t(x, y, arm, donor):
    """The p-values of a paired t-test on the donors' correlations, as Fisher's z."""

    def fisher(chosen):
        products = stats.zscore(x[:, chosen], axis=1) * stats.zscore(y[:, chosen], axis=1)
        return np.arctanh(products.mean(axis=1))

    arms = ([fisher((donor == d) & (arm == a)) for d in np.unique(donor)] for a in (0, 1))
    return stats.ttest_rel(*arms).pvalue


def fields(count, positions, width, rng):
    """Noise smoothed by a Gaussian of this standard deviation, at positions from 0 to 1."""
    step, margin = width / 3, 4 * width
    shape = np.ceil((positions.max(axis=0) + 2 * margin) / step).astype(int)
    at = ((positions + margin) / step).T
    smooth = (ndimage.gaussian_filter(rng.normal(size=shape), 3) for _ in range(count))
    return stats.zscore([ndimage.map_coordinates(grid, at, order=2) for grid in smooth], axis=1)


def tissue(count, rng, n, width, *, z_width=None, smooth=0.5, switch=None, sides=(1, 1)):
    """X, Y, Z and a sheet of positions. This share of X's and Y's variances is fields.

    They correlate at 0.3; or with a ``switch``, at that where Z is above its median, and else at 0.
    """
    positions = rng.random((n, len(sides))) * sides
    x, noise = (
        smooth**0.5 * fields(count, positions, width, rng)
        + (1 - smooth) ** 0.5 * rng.normal(size=(count, n))
        for _ in range(2)
    )
    z = fields(count, positions, z_width or width, rng)
    r = 0.3 if switch is None else switch * (z > np.median(z, axis=1, keepdims=True))
    return x, correlated(x, noise, r), z, pd.DataFrame(positions, columns=[*"uvw"][: len(sides)])
