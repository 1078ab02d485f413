"""The settings that decide a result. run.json records them."""

from dataclasses import dataclass
from typing import Literal

from trim_fast._base.errors import InputError, whole_number
from trim_fast._options.declaration import SWITCH, Declared, Kind, declare, one_of, real, whole

Estimator = Literal["ksg", "copula"]
Statistic = Literal["sigma", "t", "range", "mindy"]
Null = Literal["auto", "permutation", "shift"]
Keep = Literal["auto", "all", "significant"]

LARGEST_SEED = 2**64 - 1
WHICH, HOW, HITS, RUNNING = "Which triples", "How", "Hits", "Running"


def _parse_bins(text: str) -> int | str:
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise InputError(f"--bins must be a whole number or auto, not {text!r}.") from None


def _check_bins(name: str, value: object) -> object:
    return value if isinstance(value, str) and value == "auto" else whole_number(name, value, 2)


_BINS = Kind("int or 'auto'", str, "N|auto", _check_bins, _parse_bins)
_LEVEL = real(lambda value: 0 < value <= 1, "above 0 and at most 1")
_SCORE = real(lambda value: 0 <= value < 1, "at least 0 and below 1")


@dataclass(frozen=True, kw_only=True)
class Settings(Declared):
    """A study replaces ``auto`` nulls and keeps, and a missing p_max."""

    spanning_tree: bool = declare(False, SWITCH, WHICH, "Keep only the maximum spanning tree.")
    min_distance: int = declare(0, whole(0), WHICH, "Least steps from Z to both X and Y.")
    drop_outliers: int = declare(
        0, whole(0), WHICH, "Leave out this many variables: those with the worst outliers."
    )
    bins: int | Literal["auto"] = declare("auto", _BINS, HOW, "Bins of Z in the profile.")
    k: int = declare(3, whole(1), HOW, "Neighbours of the KSG estimator.", "trim")
    estimator: Estimator = declare(
        "ksg", one_of(Estimator), HOW, "How dependence is measured in a bin.", "trim"
    )
    statistic: Statistic = declare(
        "sigma", one_of(Statistic), HOW, "The measure of change that is tested.", "trim"
    )
    null: Null = declare("auto", one_of(Null), HOW, "The null model; shift is for time series.")
    n_null: int = declare(5000, whole(2), HOW, "The most null draws for a triple.", "trim")
    seed: int = declare(0, whole(0, LARGEST_SEED), HOW, "Seed of all draws and tie breaks.")
    splits: int = declare(2, whole(1), HOW, "Cuts that the decision tree makes in Z.")
    p_max: float | None = declare(
        None, _LEVEL, HITS, "The largest p-value that passes; 0.001 if not set."
    )
    top: int = declare(5, whole(1), HITS, "The most hits on one edge.")
    min_s: float = declare(0.5, _SCORE, HITS, "The entropic score that a hit must exceed.")
    fdr: float | None = declare(None, _LEVEL, HITS, "The largest q-value of a hit.")
    keep: Keep = declare("auto", one_of(Keep), RUNNING, "Which triples are stored.")
    # Set by a study, never by the user: a triple with too few shifts for p_max passes at 1 / n.
    floor_passes: bool = False

    @property
    def level(self) -> float:
        """p_max, or its default."""
        return 0.001 if self.p_max is None else self.p_max
