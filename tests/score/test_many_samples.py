"""With many samples, Z's effect on levels and spreads must still not pass for a modulation."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from scipy import special, stats

from many_cases import (
    DESIGNS,
    changing,
    counted,
    in_batches,
    moved,
    moved_counts,
    moved_series,
    remembering,
)
from score_cases import side_by_side
from synthetic import correlated


def outcomes(x, y, z, **options):
    core, triples = side_by_side(x, y, z, **options)
    return core.test(triples, 1)


def scatter(found):
    """The root mean square of the z-scores, which is 1 if they have no bias."""
    return np.sqrt(np.nanmean(np.square([found["trend"], found["bend"]])))


def scores(values):
    return special.ndtri(stats.rankdata(values) / (len(values) + 1))


def sliced(values, z, cuts):
    """By dense algebra, for a Z with no ties. Also the number of slices that were steep."""
    found, steep = np.empty(len(z)), 0
    for start, end in pairwise(cuts):
        part = np.argsort(z)[start:end]
        line = np.column_stack([np.ones(len(part)), scores(z)[part]])
        remove = np.eye(len(part)) - line @ np.linalg.pinv(line)
        own = scores(values[part])
        if len(part) < 40:
            own = scores(values)[part]
        elif np.corrcoef(own, line[:, 1])[0, 1] ** 2 >= 0.1:
            own, steep = scores(remove @ scores(values)[part]), steep + 1
        found[part] = stats.zscore(remove @ own)
    return found, steep


@pytest.mark.parametrize(
    ("move", "is_steep"), [("step in both", False), ("steep line in level", True)]
)
def test_the_numbers_of_a_sliced_triple(move, is_steep):
    n, cuts = 2000, [0, 25, 50, *range(100, 2000, 100), 1950, 1975, 2000]
    x, y, z = moved(move, True, 0.6, 1, n, np.random.default_rng(3))
    (ex, steep), (ey, _) = sliced(x[0], z, cuts), sliced(y[0], z, cuts)
    assert (steep > 0) == is_steep
    r, share = np.mean(ex * ey), (stats.rankdata(z) - 0.5) / n
    terms = ex * ey - r * (ex**2 + ey**2) / 2
    contrasts = np.array([-np.cos(np.pi * share), np.cos(2 * np.pi * share)])
    products = terms * contrasts
    normal = products.sum(1) / np.linalg.norm(products, axis=1)
    assert abs(normal).max() < np.sqrt(3)
    fitted = np.repeat(2 / np.diff(cuts), np.diff(cuts))[np.argsort(np.argsort(z))]
    expected = r, *normal * np.sqrt(1 - contrasts**2 @ fitted / (contrasts**2).sum(1))
    found = outcomes(x, y, z)
    assert [found[name][0] for name in ("r", "trend", "bend")] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize("move", ["step in level", "step in spread", "curve in level"])
def test_levels_and_spreads_are_no_modulation(move, both):
    assert scatter(outcomes(*moved(move, both, 0.7, 30, 30_000, np.random.default_rng(0)))) < 1.3


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_nor_are_they_in_any_design(name):
    n, rng = 20_000, np.random.default_rng(0)
    z, record, options = DESIGNS[name](n, rng)
    x, y, _ = moved("step in both", False, 0.7, 30, n, rng, z)
    assert np.sum(outcomes(record(x), record(y), z, **options)["p_score"] <= 0.01) <= 2


def test_a_large_tie_is_ranked_in_slices_like_the_rest():
    rng = np.random.default_rng(0)
    z = np.maximum(rng.normal(size=50_000), 0)
    assert abs(outcomes(*moved("nothing", True, 0.95, 30, len(z), rng, z))["trend"].mean()) < 0.5


@pytest.mark.slow
def test_a_z_that_is_nearly_always_0_rests_on_small_slices():
    rng = np.random.default_rng(0)
    z = np.append(np.zeros(2070), 1 + rng.random(30))
    found = outcomes(*moved("nothing", True, 0, 4000, len(z), rng, z))
    assert found["trend"].std() < 1.055


def test_a_slow_z_gets_slices_if_x_and_y_are_quick():
    made = moved_series(0, 0.99, 30, 20_000, np.random.default_rng(0))
    assert scatter(outcomes(*made, series=True)) < 1.3


def test_slow_series_keep_their_splines():
    rng = np.random.default_rng(0)
    x, noise = (remembering(0.97, (30, 3000), rng) for _ in range(2))
    z = remembering(0.998, x.shape, rng)
    y = correlated(x, noise, 0.8 * np.sign(z - np.median(z, 1, keepdims=True)))
    assert np.median(outcomes(x, y, z, series=True)["trend"]) > 2.5


def test_a_small_change_is_found():
    make = partial(changing, lambda z: 0.5 + 0.09 * (z > 0), n=3000, rng=np.random.default_rng(0))
    assert np.mean(in_batches(300, 3000, make) <= 0.01) > 0.58


def test_slices_hardly_lower_a_correlation():
    found = outcomes(*moved("step in both", True, 0.7, 50, 3000, np.random.default_rng(0)))
    assert found["r"].mean() == pytest.approx(0.7, abs=0.012)


def test_a_copy_of_z_or_of_x_is_no_evidence():
    x, y, z = moved("nothing", True, 0.5, 1, 3000, np.random.default_rng(0))
    assert outcomes(x, np.exp(x), z)["p_score"] == 1
    assert outcomes(np.exp(z)[None], y, z)["p_score"] == 1


def test_levels_of_one_or_two_samples():
    x, y, _ = moved("nothing", True, 0.5, 20, 2500, np.random.default_rng(0))
    z = np.r_[0, 1, 1, 2 + np.arange(2497) % 2].astype(float)
    found = outcomes(x, y, z, condition=True, levels=4)
    assert found["p_score"].min() > 0.001
    assert found["r"].mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("move", "both"), [("step in mean", True), ("step in dispersion", False)])
def test_nor_are_the_means_and_dispersions_of_counts(move, both):
    found = counted(*moved_counts(move, both, 0.6, 5, 20, 50_000, np.random.default_rng(0)))
    assert scatter(found) < 1.3
    assert found["r"].mean() == pytest.approx(0.6, abs=0.01)


def test_counts_give_the_same_bits_alone_and_together():
    x, y, z, depth = moved_counts(
        "step in dispersion", True, 0.6, 5, 3, 6000, np.random.default_rng(0)
    )
    together, alone = counted(x, y, z, depth), counted(x[2:], y[2:], z, depth)
    assert together["trend"][2] == alone["trend"][0]


def test_a_level_may_have_a_dispersion_of_its_own():
    rng = np.random.default_rng(0)
    z = np.digitize(rng.random(30_000), [0.8, 0.95]).astype(float)
    made = moved_counts("step in dispersion", False, 0.6, 5, 20, len(z), rng, z)
    assert np.sum(counted(*made, levels=3)["p_score"] <= 0.01) <= 1


def test_a_batchs_dispersion_is_not_blamed_on_z():
    rng = np.random.default_rng(0)
    batch = (rng.random(30_000) < 0.6).astype(float)
    x, y, _, depth = moved_counts(
        "curve in dispersion", False, 0.6, 5, 20, 30_000, rng, 8 * batch - 4
    )
    z = 1.5 * batch + rng.normal(size=len(batch))
    assert scatter(counted(x, y, z, depth, covariates=[batch, 1 - batch])) < 1.3
