"""The first step, for a range of units. A unit is one regulator at one lag."""

import numpy as np
from numpy.typing import NDArray

from trim_fast._methods.rows import Chunk, Rows, triples_of
from trim_fast._methods.score.columns import rows_of
from trim_fast._methods.score.core import core_of, tried_lags
from trim_fast._methods.tally import Tally
from trim_fast._study import Study
from trim_fast._study.candidates import Indices

_EXACT_TESTS = 5_000_000  # up to this many, the tally holds every p-value
_LEAST_TAIL = 0.001


def unit_count(study: Study) -> int:
    return len(_regulators(study)) * len(tried_lags(study))


def tail_threshold(study: Study) -> float:
    """The p-values up to this are tallied one by one; the others are only counted."""
    return 1.0 if study.test_count <= _EXACT_TESTS else max(study.settings.threshold, _LEAST_TAIL)


def keep_threshold(study: Study) -> float:
    return 1.0 if study.settings.keep == "all" else study.settings.threshold


def scan(study: Study, units: range, threads: int) -> Chunk:
    """The rows are ordered by z, lag, x and y."""
    lags, candidates = tried_lags(study), study.candidates
    which, lag = np.divmod(np.arange(units.start, units.stop), len(lags))
    regulators = np.column_stack([_regulators(study)[which], lags[lag]])
    core, keep, tail = core_of(study, threads), keep_threshold(study), tail_threshold(study)
    if candidates.is_listed:
        outcomes = core.test(_listed(study, regulators), threads)
        p, skipped = outcomes["p_score"], outcomes[outcomes["obstacle"] != 0]
        stored, tallied, tested = outcomes[p <= keep], p[p <= tail], len(p) - len(skipped)
        counts = np.ones(len(skipped), np.uint64)
    else:
        barred = _too_near(study, regulators[:, 0])
        nodes = candidates.nodes
        found = core.scan(
            regulators, nodes, len(nodes), candidates.edges, barred, keep, tail, threads
        )
        stored, tallied, tested = found.stored, found.tail, found.tested
        counts, skipped = found.skipped, found.first_skipped
    rows: Rows = rows_of(stored, study.settings)
    tally = Tally.of(tallied, tested - len(tallied))
    skips = np.column_stack([skipped["z"], skipped["lag"], counts.astype(np.int64)])
    return Chunk(rows, tally, triples_of(skipped[:8]), skips)


def _regulators(study: Study) -> Indices:
    candidates = study.candidates
    given = candidates.listed[:, 2] if candidates.is_listed else candidates.regulators
    return study.cached("score regulators", lambda: np.unique(given))


def _listed(study: Study, regulators: Indices) -> Indices:
    def by_regulator() -> Indices:
        listed = study.candidates.listed
        triples = np.column_stack([np.sort(listed[:, :2]), listed[:, 2]])
        return np.asfortranarray(triples[np.lexsort(triples[:, [1, 0, 2]].T)])

    triples = study.cached("score list", by_regulator)
    first = np.searchsorted(triples[:, 2], regulators[:, 0])
    sizes = np.searchsorted(triples[:, 2], regulators[:, 0], side="right") - first
    places = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    return np.column_stack([triples[places], np.repeat(regulators[:, 1], sizes)])


def _too_near(study: Study, regulators: Indices) -> NDArray[np.uint8]:
    """For each regulator, a flag for each variable whose edges it may not regulate."""
    near, known = study.candidates.near, study.candidates.regulators
    if not near.size:
        return near
    order = np.argsort(known)
    byte, bit = np.divmod(order[np.searchsorted(known[order], regulators)], 8)
    return np.asarray(near[:, byte] >> (7 - bit).astype(np.uint8) & 1).T
