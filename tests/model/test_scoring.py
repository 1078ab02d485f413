from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from trim_fast import InputError, InputWarning
from trim_fast._model import TriadicNetwork, score

TRIPLES = pd.DataFrame({"x": "2", "y": "10", "z": list("abcde"), "theta_sigma": [5, 4, 3, 2, 1.0]})
PLANTED = [(10, 2, "a"), (2, 10, "c")]


@pytest.mark.parametrize(
    "planted",
    [
        PLANTED * 2,
        pd.DataFrame(PLANTED, columns=["x", "y", "z"]).assign(sign=1),
        TriadicNetwork([(2, 10)], [(*triple, -1) for triple in PLANTED]),
    ],
)
def test_curves_and_areas_of_a_small_ranking(planted):
    found = score(SimpleNamespace(triples=TRIPLES), planted)
    assert (found.auroc, found.average_precision) == pytest.approx((5 / 6, (1 + 2 / 3) / 2))
    np.testing.assert_allclose(found.recall, [0, 0.5, 0.5, 1, 1, 1])
    np.testing.assert_allclose(found.precision, [1, 1, 1 / 2, 2 / 3, 2 / 4, 2 / 5])
    assert (found.fpr[-1], found.tpr[-1], found.untested) == (1, 1, ())


@pytest.mark.parametrize(
    ("by", "values", "auroc"),
    [
        ("p_sigma", [0.01, 0.5, 0.02, 0.9, 1], 1),
        ("theta_mindy", [-9, 1, 8, 0, -2], 1),
        ("theta_t", [np.inf, -np.inf, np.nan, 0, 0], 0.5),
        ("hit", [True, False, False, False, False], 0.75),
    ],
)
def test_each_column_ranks_in_its_own_direction(by, values, auroc):
    assert score(TRIPLES.assign(**{by: values}), PLANTED, by=by).auroc == pytest.approx(auroc)


def test_untested_triples_count_as_never_found():
    with pytest.warns(InputWarning, match="1 of the 2 planted"):
        found = score(TRIPLES, [(2, 10, "a"), (7, 8, 9)])
    assert (found.auroc, found.average_precision, found.recall[-1]) == (0.5, 0.5, 0.5)
    assert found.untested == (("7", "8", "9"),)


@pytest.mark.parametrize(
    ("triples", "planted", "by", "message"),
    [
        ([1], PLANTED, "theta_sigma", "not list"),
        (TRIPLES, PLANTED, "theta", "lack the column 'theta'"),
        (TRIPLES, PLANTED, "z", "not numeric"),
        (TRIPLES.assign(s=np.nan), PLANTED, "s", "is empty"),
        (TRIPLES, [], "theta_sigma", "Nothing is planted"),
        (TRIPLES, [(1, 2, 3)], "theta_sigma", "same names"),
        (TRIPLES[:0], PLANTED, "theta_sigma", "among the 0 tested"),
        (TRIPLES[:1], PLANTED, "theta_sigma", "Every tested triple"),
        (pd.concat([TRIPLES, TRIPLES.assign(x="10", y="2")]), PLANTED, "theta_sigma", "twice"),
    ],
)
def test_what_cannot_be_scored_is_refused(triples, planted, by, message):
    with pytest.raises(InputError, match=message):
        score(triples, planted, by=by)
