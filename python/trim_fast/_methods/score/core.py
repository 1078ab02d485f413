"""The compiled test of a study, which its kind of data chooses."""

from trim_fast._study import Study
from trim_fast._study.variables import ScoreTest


def core_of(study: Study, threads: int) -> ScoreTest:
    given = study.regulators, study.design, study.settings.seed, threads
    return study.cached("score", lambda: study.variables.score_test(*given))


def bins_of(study: Study) -> tuple[int, int]:
    """The bins and splits of a profile, as the core takes them."""
    bins = study.settings.bins
    return 0 if isinstance(bins, str) else bins, study.settings.splits
