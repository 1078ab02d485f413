"""Settles which null a run uses."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from trim_fast import _core
from trim_fast._base.errors import option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.arrays import Floats
from trim_fast._study.design import Design
from trim_fast._study.screening import blocks, picked_by_name
from trim_fast._study.slow_z import Search, SlowZ
from trim_fast._study.sorted_groups import sorted_blocks

_MOST_VARIABLES = 500
_BLOCK_CELLS = 2_000_000  # of the variables in which blocks are sought
_SURE_CELLS = 2500  # in fewer, a slow drift can pass for blocks
_STANDARD_ERRORS = 2.5
_UNMISTAKABLE = 4.0  # standard errors
_NEGLIGIBLE = 0.1
_NOTABLE_SHARE = 0.25


@dataclass(frozen=True)
class _Autocorrelation:
    share: float  # of the variables in which it is beyond chance, and not negligible
    median: float
    notable: bool
    blocks: list[int] | None = None  # their sizes, if it comes from samples listed by group

    @classmethod
    def of(
        cls, table: Table, names: Collection[str], design: Design, is_series: bool
    ) -> "_Autocorrelation":
        """From lag-1 ranks within the groups, less what the covariates explain."""
        groups = design.dependence.group_of(table.n_samples)
        # The fit makes the residuals of neighbours opposed, by this much of their variance.
        opposed = _core.neighbour_bias(table.n_samples, design.covariates, design.dependence.groups)
        order = np.argsort(groups, kind="stable")
        groups, sizes, scores, affected = groups[order], [], [], []
        series: list[Floats] = []
        for block in blocks(table, picked_by_name(table, _MOST_VARIABLES, names)):
            ranks = pd.DataFrame(block).rank(axis=1).to_numpy()
            # Zeros stand in the gaps, as a fit for each variable's own samples would be slow.
            centred = replace(design, covariates=design.covariates[:0]).residuals(ranks)
            fitted = np.where(np.isnan(ranks), np.nan, design.residuals(np.nan_to_num(centred)))
            for residuals in fitted[:, order]:
                present = ~np.isnan(residuals)
                left, group = residuals[present], groups[present]
                if (squares := (left**2).sum()) < 1e-9:
                    continue
                products = (left[1:] * left[:-1])[group[1:] == group[:-1]].sum()
                if groups[-1] > 0:  # centring in small groups makes neighbours look opposed
                    products += (left**2 / np.bincount(group)[group]).sum()
                sizes.append(min(1, abs(products / squares + opposed)))
                scores.append(sizes[-1] * len(left) ** 0.5)
                affected.append(sizes[-1] > _NEGLIGIBLE and scores[-1] > _STANDARD_ERRORS)
                if affected[-1] and len(series) * table.n_samples < _BLOCK_CELLS:
                    series.append(np.nan_to_num(residuals))
        if not sizes:
            return cls(0, 0, False)
        share, median = float(np.mean(affected)), float(np.median(sizes))
        # Among three variables, one that passes the first threshold by chance is a large share.
        if not (share > 0.5 or (share > _NOTABLE_SHARE and max(scores) > _UNMISTAKABLE)):
            return cls(share, median, False)
        if is_series:  # as the user knows
            return cls(share, median, True)
        known = np.unique(groups, return_index=True)[1].tolist()
        starts = sorted_blocks(np.array(series), known, float(np.median(np.array(sizes)[affected])))
        found = None if starts is None else np.diff([*starts, len(groups)]).tolist()
        return cls(share, median, found is None, found)

    def among(self, variables: str) -> str:
        return (
            f"{self.share:.0%} of the {variables} are autocorrelated beyond chance "
            f"(median lag-1 rank correlation {self.median:.2f})"
        )


def settle_null(
    table: Table,
    used: Collection[str],
    design: Design,
    settings: Settings,
    notes: list[str],
    warnings: list[str],
    search: Search | None = None,
) -> Settings:
    """Settings with a definite null. Adds what was chosen, and why, to the lists.

    The whole table decides, so that a triple's p-value does not depend on the other candidates.
    The variables that are ``used`` decide whether to warn. Without a ``search`` for a slow Z, only
    the memory of the variables themselves counts.
    """
    found = _Autocorrelation.of(table, set(table.variables), design, settings.lags is not None)
    shift = found.share > 0.5 and found.blocks is None
    slow: SlowZ | None = None
    # Under the shift null, memory only decides whether lags make sense.
    in_doubt = {"auto": not shift, "permutation": True}.get(
        settings.null, bool(settings.lags) and not shift
    )
    if search and in_doubt:
        search = replace(search, blocks=found.blocks or ())
        slow = search.find(only_tested=settings.null == "permutation")
    if settings.null == "auto":
        reason = ("only " if 0.005 < found.share <= 0.5 else "") + found.among("variables")
        if slow and not slow.is_key:
            shift, reason = True, f"{slow}, as in a time series"
        elif found.blocks is not None:
            reason = "the samples look sorted into groups, and not like a time series"
            if len(table.variables) * table.n_samples < _SURE_CELLS:
                warnings.append(
                    "The samples look sorted into groups, but so small a table could also be a "
                    f"slow time series. If it is one, set {option('null')} to shift."
                )
        settings = replace(settings, null="shift" if shift else "permutation")
        remedy = (
            " So the samples are taken for a time series, which can hide hits. If they are "
            f"independent and only sorted, set {option('null')} to permutation."
        ) * (shift and settings.lags is None)
        notes.append(f"Null: {settings.null}, chosen because {reason}.{remedy}")
    else:
        notes.append(f"Null: {settings.null}, as requested.")
    if found.blocks is not None:
        sizes = ", ".join(map("{:,}".format, found.blocks[:8])) + ", ..." * (len(found.blocks) > 8)
        notes.append(
            f"The samples seem to lie in {len(found.blocks):,} blocks (of {sizes} samples). If "
            f"these are batches, subtypes or subjects, name them with --adjust or --groups."
        )
    if len(used) < len(table.variables) and (settings.null == "permutation" or settings.lags):
        found = _Autocorrelation.of(table, set(used), design, settings.lags is not None)
    if settings.null == "permutation" and found.notable:
        warnings.append(
            f"{found.among('tested variables')}. Permutation p-values are too small for "
            f"triples of such variables; if the samples are a time series, set "
            f"{option('null')} to shift."
        )
    elif settings.null == "permutation" and slow:
        sorted_by = f"The rows are sorted by {slow.name!r}, and beyond its effect {slow.terms} "
        warnings.append(
            (f"{sorted_by}change slowly along them" if slow.is_key else str(slow))
            + ". Permutation p-values are too small for such a Z; if the samples are a time "
            f"series, set {option('null')} to shift."
        )
    if settings.lags is not None and not (found.notable or slow):
        warnings.append(
            f"The samples look independent, and not like a time series. {option('lags')} means "
            "something only if they are in the order of time."
        )
    return settings
