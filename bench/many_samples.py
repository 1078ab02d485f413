"""The score test and the count model with many samples: false positives, power and cost."""

from functools import partial

import numpy as np

from common import best_times, main
from many_cases import (
    BLURRED,
    DESIGNS,
    MOVES,
    RATES,
    changing,
    counted,
    in_batches,
    moved,
    moved_counts,
    moved_series,
)
from score_cases import compiled, side_by_side
from synthetic import correlated

SEED = 100  # and on; the thresholds were chosen on smaller ones


def percent(p):
    return 100 * float(np.mean(p <= 0.01))


def _cases(moves):
    for seed, move in enumerate(moves, SEED):
        for both in (True,) if move == "nothing" else (False, True):
            rng = np.random.default_rng([seed, both])
            yield {"Z makes a": move, "of": "both" if both else "X"}, (move, both), rng


def _moved(r, sizes):
    for row, case, rng in _cases(MOVES):
        for n, count in sizes.items():
            p = in_batches(count, n, partial(moved, *case, r, n=n, rng=rng))
            row[f"{count:,} of n = {n:,}"] = percent(p)
        yield row


def null():
    """The % of data sets with p <= 0.01, at a constant correlation of 0.7."""
    return _moved(0.7, {2000: 2000, 30_000: 400})


def null_largest():
    """The same with 200,000 samples."""
    return _moved(0.7, {200_000: 150})


def null_tight():
    """The same at a correlation of 0.9, where a small misfit matters more."""
    return _moved(0.9, {2000: 1000, 30_000: 150})


def designs(count=300, n=20_000):
    """The % of 300 data sets with p <= 0.01, where Z steps level and spread. n = 20,000."""
    for seed, (name, design) in enumerate((DESIGNS | BLURRED).items(), SEED):
        rng, row = np.random.default_rng(seed), {"design": name}
        z, record, options = design(n, rng)
        for both in (False, True):

            def make(size, both=both, rng=rng, z=z, record=record):
                x, y, _ = moved("step in both", both, 0.7, size, n, rng, z)
                return record(x), record(y), z

            row["of both" if both else "of X"] = percent(in_batches(count, n, make, **options))
        yield row


def series(count=300, n=20_000):
    """The same for 300 series, where Z steps X. A sample keeps a share of the one before."""
    rng = np.random.default_rng(SEED)
    for of_ends, of_z in ((0, 0.99), (0.8, 0.8), (0.95, 0.95)):
        make = partial(moved_series, of_ends, of_z, n=n, rng=rng)
        p = in_batches(count, n, make, series=True)
        yield {"X and Y keep": of_ends, "Z keeps": of_z, "%": percent(p)}


def far_tail(n=2000):
    """Null triples of 2,000 samples: how often p is small, over its due."""
    rng, thresholds, ends = np.random.default_rng(SEED), (1e-4, 1e-5), np.arange(60)
    regulators = np.column_stack([60 + np.arange(100), np.zeros(100, int)])
    for name, r in (("Gaussian", 0), ("Gaussian", 0.7), ("t, 4 degrees of freedom", 0.7)):
        tails, total = [], 0
        for _ in range(150):
            values = rng.normal(size=(160, n))
            values[ends] = correlated(rng.normal(size=n), values[ends], np.sqrt(r))
            if name != "Gaussian":
                values[ends] /= np.sqrt(rng.chisquare(4, n))
            found = compiled(values).scan(regulators, ends, len(ends), [], [], 0, thresholds[0], 0)
            tails.append(found.tail)
            total += found.tested
        p = np.concatenate(tails)
        ratios = {f"{a:g}": (p <= a).sum() / total / a for a in thresholds}
        yield {"data": name, "r": r, "triples": total} | ratios


def power(count=4000, n=3000):
    """The % of 4,000 data sets of 3,000 samples with p <= 0.01."""
    for name, along in {
        "0 to 0.12": lambda z: 0.12 * (z > 0),
        "0.5 to 0.59": lambda z: 0.5 + 0.09 * (z > 0),
        "0.7 to 0.76": lambda z: 0.7 + 0.06 * (z > 0),
        "0.9 to 0.922": lambda z: 0.9 + 0.022 * (z > 0),
        "0.3 + 0.05 Z": lambda z: 0.3 + 0.05 * z,
        "0.5, and 0.6 in the middle": lambda z: 0.5 + 0.1 * (abs(z) < 0.52),
    }.items():
        make = partial(changing, along, n=n, rng=np.random.default_rng(SEED))
        yield {"correlation": name, "%": percent(in_batches(count, n, make))}


def attenuation(count=100):
    """The mean r of 100 data sets, less the correlation of their own X and Y."""
    rng = np.random.default_rng(SEED)
    for r in (0.3, 0.7, 0.9):
        row = {"correlation": r}
        for n in (2000, 3000, 30_000):
            x, y, z = moved("nothing", True, r, count, n, rng)
            core, triples = side_by_side(x, y, z)
            own = [np.corrcoef(pair)[0, 1] for pair in zip(x, y, strict=True)]
            row[f"n = {n:,}"] = np.mean(core.test(triples, 1)["r"] - own)
        yield row


def cost():
    """Milliseconds on one thread, for 10 regulators on 100 variables."""
    nodes, regulators = np.arange(100), np.column_stack([100 + np.arange(10), np.zeros(10, int)])
    listed = np.array([(x, x + 50, z, 0) for z in range(100, 110) for x in range(50)])
    for n in (3000, 20_000):
        core = compiled(np.random.default_rng(SEED).normal(size=(110, n)))
        ways = {
            "all pairs": partial(core.scan, regulators, nodes, 100, [], [], 0, 1e-3, 1),
            "one gene's pairs": partial(core.scan, regulators, nodes, 1, [], [], 0, 1e-3, 1),
            "500 listed triples": partial(core.test, listed, 1),
        }
        yield {"n": n} | dict(zip(ways, 1e3 * np.array(best_times(ways.values())), strict=True))


def counts(count=100, n=100_000):
    """The % of 100 data sets of 100,000 cells with p <= 0.01. The rates correlate at 0.6."""
    for row, case, rng in _cases(RATES):
        for mean in (0.5, 5):
            made = (moved_counts(*case, 0.6, mean, 20, n, rng) for _ in range(count // 20))
            p = np.concatenate([counted(*one)["p_score"] for one in made])
            row[f"mean count {mean}"] = percent(p)
        yield row


def fewer_counts():
    """The same for 1,000 data sets of 4,000 cells."""
    return counts(1000, 4000)


if __name__ == "__main__":
    nulls = [null, null_largest, null_tight, designs, series, far_tail]
    main(__doc__, [*nulls, power, attenuation, cost, counts, fewer_counts])
