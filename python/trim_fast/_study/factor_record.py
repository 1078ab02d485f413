"""The factors as a finding: their values, their leading variables, and what they go with."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from trim_fast._base.packing import packed
from trim_fast._study.arrays import Floats
from trim_fast._study.covariates import regressors, terms_of
from trim_fast._study.dependence import Dependence
from trim_fast._study.design import Design
from trim_fast._study.factors import Factors
from trim_fast._study.sheet import Attribute

_LEADING, _MOST_COLUMNS = 6, 3
_LEAST_EXPLAINED, _FALSE_MATCH = 0.1, 0.01
_SAMPLES_A_TERM = 5  # a column with more levels than that allows tells samples apart


def factor_record(
    factors: Factors, labels: list[str] | None, attributes: Sequence[Attribute]
) -> dict[str, Any]:
    """Each factor has a variance of 1, and rises with its first variable."""
    order = np.argsort(-np.abs(factors.loadings), axis=1, kind="stable")[:, :_LEADING]
    leading = np.take_along_axis(factors.loadings, order, axis=1)
    signs = np.where(leading[:, :1] < 0, -1, 1)
    values = signs * factors.values / factors.values.std(axis=1, keepdims=True).clip(1e-300)
    described = [
        {
            "share": float(share),
            "rises_with": [factors.names[at] for at in variables[rises]],
            "falls_with": [factors.names[at] for at in variables[~rises]],
            "goes_with": columns,
        }
        for share, variables, rises, columns in zip(
            factors.shares, order, signs * leading > 0, _followed(values, attributes), strict=True
        )
    ]
    return {
        "described": described,
        "labels": packed(json.dumps(labels).encode()),
        "values": packed(values.astype("<f8").tobytes()),
    }


def _followed(values: Floats, attributes: Sequence[Attribute]) -> list[dict[str, float]]:
    """For each factor, the columns that explain most of it, and their shares of its variance."""
    n, found = values.shape[1], []
    plain = Design(np.empty((0, n)), Dependence())
    for attribute in sorted(attributes, key=lambda attribute: attribute.name):
        present = ~np.isnan(attribute.values)
        if present.any() and _SAMPLES_A_TERM * terms_of(attribute) <= present.sum():
            centred = plain.residuals(np.where(present, values, np.nan))
            shares, p = plain.gain(centred, regressors([attribute], n))
            found.append((attribute.name, np.where(p * len(attributes) < _FALSE_MATCH, shares, 0)))
    ranked = (sorted(found, key=lambda column: -column[1][k]) for k in range(len(values)))
    return [
        {name: float(of[k]) for name, of in best[:_MOST_COLUMNS] if of[k] >= _LEAST_EXPLAINED}
        for k, best in enumerate(ranked)
    ]
