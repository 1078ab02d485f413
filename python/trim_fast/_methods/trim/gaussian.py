"""The Gaussian null: could the triple's three correlations alone give such a profile?"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._methods.rows import Rows
from trim_fast._methods.trim.columns import extremity
from trim_fast._methods.trim.lagged import tests_of, values_of
from trim_fast._methods.trim.scan import binning, p_value
from trim_fast._study import Study

Floats = NDArray[np.float64]

_ROUND_SAMPLES = 2_000_000  # bounds the normals in memory
_PIECE_SAMPLES = 30_000  # each piece has its own random stream, so threads can fill them


def mixing(values: Floats, by_rank: bool) -> Floats:
    """Weights that make X and Y from Z and two more normals, for complete rows X, Y, Z.

    This is a Cholesky factor written out, as the library routines refuse singular matrices.
    """
    if by_rank:
        from scipy.special import ndtri

        values = ndtri(pd.DataFrame(values).rank(axis=1).to_numpy() / (values.shape[1] + 1))
    values = values / np.abs(values).max(axis=1, keepdims=True).clip(np.finfo(float).tiny)
    centred = values - values.mean(axis=1, keepdims=True)
    lengths = np.sqrt((centred**2).sum(axis=1, keepdims=True))
    x, y, z = centred / np.where(lengths > 0, lengths, 1)
    xz, yz, xy = (float((a * b).sum()) for a, b in ((x, z), (y, z), (x, y)))
    x_own = max(0.0, 1 - xz**2) ** 0.5
    shared = (xy - xz * yz) / x_own if x_own > 1e-6 else 0.0
    y_own = max(0.0, 1 - yz**2 - shared**2) ** 0.5
    return np.array([[xz, x_own, 0.0], [yz, shared, y_own]])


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
    weights = np.empty((len(rows), 2, 3))
    for number, triple in enumerate(tests_of(study, rows)):
        values = values_of(study, triple)
        complete = values[:, ~np.isnan(values).any(axis=0)]
        weights[number] = mixing(complete, settings.estimator == "copula")
    strength = partial(extremity, statistic=settings.statistic)
    bar = strength(rows[settings.statistic]) - _core.TIE_TOLERANCE
    reached, done = np.zeros((2, len(rows)), np.int64)

    with ThreadPoolExecutor(threads) as pool:
        for n in np.unique(rows["n"]).tolist():
            active, first = np.flatnonzero(rows["n"] == n), 0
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
