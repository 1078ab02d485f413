from itertools import product

import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from sklearn.tree import DecisionTreeRegressor

from trim_fast._methods.segments import Segments, entropic_score, segment


@pytest.mark.slow
@pytest.mark.parametrize("splits", [1, 2, 3, 6])
def test_cuts_are_those_of_scikit_learns_tree(splits):
    rng = np.random.default_rng(splits)
    for bins, floor, _ in product([2, 3, 5, 20, 400], [-9, 0, 1], range(25)):
        profile = rng.normal(size=bins).clip(floor) - floor  # with runs of zeros, as MI has
        numbers = np.arange(bins)[:, None]
        leaves = (
            DecisionTreeRegressor(max_leaf_nodes=splits + 1).fit(numbers, profile).apply(numbers)
        )
        assert segment(profile, splits).bounds == [0, *np.flatnonzero(np.diff(leaves)) + 1, bins]


def test_the_effect_is_that_of_a_close_isotonic_fit():
    rng, seen = np.random.default_rng(0), set()
    for leaves in rng.integers(2, 7, size=300):
        levels, widths = rng.normal(size=leaves), rng.integers(1, 30, size=leaves)
        profile, expected = np.repeat(levels, widths), "non-monotonic"
        for effect, rising in (("positive", True), ("negative", False)):
            if isotonic_regression(profile, increasing=rising).x.var() >= 0.9 * profile.var():
                expected = effect
        assert Segments([0, *np.cumsum(widths)], list(levels)).effect == expected
        seen.add(expected)
    assert len(seen) == 3


@pytest.mark.parametrize(("change", "effect"), [(-1, "positive"), (1, "non-monotonic")])
@pytest.mark.parametrize("size", [1e-12, 1e-3])
def test_the_effect_turns_where_a_reversal_costs_a_tenth(change, effect, size):
    # For the levels 0, 1 + d and 1 - d that is where 2 d^2 = (2 / 3 + 2 d^2) / 10.
    d = 27**-0.5 + change * size
    assert Segments([0, 1, 2, 3], [0, 1 + d, 1 - d]).effect == effect


@pytest.mark.parametrize("scale", [1, 0.1, 3e-300, 0])
def test_the_entropic_score_is_that_of_numpys_histogram(scale):
    rng = np.random.default_rng(0)
    for bins in (3, 5, 10):
        pairs = rng.integers(0, 31, size=(2, 30 * bins)) * scale  # many lie on a cell's edge
        shares = [
            np.histogram2d(*part, bins)[0] / part.shape[1] for part in np.split(pairs, [60], 1)
        ]
        expected = -sum(np.log((share**2).sum()) for share in shares) / (2 * np.log(bins**2))
        assert entropic_score(pairs, Segments([0, 2, bins], [0, 1])) == pytest.approx(expected)
