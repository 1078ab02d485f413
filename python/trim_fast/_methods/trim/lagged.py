"""A regulator at each lag counts as a variable of its own, numbered after the study's."""

import numpy as np
from numpy.typing import ArrayLike

from trim_fast._methods.rows import Rows, triples_of
from trim_fast._methods.tally import Floats
from trim_fast._study import Study
from trim_fast._study.candidates import Indices


def at_every_lag(study: Study, triples: Indices) -> Indices:
    """Lag by lag, as the triples of an edge share a null only at the same lag."""
    step = np.array([0, 0, len(study.names)], np.int32)
    parts = [triples + step * (1 + at) for at in range(len(study.design.lags))]
    return np.concatenate(parts) if parts else triples


def tests_of(study: Study, rows: Rows) -> Indices:
    triples = triples_of(rows)
    if study.design.lags.size:
        triples[:, 2] += len(study.names) * (1 + np.searchsorted(study.design.lags, rows["lag"]))
    return triples


def lags_of(study: Study, numbers: ArrayLike) -> Indices:
    lags: Indices = np.append(np.int32(0), study.design.lags)[
        np.asarray(numbers) // len(study.names)
    ]
    return lags


def values_of(study: Study, numbers: Indices) -> Floats:
    values: Floats = study.values[numbers % len(study.names)]
    for row, lag in zip(values, lags_of(study, numbers).tolist(), strict=True):
        if lag:
            row[:] = study.design.delayed(row, lag)
    return values


def names_of(study: Study, numbers: Indices) -> list[str]:
    """They key the draws, so lag 0 gives the numbers of a run without lags."""
    names = (study.names[number] for number in numbers % len(study.names))
    lags = lags_of(study, numbers).tolist()
    return [f"{name}\0{lag}" if lag else name for name, lag in zip(names, lags, strict=True)]
