from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

SMALLEST_BIN: int
LEAST_DRAWS: int
ENOUGH_EXCEEDANCES: int
TIE_TOLERANCE: float

def has_openmp() -> bool: ...
def default_threads() -> int: ...
def release_threads() -> None: ...
def kernel() -> str: ...
def use_kernel(name: str) -> None: ...
def available_kernels() -> list[str]: ...

class Method:
    def __init__(self, estimator: str, statistic: str, bins: int, k: int) -> None: ...
    def bin_count(self, n: int) -> int: ...
    def enough_samples(self, n: int) -> bool: ...

class Dataset:
    def __init__(
        self,
        values: ArrayLike,
        names: Sequence[str],
        seed: int,
        threads: int,
        groups: ArrayLike = ...,
    ) -> None: ...

def mutual_information(x: ArrayLike, y: ArrayLike, k: int, seed: int) -> float: ...
def scan(
    dataset: Dataset,
    triples: ArrayLike,
    method: Method,
    null: str,
    first_draw: int,
    last_draw: int,
    stop_early: bool,
    trace: bool,
    threads: int,
) -> tuple[NDArray[np.void], list[dict[str, NDArray[Any]]]]: ...
def surrogate_statistics(
    normals: ArrayLike, mixing: ArrayLike, method: Method, threads: int
) -> NDArray[np.float64]: ...
def adjust(
    values: ArrayLike,
    names: Sequence[str],
    seed: int,
    covariates: ArrayLike,
    groups: ArrayLike,
    threads: int,
) -> NDArray[np.float64]: ...

SCORE_LEAST_SAMPLES: int
SCORE_LEAST_GROUPS: int

class _TripleTest:
    """A row of ``triples`` is x, y, z and lag; in ``test_given`` also the given z and its lag."""

    def scan(
        self,
        regulators: ArrayLike,
        nodes: ArrayLike,
        edges: ArrayLike,
        barred: ArrayLike,
        keep: float,
        tail: float,
        threads: int,
    ) -> tuple[NDArray[np.void], NDArray[np.float64], int, NDArray[np.uint64], NDArray[np.void]]:
        """The outcomes with p <= keep, every p <= tail and how many were tested. Then, for each
        regulator with skipped triples, their number and the first of them."""

    def obstacle(self, z: int, lag: int) -> int: ...
    def test(self, triples: ArrayLike, threads: int) -> NDArray[np.void]: ...
    def test_given(self, triples: ArrayLike, threads: int) -> NDArray[np.void]: ...
    def level_scores(
        self, triples: ArrayLike, levels: ArrayLike, threads: int
    ) -> NDArray[np.float64]:
        """The z-score of the given category against the rest, or NaN."""

    def additive(self, triples: ArrayLike, threads: int) -> NDArray[np.float64]: ...
    def describe(
        self, triples: ArrayLike, levels: ArrayLike, bins: int, splits: int, threads: int
    ) -> tuple[NDArray[np.void], NDArray[np.float64]]:
        """The descriptions, and for a category the correlation in each of its levels."""

    def profile(
        self, triples: ArrayLike, level: int, bins: int, splits: int
    ) -> dict[str, NDArray[Any]]: ...

class ScoreTest(_TripleTest):
    def __init__(
        self,
        values: ArrayLike,
        names: Sequence[str],
        seed: int,
        covariates: ArrayLike,
        groups: ArrayLike,
        levels: ArrayLike,
        as_given: ArrayLike,
        series: bool,
        threads: int,
    ) -> None: ...

class CountTest(_TripleTest):
    """Of compressed sparse rows. The variables that are as given are conditions. It has no lags."""

    def __init__(
        self,
        values: ArrayLike,
        cells: ArrayLike,
        starts: ArrayLike,
        names: Sequence[str],
        seed: int,
        depths: ArrayLike,
        covariates: ArrayLike,
        groups: ArrayLike,
        levels: ArrayLike,
        as_given: ArrayLike,
    ) -> None: ...
    def varies(self, genes: ArrayLike, threads: int) -> NDArray[np.bool_]:
        """Whether each has variance beyond counting noise, given the design."""

    def shown(self, variable: int, scattered: bool) -> NDArray[np.float64]:
        """A condition's values, or the normal scores of a gene's counts in their fitted
        distributions: in the middle of each count's range, or scattered over it."""

MOST_SUBSTEPS: float

class Model:
    def __init__(
        self,
        nodes: int,
        links: Sequence[tuple[int, int]],
        regulators: Sequence[tuple[int, int, int]],
        w_plus: float,
        w_minus: float,
        threshold: float,
        alpha: float,
        gamma: float,
    ) -> None: ...
    def substeps(self, dt: float) -> float: ...
    def simulate(
        self,
        dt: float,
        burn_in: int,
        thin: int,
        rows: int,
        start: ArrayLike,
        driven: Sequence[int],
        drive: ArrayLike,
        seed: int,
        replicas: int,
        threads: int,
        delay: int = 0,
    ) -> NDArray[np.float64]: ...
