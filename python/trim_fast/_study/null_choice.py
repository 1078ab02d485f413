"""Settles which null a run uses, and which p-value it can reach."""

import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast._errors import InputError, option
from trim_fast._readers import Table
from trim_fast._settings import Null, Settings
from trim_fast._study.screening import blocks

_MOST_VARIABLES = 500
_STANDARD_ERRORS = 2.5
_UNMISTAKABLE = 4.0  # standard errors
_NEGLIGIBLE = 0.1
_NOTABLE_SHARE = 0.25


def _autocorrelations(table: Table) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Absolute lag-1 rank correlations: as they are, and in standard errors.

    They come from the whole table, picked by name, so that the choice depends neither on the
    candidates nor on the order of the variables.
    """
    keys = [(zlib.crc32(name.encode(errors="replace")), name) for name in table.variables]
    picked = sorted(range(len(keys)), key=keys.__getitem__)[:_MOST_VARIABLES]
    sizes, scores = [], []
    for block in blocks(table, picked):
        for ranks in pd.DataFrame(block).rank(axis=1).to_numpy():
            present = ranks[~np.isnan(ranks)]
            centred = present - (len(present) + 1) / 2
            if centred.any():
                sizes.append(abs((centred[1:] * centred[:-1]).sum()) / (centred**2).sum())
                scores.append(sizes[-1] * len(present) ** 0.5)
    return np.array(sizes), np.array(scores)


def settle_null(
    table: Table, settings: Settings, notes: list[str], warnings: list[str]
) -> Settings:
    """Settings with a definite null and p_max. Adds what was chosen, and why, to the lists."""
    sizes, scores = _autocorrelations(table)
    beyond = (sizes > _NEGLIGIBLE) & (scores > _STANDARD_ERRORS)
    share = float(beyond.mean()) if len(beyond) else 0.0
    typical = float(np.median(sizes)) if len(sizes) else 0.0
    evidence = (
        f"{share:.0%} of the variables are autocorrelated beyond chance "
        f"(median lag-1 rank correlation {typical:.2f})"
    )
    null: Null = settings.null
    if null == "auto":
        null = "shift" if share > 0.5 else "permutation"
        only = "" if null == "shift" else "only "
        notes.append(f"Null: {null}, chosen because {only}{evidence}.")
    else:
        notes.append(f"Null: {null}, as requested.")
    # Among three variables, one that passes the first threshold by chance is a notable share.
    notable = share > 0.5 or (share > _NOTABLE_SHARE and scores.max() > _UNMISTAKABLE)
    if null == "permutation" and notable:
        warnings.append(
            f"{evidence}. Permutation p-values are too small for triples of such variables; "
            f"if the samples are a time series, set {option('null')} to shift."
        )
    return _settle_level(replace(settings, null=null), table.n_samples, warnings)


def _settle_level(settings: Settings, n: int, warnings: list[str]) -> Settings:
    by_samples = settings.null == "shift" and n - 1 < settings.n_null
    finest = 1 / (n if by_samples else settings.n_null + 1)
    if finest <= settings.level:
        return replace(settings, p_max=settings.level)
    limit = f"The shift null on {n:,} samples" if by_samples else f"{settings.n_null:,} null draws"
    problem = f"{limit} cannot give a p-value below {finest:.3g}"
    more = "give more samples" if by_samples else f"raise {option('n_null')}"
    if settings.p_max is not None:
        raise InputError(
            f"{problem}, so no triple could reach {settings.p_max:g}. "
            f"Raise {option('p_max')}, or {more}."
        )
    warnings.append(
        f"{problem}, so that level is used instead of {settings.level:g}. For a finer one, {more}."
    )
    return replace(settings, p_max=finest)
