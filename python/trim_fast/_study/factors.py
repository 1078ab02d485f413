"""Hidden factors: the leading principal components of the whole table."""

import numpy as np

from trim_fast import _core
from trim_fast._base.errors import TooLittle, option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.covariates import splines
from trim_fast._study.design import Design, Floats
from trim_fast._study.screening import picked_by_name

_MOST_VARIABLES = 2000
_MOST_CELLS = 50_000_000
_SAMPLES_A_CURVE = 40  # with fewer for each factor, a straight line must do


def hidden_factors(
    table: Table,
    design: Design,
    settings: Settings,
    threads: int,
    notes: list[str],
    warnings: list[str],
) -> Floats:
    """Rows to regress on, for what the design does not yet explain."""
    from threadpoolctl import threadpool_limits

    count, n = settings.hidden_factors, table.n_samples
    most = min(_MOST_VARIABLES, max(20 * count, _MOST_CELLS // n))
    chosen = _most_expressed(table, most) if settings.counts else picked_by_name(table, most)
    if 2 * count > len(chosen):
        raise TooLittle(
            f"{option('hidden_factors')} is {count:,}, which {len(chosen):,} variables cannot "
            "bear: the factors would be the variables themselves. Ask for far fewer."
        )
    if 10 * count > len(chosen):
        warnings.append(
            f"With only {len(chosen):,} variables, {count:,} hidden factors hold much of X, Y and "
            "Z themselves, which can hide true triples and make false ones."
        )
    values = table.dense(chosen)
    if settings.counts:
        values = np.log1p(values * (design.depth.mean() / design.depth))
    names = [table.variables[number] for number in chosen]
    scores = _core.adjust(values, names, settings.seed, design.covariates, design.groups, threads)
    del values
    np.nan_to_num(scores, copy=False)
    with threadpool_limits(1, "blas"):  # the last bits would depend on the threads
        factors, share = _components(scores, count)
    notes.append(
        f"Adjusted for {count:,} hidden factors, which hold {share:.0%} of the variance of "
        f"{len(chosen):,} variables."
    )
    curved = n >= _SAMPLES_A_CURVE * count
    return np.concatenate([splines(factor) for factor in factors]) if curved else factors


def _most_expressed(table: Table, most: int) -> list[int]:
    totals = np.asarray(table.values.sum(axis=1, dtype=np.float64)).ravel()
    return sorted(range(len(totals)), key=lambda v: (-totals[v], table.variables[v]))[:most]


def _components(scores: Floats, count: int) -> tuple[Floats, float]:
    wide = scores.shape[1] > len(scores)
    sizes, vectors = np.linalg.eigh(scores @ scores.T if wide else scores.T @ scores)
    leading = vectors.T[::-1][:count]
    share = sizes[::-1][:count].sum() / (sizes.sum() or 1)
    return (leading @ scores if wide else leading), float(share)
