"""Whether the samples fill TRIM's bins, and which p-value its draws can reach."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._base.errors import InputError, TooLittle, option
from trim_fast._methods.tally import GRAIN
from trim_fast._methods.trim.scan import binning
from trim_fast._options.settings import Settings
from trim_fast._study import Study

COMFORTABLE_BIN = 20


def check_sample_count(n: int, settings: Settings) -> list[str]:
    """Refuse bins that are too small, and return a warning for those that are barely enough."""
    bins = binning(settings).bin_count(n)
    size = n // bins
    found = f"{n:,} samples in {bins:,} bins leave {size} a bin"
    if size < _core.SMALLEST_BIN:
        most = n // _core.SMALLEST_BIN
        remedy = f"Set {option('bins')} to at most {most}." if most >= 2 else "Give more samples."
        raise TooLittle(
            f"Too few samples: {found}, and at least {_core.SMALLEST_BIN} are needed. {remedy} "
            f"If the table was read the wrong way round, set {option('samples_in')}."
        )
    if not binning(settings).enough_samples(n):
        raise TooLittle(f"{found}, too few for {settings.k} neighbours. Lower {option('k')}.")
    if size < COMFORTABLE_BIN:
        return [f"{found}; with fewer than {COMFORTABLE_BIN} the test has little power."]
    return []


def leeway(study: Study, n: NDArray[np.uint32]) -> int:
    """A triple whose 1 / n exceeds p_max passes by chance as often as that, or else never."""
    threshold = study.settings.threshold
    floors = 1 / n[1 / n > threshold] if study.dependence.has_floor else np.empty(0)
    return int(np.rint((floors * study.settings.floor_passes - threshold) / GRAIN).sum())


def settle_threshold(study: Study) -> Settings:
    """The study's settings with a definite p_max."""
    settings, warnings = study.settings, study.warnings
    n = study.n_samples - int(np.abs(study.lags).max())
    settled = replace(
        settings, p_max=_reachable_threshold(settings, n, study.dependence.has_floor, warnings)
    )
    if not study.dependence.has_floor:
        return settled
    fewest = n - sum(sorted(int(np.isnan(row).sum()) for row in study.variables.values)[-3:])
    if fewest > 0 and 1 / fewest <= settled.threshold:
        return settled
    needed = math.ceil(round(1 / settled.threshold, 6))
    problem = (
        f"Gaps may leave triples fewer than {needed:,} samples, "
        f"and then the shift null cannot give them a p-value of {settled.threshold:.3g}"
    )
    if settings.p_max is not None:
        warnings.append(f"{problem}. They cannot be hits unless you raise {option('p_max')}.")
        return settled
    warnings.append(f"{problem}. They pass at their smallest, 1 / n, instead.")
    return replace(settled, floor_passes=True)


def _reachable_threshold(settings: Settings, n: int, floor: bool, warnings: list[str]) -> float:
    by_samples = floor and n - 1 < settings.n_null
    finest = 1 / (n if by_samples else settings.n_null + 1)
    if finest <= settings.threshold:
        return settings.threshold
    limit = f"The shift null on {n:,} samples" if by_samples else f"{settings.n_null:,} null draws"
    problem = f"{limit} cannot give a p-value below {finest:.3g}"
    more = "give more samples" if by_samples else f"raise {option('n_null')}"
    if settings.p_max is not None:
        raise InputError(
            f"{problem}, so no triple could reach {settings.p_max:g}. "
            f"Raise {option('p_max')}, or {more}."
        )
    warnings.append(
        f"{problem}, so that level is used instead of {settings.threshold:g}. "
        f"For a finer one, {more}."
    )
    return finest
