"""Says why a regulator cannot be tested."""

from collections import defaultdict

import numpy as np

from trim_fast import _core
from trim_fast._base.errors import listing, option
from trim_fast._study import Study

EXPLAINED = _core.SCORE_OBSTACLES.index("explained")
_REASONS = {
    "few_samples": f"fewer than {_core.SCORE_LEAST_SAMPLES} samples are complete, or too few are "
    "left beside the covariates and groups",
    "constant": "a variable has only one value in the complete samples",
    "few_groups": "Z is constant within each group, so the groups are its samples, and at least "
    f"{_core.SCORE_LEAST_GROUPS} are needed",
    "explained": "the covariates explain Z wholly. If one of them names donors or subjects, give "
    f"it with --groups; otherwise leave it out of {option('adjust')}",
    "too_steady": "along the series, Z changes too seldom or too regularly to be told from its "
    f"rotations. If the samples are independent, set {option('null')} to permutation",
    "only_noise": "X or Y has no variance beyond counting noise",
}


def reason(obstacle: int) -> str:
    return _REASONS[_core.SCORE_OBSTACLES[obstacle]]


def untestable_conditions(study: Study, threads: int) -> list[str]:
    """A warning for each reason for which a condition, or a value of whole groups, is skipped."""
    lag, skipped = int(min(study.lags, key=abs)), defaultdict(list)
    for z in np.flatnonzero(study.regulators.variables < 0).tolist():
        if obstacle := study.score_test(threads).obstacle(z, lag):
            skipped[obstacle].append(study.regulators.names[z])
    return [
        f"Skipped as Z: {listing(names)}, because {reason(obstacle)}."
        for obstacle, names in sorted(skipped.items())
    ]
