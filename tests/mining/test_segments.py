from itertools import product

import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from sklearn.tree import DecisionTreeRegressor

from trim_fast._methods.segments import Segments, segment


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
