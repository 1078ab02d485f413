"""Settles which null a run uses, and which p-value it can reach."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from trim_fast._base.errors import option
from trim_fast._options.settings import Settings
from trim_fast._readers import Table
from trim_fast._study.screening import blocks

_MOST_VARIABLES = 500
_STANDARD_ERRORS = 2.5
_UNMISTAKABLE = 4.0  # standard errors
_NEGLIGIBLE = 0.1
_NOTABLE_SHARE = 0.25


@dataclass(frozen=True)
class _Autocorrelation:
    share: float  # of the variables in which it is beyond chance, and not negligible
    median: float
    notable: bool

    @classmethod
    def of(cls, table: Table, names: Collection[str]) -> "_Autocorrelation":
        """From lag-1 ranks of variables picked by name, so that their order does not matter."""
        keys = [
            (zlib.crc32(name.encode(errors="replace")), name, number)
            for number, name in enumerate(table.variables)
            if name in names
        ]
        sizes, scores = [], []
        for block in blocks(table, [number for *_, number in sorted(keys)[:_MOST_VARIABLES]]):
            for ranks in pd.DataFrame(block).rank(axis=1).to_numpy():
                present = ranks[~np.isnan(ranks)]
                centred = present - (len(present) + 1) / 2
                if centred.any():
                    sizes.append(abs((centred[1:] * centred[:-1]).sum()) / (centred**2).sum())
                    scores.append(sizes[-1] * len(present) ** 0.5)
        if not sizes:
            return cls(0, 0, False)
        beyond = (np.array(sizes) > _NEGLIGIBLE) & (np.array(scores) > _STANDARD_ERRORS)
        share = float(beyond.mean())
        # Among three variables, one that passes the first threshold by chance is a large share.
        notable = share > 0.5 or (share > _NOTABLE_SHARE and max(scores) > _UNMISTAKABLE)
        return cls(share, float(np.median(sizes)), notable)

    def among(self, variables: str) -> str:
        return (
            f"{self.share:.0%} of the {variables} are autocorrelated beyond chance "
            f"(median lag-1 rank correlation {self.median:.2f})"
        )


def settle_null(
    table: Table, used: Collection[str], settings: Settings, notes: list[str], warnings: list[str]
) -> Settings:
    """Settings with a definite null. Adds what was chosen, and why, to the lists.

    The whole table decides, so that a triple's p-value does not depend on the other candidates.
    The variables that are ``used`` decide whether to warn.
    """
    found = _Autocorrelation.of(table, set(table.variables))
    if settings.null == "auto":
        shift = found.share > 0.5
        settings = replace(settings, null="shift" if shift else "permutation")
        reason = ("only " if 0.005 < found.share <= 0.5 else "") + found.among("variables")
        notes.append(f"Null: {settings.null}, chosen because {reason}.")
    else:
        notes.append(f"Null: {settings.null}, as requested.")
    if settings.null == "permutation":
        if len(used) < len(table.variables):
            found = _Autocorrelation.of(table, set(used))
        if found.notable:
            warnings.append(
                f"{found.among('tested variables')}. Permutation p-values are too small for "
                f"triples of such variables; if the samples are a time series, set "
                f"{option('null')} to shift."
            )
    return settings
