"""The values of the variables in use: screened, adjusted, and joined by the conditions."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._base.errors import listing, option
from trim_fast._options.settings import Settings
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._study.design import Codes, Design, Floats
from trim_fast._study.sampling import Sampling


def gathered(sampling: Sampling, names: list[str], settings: Settings) -> Any:
    """One row for each of the names: sparse for counts, else dense."""
    table, conditions = sampling.table, sampling.conditions
    position = {name: number for number, name in enumerate(table.variables)}
    measured = [position[name] for name in names if name not in conditions]
    places = [number for number, name in enumerate(names) if name in conditions]
    added = np.array([conditions[names[at]].values for at in places]).reshape(-1, table.n_samples)
    order = np.argsort(np.argsort([name in conditions for name in names], kind="stable"))
    if not settings.counts:
        dense = table.dense(measured)
        return np.concatenate([dense, added])[order] if places else dense
    from scipy import sparse

    values: Any = sparse.csr_array(table.values[measured]).astype(np.float64)
    if places:
        values = sparse.vstack([values, sparse.csr_array(added)], format="csr")[order]
    values.sum_duplicates()
    values.eliminate_zeros()
    return values


def _constant_within(values: Floats, groups: Codes) -> NDArray[np.bool_]:
    order = np.argsort(groups, kind="stable")
    starts = np.unique(groups[order], return_index=True)[1]
    return np.array(
        [
            not (np.fmax.reduceat(row[order], starts) > np.fmin.reduceat(row[order], starts)).any()
            for row in values
        ],
        bool,
    )


def adjusted(
    sampling: Sampling,
    names: list[str],
    values: Any,
    settings: Settings,
    threads: int,
    warnings: list[str],
) -> tuple[Design, NDArray[np.bool_]]:
    """Adjusts the values in place. Returns their design, and which of them can still be used."""
    design, conditions = sampling.design, sampling.conditions
    as_given = np.array([name in conditions for name in names], bool)
    usable, of_groups = np.ones(len(names), bool), np.zeros(len(names), bool)

    def skip(which: NDArray[np.bool_], why: str) -> None:
        if which.any():
            usable[which] = False
            warnings.append(f"Skipped {why}: {listing(np.array(names, object)[which])}.")

    if design.groups.size:
        if is_sparse(values):
            of_groups[as_given] = _constant_within(values[as_given].toarray(), design.groups)
        else:
            of_groups = _constant_within(values, design.groups)
        count, least = int(design.groups.max()) + 1, _core.SCORE_LEAST_GROUPS
        if settings.test != "score":
            skip(of_groups, "as constant within groups, which only --test score can try as Z")
        elif count < least:
            skip(
                of_groups,
                f"as constant within groups, which makes each group one observation; there are too "
                f"few groups ({count}, and at least {least} are needed)",
            )
        elif of_groups.any() and 2.0 ** (2 - count) > settings.threshold:
            warnings.append(
                f"A Z that is constant within groups has only their {count} values, too few to be "
                f"sure of reaching p <= {settings.threshold:g} however strong it is. Raise "
                f"{option('p_max')}, or give more groups."
            )
    as_given |= of_groups
    if design.adjusts and not settings.counts:
        at = np.flatnonzero(~as_given)
        for part in np.array_split(at, 1 + at.size * values.shape[1] // 2**23):
            own = [names[number] for number in part]
            values[part] = _core.adjust(
                values[part], own, settings.seed, design.covariates, design.groups, threads
            )
        skip(~as_given & ~(np.abs(values) > 0).any(axis=1), "as the design explains them wholly")
    levels = [len(conditions[name].levels) if name in conditions else 0 for name in names]
    design = replace(design, levels=np.array(levels, np.int32)[usable], as_given=as_given[usable])
    return design, usable
