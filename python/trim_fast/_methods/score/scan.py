"""The first step, for a block of regulators and edges."""

import numpy as np

from trim_fast._methods.interface import Method
from trim_fast._methods.rows import Chunk, triples_of
from trim_fast._methods.score.columns import rows_of
from trim_fast._methods.tally import Tally
from trim_fast._study import Block, Indices, Study

_EXACT_TESTS = 5_000_000  # up to this many, the tally holds every p-value
_LEAST_TAIL = 0.001


def tail_threshold(study: Study) -> float:
    """The p-values up to this are tallied one by one; the others are only counted."""
    return 1.0 if study.test_count <= _EXACT_TESTS else max(study.settings.threshold, _LEAST_TAIL)


def keep_threshold(study: Study) -> float:
    return 1.0 if study.settings.keep == "all" else study.settings.threshold


def scan(method: Method, study: Study, block: Block, threads: int) -> Chunk:
    """The rows are ordered by z, lag, x and y."""
    candidates, edges = study.candidates, block.edges
    z, lag = np.divmod(np.array(block.regulators, np.int32), len(study.lags))
    regulators = np.column_stack([z, study.lags[lag]])
    core, keep, tail = study.score_test(threads), keep_threshold(study), tail_threshold(study)
    if candidates.is_listed:
        outcomes = core.test(
            _queries(candidates.triples(edges.start, edges.stop), regulators), threads
        )
        p, skipped = outcomes["p_score"], outcomes[outcomes["obstacle"] != 0]
        stored, tallied, tested = outcomes[p <= keep], p[p <= tail], len(p) - len(skipped)
        counts = np.ones(len(skipped), np.uint64)
    else:
        first = candidates.first_ends(edges)
        pairs = (
            candidates.nodes[first.start :],
            len(first),
            candidates.edges[edges.start : edges.stop],
        )
        found = core.scan(regulators, *pairs, candidates.barred(z), keep, tail, threads)
        stored, tallied, tested = found.stored, found.tail, found.tested
        skipped, counts = found.first_skipped, found.skipped
    tally = Tally.of(tallied, tested - len(tallied))
    skips = np.column_stack([skipped["z"], skipped["lag"], counts.astype(np.int64)])
    return Chunk(rows_of(stored, method), tally, triples_of(skipped[:8]), skips)


def _queries(triples: Indices, regulators: Indices) -> Indices:
    """For each z and lag in turn, the queries of the triples that have this z."""
    z, lag = regulators.T
    triples = triples[(triples[:, 2] >= z[0]) & (triples[:, 2] <= z[-1])]
    triples = triples[np.argsort(triples[:, 2], kind="stable")]
    first = np.searchsorted(triples[:, 2], z)
    sizes = np.searchsorted(triples[:, 2], z, side="right") - first
    places = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    return np.column_stack([triples[places], np.repeat(lag, sizes)])
