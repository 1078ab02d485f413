"""Mutual information of two variables."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from trim_fast import _core
from trim_fast._base.errors import InputError, whole_number
from trim_fast._options.settings import LARGEST_SEED


def as_vector(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """One variable as float64, with NaN for what is missing or masked."""
    try:
        if isinstance(values, pd.Series) and pd.api.types.is_numeric_dtype(values):
            values = values if values.dtype.kind == "c" else values.to_numpy(float, na_value=np.nan)
        array = np.asanyarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers: {error}.") from None
    vector = np.asarray(np.ma.filled(array, np.nan))
    if vector.ndim == 2 and 1 in vector.shape:
        vector = vector.ravel()
    if vector.ndim != 1:
        raise InputError(f"{name} must hold one value per sample, not the shape {vector.shape}.")
    return vector


def paired(**variables: ArrayLike) -> list[NDArray[np.float64]]:
    """Variables whose samples go together by position."""
    vectors = [as_vector(name, values) for name, values in variables.items()]
    if len({len(vector) for vector in vectors}) > 1:
        sizes = ", ".join(f"{n} has {len(v):,}" for n, v in zip(variables, vectors, strict=True))
        raise InputError(f"The variables need the same number of samples, but {sizes}.")
    for name, vector in zip(variables, vectors, strict=True):
        if np.isinf(vector).any():
            raise InputError(
                f"{name} is infinite at position {np.isinf(vector).argmax()}. "
                "Replace the value, or mark it as missing with NaN."
            )
    indexes = [values.index for values in variables.values() if isinstance(values, pd.Series)]
    if any(not index.equals(indexes[0]) and index.isin(indexes[0]).all() for index in indexes[1:]):
        raise InputError(
            "The Series hold the same samples in different orders. Align them with .reindex(), "
            "or pass .to_numpy() to pair them by position."
        )
    return vectors


def _is_plain(values: object) -> bool:
    return type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "biuf"


def mutual_information(x: ArrayLike, y: ArrayLike, *, k: int = 3, seed: int = 0) -> float:
    """The KSG estimate of the mutual information of x and y, in nats.

    Parameters
    ----------
    x, y : array_like
        One value for each sample. Samples at which either is NaN are left out.
    k : int, default 3
        The number of neighbours.
    seed : int, default 0
        Breaks ties.

    Returns
    -------
    float
    """
    if _is_plain(x) and _is_plain(y) and type(k) is type(seed) is int:
        # For small samples the checks below would take longer than the estimate.
        try:
            if not math.isnan(value := _core.mutual_information(x, y, k, seed)):
                return value
        except (TypeError, ValueError):
            pass
    k, seed = whole_number("k", k, 1), whole_number("seed", seed, 0, LARGEST_SEED)
    first, second = paired(x=x, y=y)
    complete = ~(np.isnan(first) | np.isnan(second))
    if complete.sum() <= k:
        raise InputError(
            f"k = {k} needs at least {k + 1} complete samples, but there are {complete.sum()}. "
            "Lower k or give more samples."
        )
    try:
        return _core.mutual_information(first[complete], second[complete], k, seed)
    except ValueError as error:
        raise InputError(str(error)) from None
