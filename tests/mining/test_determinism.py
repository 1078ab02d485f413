import numpy as np
import pandas as pd
import pytest

import trim_fast as tf
from synthetic import planted
from trim_fast import _core

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


@pytest.fixture(scope="module")
def awkward():
    """Strong triples, ties and gaps."""
    data, edges, *_ = planted(6, 8, 3)
    data[["x1", "z2"]] = data[["x1", "z2"]].round(1)
    data.loc[::11, ["y2", "z5"]] = np.nan
    return data, edges


def run(data, edges, **options):
    return tf.mine(data, edges, quiet=True, **{"n_null": 400, "p_max": 0.02, **options}).triples


def assert_identical(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize(
    "options",
    [{}, {"null": "shift"}, {"estimator": "copula"}, {"statistic": "mindy"}, {"fdr": 0.01}],
    ids=str,
)
def test_threads_and_order_change_nothing(awkward, options):
    data, edges = awkward
    expected = run(data, edges, threads=1, **options)
    assert expected["hit"].any()
    assert_identical(run(data, edges, threads=2, **options), expected)
    shuffled = data.sample(frac=1, axis=1, random_state=0)
    assert_identical(run(shuffled, [e[::-1] for e in edges[::-1]], threads=3, **options), expected)


def test_every_kernel_gives_the_same_bits(awkward, each_kernel):
    found = run(*awkward)
    _core.use_kernel("baseline")
    assert_identical(run(*awkward), found)


def test_a_triple_does_not_depend_on_the_rest_of_the_run(awkward):
    whole = run(*awkward)
    columns = [name for name in whole if name.startswith(("theta", "p_s", "p_r", "p_t", "n"))]
    for _, row in pd.concat([whole.iloc[::9], whole[whole["hit"]]]).iterrows():
        x, y, z = row[["x", "y", "z"]]
        alone = run(awkward[0][[z, y, x]], None, triples=[(y, x, z)]).iloc[0]
        assert list(alone[columns]) == list(row[columns])
        assert np.isnan(row["p_gaussian"]) or row["p_gaussian"] == alone["p_gaussian"]


def test_the_seed_changes_the_draws(awkward):
    assert (run(*awkward, seed=1)["theta_sigma"] != run(*awkward)["theta_sigma"]).all()
