"""The weights of the Gaussian null give the correlations of the triple."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, rankdata

from trim_fast._methods import method_for
from trim_fast._methods.trim import gaussian
from trim_fast._options.request import Request
from trim_fast._study import prepare


@pytest.mark.parametrize("estimator", ["ksg", "copula"])
def test_each_triple_of_a_batch_gets_its_own_correlations(estimator, monkeypatch):
    rng = np.random.default_rng(0)
    values = np.exp(rng.normal(size=(5, 5)) @ rng.normal(size=(5, 120)) / 3)
    values[range(5), range(5)] = np.nan  # so each triple has other samples, but equally many
    request = Request.of(pd.DataFrame(values.T, columns=list("abcde")), estimator=estimator)
    study = prepare(request, method_for(request.settings))
    tests = np.array([(*triple, 0) for triple in itertools.permutations(range(5), 3)], np.int32)
    monkeypatch.setattr(gaussian, "_CORRELATED_SAMPLES", 7 * 120)
    for test, weights in zip(tests, gaussian.mixing(study, tests, 117), strict=True):
        rows = np.delete(values[test[:3]], test[:3], axis=1)
        if estimator == "copula":
            rows = norm.ppf(rankdata(rows, axis=1) / 118)
        with_z = np.vstack([weights, [1, 0, 0]])
        np.testing.assert_allclose(with_z @ with_z.T, np.corrcoef(rows), atol=1e-12)
        assert np.array_equal(weights, gaussian.mixing(study, test[None], 117)[0])
