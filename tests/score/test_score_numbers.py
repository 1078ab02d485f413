"""The score test's numbers, against dense algebra and general-purpose solvers."""

import numpy as np
import pytest
from scipy import interpolate, optimize, special, stats
from sklearn.tree import DecisionTreeRegressor

import trim_fast as tf
from score_cases import compiled, drawn, side_by_side
from trim_fast._methods.segments import entropic_score, segment

pytestmark = pytest.mark.filterwarnings("ignore::trim_fast.InputWarning")


def scores(values):
    return special.ndtri(stats.rankdata(values) / (len(values) + 1))


def splines(values, knots):
    places = np.floor(np.linspace(0, len(values) - 1, knots) + 0.5).astype(int)
    at = np.sort(values)[places]
    return interpolate.BSpline.design_matrix(values, [at[0], *at, at[-1]], 1).toarray()


def hat(*columns):
    design = np.column_stack(columns)
    return design @ np.linalg.pinv(design, rcond=1e-10)


def flipped(terms):
    total, terms = terms.sum() / np.linalg.norm(terms), terms / np.linalg.norm(terms)
    if abs(total) <= np.sqrt(3):
        return total
    t = optimize.brentq(lambda t: terms @ np.tanh(t * terms) - abs(total), 0, 200)
    root = np.sqrt(2 * (t * abs(total) - np.log(np.cosh(t * terms)).sum()))
    z = root + np.log(t * np.linalg.norm(terms / np.cosh(t * terms)) / root) / root
    return np.sign(total) * min(z, abs(total) * (1 + total**2 / 40))


def contrasts(z):
    share = (stats.rankdata(z) - 0.5) / len(z)
    return -np.cos(np.pi * share), np.cos(2 * np.pi * share)


def combined(trend, bend):
    return min(1, 2 * stats.norm.sf(abs(trend)) / 0.75, 2 * stats.norm.sf(abs(bend)) / 0.25)


def residuals(values, z, knots):
    level, spread = hat(splines(z, knots)), hat(splines(z, 3 if len(z) < 1000 else 5))
    left = (values - level @ values) / np.sqrt(np.maximum(1 - np.diag(level), 0.05))
    left /= np.maximum(spread @ abs(left), 0.3 * abs(left).mean())
    return left / np.sqrt(np.mean(left**2))


def one_way(cause, effect, z, knots):
    own, both = hat(splines(z, knots)), hat(splines(z, knots), splines(cause, knots))
    slopes = [(cause - own @ cause) * contrast for contrast in contrasts(z)]
    shrink = np.sqrt(1 - (2 * knots - 1) / len(z))
    return combined(*(shrink * flipped((s - both @ s) * (effect - both @ effect)) for s in slopes))


@pytest.mark.parametrize(("n", "knots"), [(30, 4), (151, 6), (1001, 16)])
@pytest.mark.parametrize("case", ["Z scales the spreads", "0.8 in the middle", "-0.5 to +0.5"])
def test_every_number_of_a_triple(case, n, knots):
    raw = [values[0] for values in drawn(case, 1, n, seed=n)]
    found = tf.examine(*raw, test="score", null="permutation")
    x, y, z = map(scores, raw)
    ex, ey = residuals(x, z, knots), residuals(y, z, knots)
    r = np.mean(ex * ey)
    terms = ex * ey - r * (ex**2 + ey**2) / 2
    trend, bend = (flipped(c * terms) * np.sqrt(1 - knots / n) for c in contrasts(z))
    assert (found.r, found.trend, found.bend) == pytest.approx((r, trend, bend), abs=1e-4)
    assert found.p_score == pytest.approx(combined(trend, bend), rel=1e-3, abs=0)
    additive = max(one_way(x, y, z, knots), one_way(y, x, z, knots))
    assert found.p_additive == pytest.approx(additive, rel=1e-3, abs=0)

    order, starts = np.argsort(z), found.bin_starts
    profile = [np.corrcoef(ex[part], ey[part])[0, 1] for part in np.split(order, starts[1:-1])]
    np.testing.assert_allclose(found.profile, profile, atol=1e-9)
    bins = np.arange(len(profile))[:, None]
    tree = DecisionTreeRegressor(max_leaf_nodes=3).fit(bins, profile, np.diff(starts))
    cuts = np.flatnonzero(np.diff(tree.apply(bins))) + 1
    assert found.intervals["start_bin"].tolist() == [0, *cuts]
    low = order[: starts[cuts[0]]]
    assert found.r_low == pytest.approx(np.corrcoef(ex[low], ey[low])[0, 1])
    assert found.z_low == pytest.approx(np.sort(raw[2])[len(low) - 1 : len(low) + 1].mean())


def test_s_and_the_effect_are_those_of_the_papers_test():
    for seed in range(5):
        raw = [values[0] for values in drawn("0.8 in the middle", 1, 300, seed)]
        found = tf.examine(*raw, test="score")
        segments = segment(found.profile, 2)
        pairs = np.array([scores(found.samples[end]) for end in "xy"])
        assert found.s == pytest.approx(entropic_score(pairs, segments))
        assert found.effect == segments.effect == "non-monotonic"


@pytest.mark.parametrize("splits", [1, 2, 4])
@pytest.mark.parametrize("bins", [3, 6, 15])
def test_the_cores_tree_and_s_are_twins_of_pythons(splits, bins):
    x, y, z = drawn("0.8 in the middle", 20, 300, seed=bins)
    core, triples = side_by_side(x, y, z)
    described, _ = core.describe(triples, [-1] * 20, bins, splits, 1)
    for at, triple in enumerate(triples):
        found = core.profile([triple], -1, bins, splits)
        segments = segment(found["r"], splits)
        assert found["bounds"].tolist() == segments.bounds
        pairs = np.array([scores(x[at]), scores(y[at])])[:, np.argsort(z[at])]
        assert described["s"][at] == pytest.approx(entropic_score(pairs, segments), abs=1e-12)


def test_the_band_covers_the_correlation():
    core = compiled(np.vstack(drawn("constant correlation", 200, 400, 0)))
    bands = [core.profile([[i, 200 + i, 400 + i, 0]], -1, 0, 2) for i in range(200)]
    assert 0.93 < np.mean([(band["low"] < 0.5) & (band["high"] > 0.5) for band in bands]) < 0.975


def test_an_unusual_triple_with_gaps_is_tested_on_its_complete_samples():
    x, y, z = (values[0] for values in drawn("correlation 0 to 0.7", 1, 300, 0))
    x[::7], y[::11], z[::13] = np.nan, np.nan, np.nan
    complete = ~np.isnan(x + y + z)
    gapped, whole = (
        tf.examine(x[rows], y[rows], z[rows], test="score") for rows in (slice(None), complete)
    )
    assert gapped.n == whole.n == complete.sum()
    assert gapped.samples.index.sort_values().tolist() == np.flatnonzero(complete).tolist()
    assert gapped.trend == pytest.approx(whole.trend, rel=0.02)


def test_copies_are_no_evidence():
    x, y, z = (values[0] for values in drawn("constant correlation", 1, 100, 0))
    assert tf.examine(x, np.exp(x), z, test="score").p_score == 1
    assert tf.examine(x, y, np.exp(x), test="score").p_score == 1
