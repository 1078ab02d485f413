"""Settles which null a run uses."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from trim_fast._base.errors import option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.blocks import sorted_blocks
from trim_fast._study.design import Codes, Design, Floats
from trim_fast._study.screening import blocks, picked_by_name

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
    def of(cls, table: Table, names: Collection[str], design: Design) -> "_Autocorrelation":
        """From lag-1 ranks within the groups, less what the covariates explain."""
        groups = design.groups if design.groups.size else np.zeros(table.n_samples, np.int32)
        order = np.argsort(groups, kind="stable")
        groups, sizes, scores, affected = groups[order], [], [], []
        rows: list[Floats] = []
        basis = _basis(design.covariates[:, order], groups)
        # Residuals of neighbours are opposed by this much of their variance.
        opposed = (basis[1:] * basis[:-1]).sum() / max(1, len(groups) - basis.shape[1])
        for block in blocks(table, picked_by_name(table, _MOST_VARIABLES, names)):
            for ranks in pd.DataFrame(block[:, order]).rank(axis=1).to_numpy():
                present = ~np.isnan(ranks)
                group, members = groups[present], np.bincount(groups[present]).clip(1)
                centred = ranks[present] - (np.bincount(group, ranks[present]) / members)[group]
                if basis.size:
                    centred -= basis[present] @ (centred @ basis[present])
                if not centred.any():
                    continue
                products = (centred[1:] * centred[:-1])[group[1:] == group[:-1]].sum()
                products += opposed * (centred**2).sum()
                if groups[-1] > 0:  # centring in small groups makes neighbours look opposed
                    products += (centred**2 / members[group]).sum()
                sizes.append(abs(products) / (centred**2).sum())
                scores.append(sizes[-1] * len(centred) ** 0.5)
                beyond = sizes[-1] > _NEGLIGIBLE and scores[-1] > _STANDARD_ERRORS
                affected.append(beyond)
                if beyond and len(rows) * table.n_samples < _BLOCK_CELLS:
                    rows.append(np.zeros(table.n_samples))
                    rows[-1][present] = centred
        if not sizes:
            return cls(0, 0, False)
        share, median = float(np.mean(affected)), float(np.median(sizes))
        # Among three variables, one that passes the first threshold by chance is a large share.
        if not (share > 0.5 or (share > _NOTABLE_SHARE and max(scores) > _UNMISTAKABLE)):
            return cls(share, median, False)
        if design.lags.size:  # the user knows it for a series
            return cls(share, median, True)
        known = np.unique(groups, return_index=True)[1].tolist()
        starts = sorted_blocks(np.array(rows), known, float(np.median(np.array(sizes)[affected])))
        found = None if starts is None else np.diff([*starts, len(groups)]).tolist()
        return cls(share, median, found is None, found)

    def among(self, variables: str) -> str:
        return (
            f"{self.share:.0%} of the {variables} are autocorrelated beyond chance "
            f"(median lag-1 rank correlation {self.median:.2f})"
        )


def _basis(covariates: Floats, groups: Codes) -> Floats:
    """Orthonormal columns that span the covariates within the groups."""
    if not covariates.size:
        return covariates.T
    frame = pd.DataFrame(covariates.T)
    basis, sizes, _ = np.linalg.svd(frame - frame.groupby(groups).transform("mean"), False)
    return np.asarray(basis[:, sizes > 1e-8])


def settle_null(
    table: Table,
    used: Collection[str],
    design: Design,
    settings: Settings,
    notes: list[str],
    warnings: list[str],
) -> Settings:
    """Settings with a definite null. Adds what was chosen, and why, to the lists.

    The whole table decides, so that a triple's p-value does not depend on the other candidates.
    The variables that are ``used`` decide whether to warn.
    """
    if settings.counts:
        notes.append("Null: permutation, as counts are taken as independent samples.")
        return replace(settings, null="permutation")
    found = _Autocorrelation.of(table, set(table.variables), design)
    if settings.null == "auto":
        shift = found.share > 0.5 and found.blocks is None
        settings = replace(settings, null="shift" if shift else "permutation")
        reason = ("only " if 0.005 < found.share <= 0.5 else "") + found.among("variables")
        if found.blocks is not None:
            reason = "the samples look sorted into groups, and not like a time series"
            if len(table.variables) * table.n_samples < _SURE_CELLS:
                warnings.append(
                    "The samples look sorted into groups, but so small a table could also be a "
                    f"slow time series. If it is one, set {option('null')} to shift."
                )
        notes.append(f"Null: {settings.null}, chosen because {reason}.")
    else:
        notes.append(f"Null: {settings.null}, as requested.")
    if found.blocks is not None:
        sizes = ", ".join(map("{:,}".format, found.blocks[:8])) + ", ..." * (len(found.blocks) > 8)
        notes.append(
            f"The samples seem to lie in {len(found.blocks):,} blocks (of {sizes} samples). If "
            f"these are batches, subtypes or subjects, name them with --adjust or --groups."
        )
    if len(used) < len(table.variables) and (settings.null == "permutation" or settings.lags):
        found = _Autocorrelation.of(table, set(used), design)
    if settings.null == "permutation" and found.notable:
        warnings.append(
            f"{found.among('tested variables')}. Permutation p-values are too small for "
            f"triples of such variables; if the samples are a time series, set "
            f"{option('null')} to shift."
        )
    if settings.lags is not None and not found.notable:
        warnings.append(
            f"The samples look independent, and not like a time series. {option('lags')} means "
            "something only if they are in the order of time."
        )
    return settings
