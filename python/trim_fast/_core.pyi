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
        self, values: ArrayLike, names: Sequence[str], seed: int, threads: int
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
    ) -> NDArray[np.float64]: ...
