"""Says why a regulator cannot be tested."""

import numpy as np

from trim_fast import _core
from trim_fast._base.errors import listing, option
from trim_fast._methods.score.core import core_for, tried_lags
from trim_fast._study import Study

# As the core numbers them.
FEW_SAMPLES, CONSTANT, FEW_GROUPS, EXPLAINED, TOO_STEADY, ONLY_NOISE = range(1, 7)


def reason(obstacle: int) -> str:
    return {
        FEW_SAMPLES: f"fewer than {_core.SCORE_LEAST_SAMPLES} samples are complete, or too few are "
        "left beside the covariates and groups",
        CONSTANT: "a variable has only one value in the complete samples",
        FEW_GROUPS: "Z is constant within each group, so the groups are its samples, and at least "
        f"{_core.SCORE_LEAST_GROUPS} are needed",
        EXPLAINED: "the covariates explain Z wholly. If one of them names donors or subjects, give "
        f"it with --groups; otherwise leave it out of {option('adjust')}",
        TOO_STEADY: "along the series, Z changes too seldom or too regularly to be told from its "
        f"rotations. If the samples are independent, set {option('null')} to permutation",
        ONLY_NOISE: "X or Y has no variance beyond counting noise",
    }[obstacle]


def untestable_conditions(study: Study) -> list[str]:
    """A warning for each reason for which a condition, or a value of whole groups, is skipped."""
    candidates = study.candidates
    regulators = np.union1d(candidates.regulators, candidates.listed[:, 2])
    conditions = regulators[study.design.as_given[regulators]]
    if not len(conditions):
        return []
    core, lag = core_for(study, conditions, 1), int(min(tried_lags(study), key=abs))
    found = np.array([core.obstacle(number, lag) for number in range(len(conditions))])
    return [
        f"Skipped as Z: {listing(study.names[z] for z in conditions[found == obstacle])}, "
        f"because {reason(obstacle)}."
        for obstacle in np.unique(found[found != 0]).tolist()
    ]
