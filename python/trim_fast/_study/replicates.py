"""What counts as a replicate: a sample, a pair, or a whole group. Says so, too."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from trim_fast import _core
from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.settings import Settings
from trim_fast._study.arrays import Indices
from trim_fast._study.dependence import Dependence, Pairs, Series
from trim_fast._study.sheet import RARE_LEVEL, Attribute

_INDIVIDUALS = re.compile(
    r"donor|subj|patient|participant|individual|person|mouse|mice|animal|replicate", re.I
)
_NO_INDIVIDUALS = re.compile(r"batch|plate|lane|chip|run|site|cent|cohort|clust|type|stage", re.I)
_MANY_LEVELS = 3
_SMALL = 6  # samples in a group
_DEAR = 2  # groups are few if Student's t must be this many times the normal z-score


def _sizes(column: Attribute) -> Indices:
    return np.bincount(column.values.astype(np.intp)).astype(np.int32)


def are_pairs(column: Attribute) -> bool:
    """Whether its levels mostly have two samples. Some may have one, or three."""
    if len(column.levels) < 2:
        return False
    sizes = _sizes(column)
    return bool(sizes.max() > 1 and np.median(sizes) < 3 and np.median(sizes.repeat(sizes)) <= 3)


def _hold_many_pairs(sizes: Indices) -> bool:
    """Then adjusting within the groups would lose more than changing their signs whole."""
    of_samples = sizes.repeat(sizes)
    return bool(
        sizes.max() > 1 and (of_samples < 3).mean() >= 0.25 and np.median(of_samples) <= _SMALL
    )


def _numbers_pairs(column: Attribute) -> bool:
    """As the IDs of patients do, if they were taken for a quantity."""
    values, sizes = np.unique(column.values, return_counts=True)
    return bool(not column.levels and not (values % 1).any() and (sizes == 2).mean() >= 0.8)


def _varying_groups(condition: Attribute, groups: Indices) -> int:
    """In how many of the groups it has more than one value."""
    present = ~np.isnan(condition.values)
    low, high = np.full((2, groups.max() + 1), np.nan)
    np.fmin.at(low, groups[present], condition.values[present])
    np.fmax.at(high, groups[present], condition.values[present])
    return int((high > low).sum())


def check_adjusted(
    adjusted: Sequence[Attribute], conditions: Collection[Attribute], warnings: list[str]
) -> None:
    """Adjusting for individuals leaves their samples as the replicates."""
    for column in adjusted:
        name, remedy = column.name, f"give it with {option('groups')} instead"
        if are_pairs(column):
            raise InputError(
                f"{name!r} puts the samples in pairs, and adjusting for it would leave nothing to "
                f"test: {remedy}, under --test score."
            )
        if conditions and _numbers_pairs(column):
            warnings.append(
                f"{name!r} is adjusted for as a number, but most of its values have two samples. "
                f"If it names pairs, give it with {option('groups')} instead."
            )
        likely = len(column.levels) >= _MANY_LEVELS and not _NO_INDIVIDUALS.search(name)
        if not (column.levels and (likely or _INDIVIDUALS.search(name))):
            continue
        codes = column.values.astype(np.int32)
        if varying := [c.name for c in conditions if _varying_groups(c, codes)]:
            warnings.append(
                f"The tests of {listing(varying, 4)} count each sample as a replicate, so their "
                f"findings hold for these {len(column.levels):,} levels of {name!r} only. If they "
                f"are donors or subjects, who may each respond in their own way, {remedy}."
            )


def dependence_of(
    groups: Attribute,
    conditions: Collection[Attribute],
    settings: Settings,
    notes: list[str],
    warnings: list[str],
) -> Dependence:
    """As yet without time or space."""
    codes, sizes = groups.values.astype(np.int32), _sizes(groups)
    low, high = sizes.min(), sizes.max()
    each = (
        f"{low:,} to {high:,} samples" if high > low else f"{low:,} sample{'s' * int(low > 1)} each"
    )
    counted = f"{len(sizes):,} by {groups.name!r}, of {each}"
    in_order = settings.lags is not None or settings.null == Series.null
    can_flip = settings.test == "score" and not in_order and settings.coordinates is None
    if (are_pairs(groups) or _hold_many_pairs(sizes)) and can_flip:
        notes.append(f"Pairs: {counted}. The test allows for the pairing: a pair is one replicate.")
        return Pairs(pairs=codes)
    if np.median(sizes[codes]) < 3:
        warnings.append(
            f"Most groups of {groups.name!r} have under 3 samples. Adjusting within them leaves "
            "too little to find a Z that varies within groups. Pairs are tested under --test "
            "score, without lags, the shift null or coordinates."
        )
    elif np.median(sizes[codes]) < _SMALL and any(_varying_groups(c, codes) for c in conditions):
        warnings.append(
            f"Most groups of {groups.name!r} have under {_SMALL} samples, and adjusting within "
            "them costs much of the power to find a condition. Two samples of each, or their means "
            "in each arm, would be tested as pairs."
        )
    for condition in conditions:
        _check_strays(condition, groups)
    notes.append(f"Groups: {counted}. Variables are adjusted and tested within them.")
    return Dependence(codes, groups.levels)


def _check_strays(condition: Attribute, groups: Attribute) -> None:
    """A few stray samples would make a property of whole groups a test of just those samples."""
    frame = pd.DataFrame({"group": groups.values, "value": condition.values}).dropna()
    sizes = frame.value_counts().groupby("group")
    stray = sizes.sum() - sizes.max()
    if 0 < stray.sum() < RARE_LEVEL:
        mixed = listing(groups.levels[int(code)] for code in stray.index[stray > 0])
        raise InputError(
            f"The condition {condition.name!r} is constant within each {groups.name!r}, but for "
            f"{stray.sum()} samples in {mixed}. Correct those, or empty their cells."
        )


def describe_replicates(
    conditions: Collection[Attribute],
    dependence: Dependence,
    threshold: float | None,
    notes: list[str],
    warnings: list[str],
) -> None:
    """For the conditions that vary within groups: how many replicates they have.

    With a ``threshold``, it warns if they are too few to reach that.
    """
    if not dependence.group_count:
        return
    from scipy.special import ndtri, stdtrit

    counts = {c.name: n for c in conditions if (n := _varying_groups(c, dependence.groups))}
    least = _core.SCORE_LEAST_REPLICATES if dependence.keeps_apart else 0
    if within := {name: n for name, n in counts.items() if n < least}:
        warnings.append(
            f"Only {_span(within)} {dependence.keeps_apart} vary in {listing(within, 4)}, and "
            f"{least} are needed as replicates. The tests are within them, so the findings hold "
            f"for these {dependence.keeps_apart} only."
        )
    if across := {name: n for name, n in counts.items() if n >= max(least, 2)}:
        notes.append(
            f"The replicates for {listing(across, 4)} are the {_span(across)} groups within which "
            "it varies, and not their samples."
        )
    if threshold is None:
        return
    tail = min(threshold, 0.5) / 2
    if few := {z: n for z, n in across.items() if stdtrit(n - 1, tail) < _DEAR * ndtri(tail)}:
        warnings.append(
            f"{_span(few)} groups are too few replicates for {listing(few, 4)}: even a change that "
            f"they all share seldom reaches p <= {threshold:g}, so no hit is no proof of no "
            f"effect. Give more groups, or raise {option('p_max')}."
            + f" With {option('adjust')} in place of --groups, findings hold for these groups only."
            * (not dependence.keeps_apart)
        )


def _span(counts: dict[str, int]) -> str:
    low, high = min(counts.values()), max(counts.values())
    return f"{low:,}" + f" to {high:,}" * (high > low)
