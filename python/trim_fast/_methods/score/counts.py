"""The count model: its compiled test, the genes that it cannot use, and what its figures show."""

import numpy as np

from trim_fast import _core
from trim_fast._base.errors import listing
from trim_fast._methods.tally import Floats
from trim_fast._study import Study
from trim_fast._study.candidates import Indices


def regulators_of(study: Study, variables: Indices | None) -> _core.Regulators:
    """Every variable, under its own number."""
    chosen = np.arange(len(study.names)) if variables is None else variables
    as_given = study.design.as_given[chosen]
    return _core.Regulators(
        [study.names[number] for number in chosen],
        np.where(as_given, -1, np.arange(len(chosen))),
        study.dense(chosen[as_given]),
        study.design.levels[chosen],
    )


def count_core(study: Study, variables: Indices | None) -> _core.CountTest:
    """It reads the sparse counts where they are."""
    design, chosen = study.design, slice(None) if variables is None else variables
    counts = study.values if variables is None else study.values[variables]
    if design.as_given[chosen].any():
        counts = counts.copy()
        counts.data[np.repeat(design.as_given[chosen], np.diff(counts.indptr))] = 0
    return _core.CountTest(
        counts.data,
        counts.indices,
        counts.indptr,
        design.depth,
        np.array(study.names, object)[chosen].tolist(),
        regulators_of(study, variables),
        design.covariates,
        design.groups,
        study.settings.seed,
    )


def noise_warning(study: Study, core: _core.CountTest, threads: int) -> list[str]:
    """Names the ends of edges whose rates do not vary, and so have no correlation."""
    candidates = study.candidates
    parts = candidates.nodes, candidates.edges.ravel(), candidates.listed[:, :2].ravel()
    ends = np.unique(np.concatenate(parts))
    flat = ends[~core.varies(ends, threads)]
    if not len(flat):
        return []
    return [
        f"Skipped as X or Y ({len(flat):,} of {len(ends):,}), for no variance beyond counting "
        f"noise: {listing(study.names[gene] for gene in flat)}."
    ]


def quantile_residuals(core: _core.CountTest, x: int, y: int, z: int) -> Floats:
    """X and Y with their ties broken at random, and Z as it is tested."""
    return np.array([core.shown(x), core.shown(y), core.shown_regulator(z)])
