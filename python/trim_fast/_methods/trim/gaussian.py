"""The Gaussian null: could the triple's three correlations alone give such a profile?"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import starmap

import numpy as np
import pandas as pd

from trim_fast import _core
from trim_fast._methods.columns import Rows
from trim_fast._methods.rows import queries_of
from trim_fast._methods.trim.columns import extremity
from trim_fast._methods.trim.scan import binning, p_value, values_of
from trim_fast._study import Floats, Indices, Study

_ROUND_SAMPLES = 2_000_000  # bounds the normals in memory
_CORRELATED_SAMPLES = 20_000  # of the triples that are correlated together, which stay in cache
_PIECE_SAMPLES = 30_000  # each piece has its own random stream, so threads can fill them


def mixing(study: Study, queries: Indices, n: int) -> Floats:
    """For triples of n complete samples: weights that make X and Y from Z and two more normals."""
    weights: list[list[list[float]]] = []
    batch = max(1, _CORRELATED_SAMPLES // study.n_samples)
    for at in range(0, len(queries), batch):
        values = np.array([values_of(study, query) for query in queries[at : at + batch]])
        complete = ~np.isnan(values).any(axis=1, keepdims=True)
        values = values[np.broadcast_to(complete, values.shape)].reshape(-1, n)
        weights += starmap(_factor, _correlations(values, study.settings.estimator == "copula"))
    return np.array(weights)


def _correlations(values: Floats, by_rank: bool) -> Iterator[tuple[float, float, float]]:
    """Of X with Z, Y with Z and X with Y, for each X, Y and Z.

    NumPy adds in the order of memory, so the layouts below fix the last bits of seeded results.
    """
    if by_rank:
        from scipy.special import ndtri

        ranks = np.ascontiguousarray(pd.DataFrame(values).rank(axis=1))
        values = ndtri(ranks / (values.shape[1] + 1))
    else:
        values = np.asfortranarray(values)
    values = values / np.abs(values).max(axis=1, keepdims=True).clip(np.finfo(float).tiny)
    centred = values - values.mean(axis=1, keepdims=True)
    lengths = np.sqrt((centred**2).sum(axis=1, keepdims=True))
    units = np.ascontiguousarray(centred / np.where(lengths > 0, lengths, 1))
    x, y, z = units[::3], units[1::3], units[2::3]
    return zip(*((a * b).sum(axis=1).tolist() for a, b in ((x, z), (y, z), (x, y))), strict=True)


def _factor(xz: float, yz: float, xy: float) -> list[list[float]]:
    """A Cholesky factor written out, as the library routines refuse singular matrices."""
    x_own = max(0.0, 1 - xz**2) ** 0.5
    shared = (xy - xz * yz) / x_own if x_own > 1e-6 else 0.0
    y_own = max(0.0, 1 - yz**2 - shared**2) ** 0.5
    return [[xz, x_own, 0.0], [yz, shared, y_own]]


def _normals(seed: int, n: int, draws: range, pool: ThreadPoolExecutor) -> Floats:
    """Draws x (Z ascending, noise, noise) x n; the same for every triple with n samples."""
    normals = np.empty((len(draws), 3, n))
    step = max(1, _PIECE_SAMPLES // n)

    def fill(at: int) -> None:
        piece = normals[at : at + step]
        np.random.default_rng([seed, n, draws[at]]).standard_normal(out=piece)
        piece[:, 0].sort(axis=1)

    list(pool.map(fill, range(0, len(draws), step)))
    return normals


def gaussian_p(
    study: Study, rows: Rows, most_draws: int, threads: int, kept: list[Floats] | None = None
) -> Floats:
    """The p-values, stopping early as the scan does. ``kept`` collects each round's draws."""
    settings = study.settings
    queries, weights = queries_of(rows), np.empty((len(rows), 2, 3))
    strength = partial(extremity, statistic=settings.statistic)
    bar = strength(rows[settings.statistic]) - _core.TIE_TOLERANCE
    reached, done = np.zeros((2, len(rows)), np.int64)

    with ThreadPoolExecutor(threads) as pool:
        for n in np.unique(rows["n"]).tolist():
            active, first = np.flatnonzero(rows["n"] == n), 0
            weights[active] = mixing(study, queries[active], n)
            while len(active) and first < most_draws:
                size = min(max(_core.LEAST_DRAWS, first // 2), max(2, _ROUND_SAMPLES // n))
                draws = range(first, min(first + size, most_draws))
                make = partial(_normals, settings.seed, n, draws, pool)
                reused = n == study.n_samples and n * draws.stop <= _ROUND_SAMPLES
                normals = study.cached(draws, make) if reused else make()
                drawn = _core.surrogate_statistics(
                    normals, weights[active], binning(settings), threads
                )
                if kept is not None:
                    kept.append(drawn)
                reached[active] += (strength(drawn) >= bar[active, None]).sum(axis=1)
                done[active] = first = draws.stop
                if first >= _core.LEAST_DRAWS:
                    active = active[reached[active] < _core.ENOUGH_EXCEEDANCES]
    return p_value(reached, done)
