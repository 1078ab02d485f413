"""What the score test costs, in the units of Cost and in seconds."""

import time

import numpy as np

from trim_fast._methods.columns import Rows
from trim_fast._methods.interface import Cost, Method
from trim_fast._methods.rows import Places, queries_of, ranked_on_edges
from trim_fast._methods.score.batches import Batches
from trim_fast._methods.score.columns import strengths
from trim_fast._methods.score.doubts import use_factors
from trim_fast._methods.score.scan import keep_threshold, tail_threshold
from trim_fast._methods.score.steps import fill_every_column
from trim_fast._methods.tally import Tally
from trim_fast._study import Block, Study

# For one sample of a triple.
_SCREENED, _POOLED, _EXACT, _WITH_TAIL, _EVERY_COLUMN = 0.02, 0.02, 0.1, 0.2, 30
_TIMED_WORK, _TIMED_SHARE = 10_000_000, 0.01
_TIMED_SAMPLES, _TIMED_RUNS = 1_000_000, 8  # of the significant triples


def cost(study: Study, block: Block) -> Cost:
    candidates = study.candidates
    tests = study.test_count * block.size / study.whole.size
    held = min(1.0, 2 * max(keep_threshold(study), tail_threshold(study)))
    term = _WITH_TAIL if held == 1 else _SCREENED if len(candidates.nodes) else _EXACT
    term, fit, refit = study.variables.score_work(max(term, study.dependence.term_work))
    if candidates.is_listed:
        term, held = term + _EVERY_COLUMN * keep_threshold(study), 1
    pairs = tests * candidates.pair_count(block.edges) / len(block.edges)
    if candidates.pool_names:
        term += pairs / tests * study.variables.score_work(_POOLED).term
    ends = min(2 * pairs / len(block.regulators), len(candidates.ends(block.edges)))
    work = tests * term + len(block.regulators) * ends * fit
    return Cost(work * study.n_samples, tests * held, ends * refit * study.n_samples)


def thread_seconds(method: Method, study: Study) -> float:
    """From a small part of the work: a few regulators, or the last edges of one."""
    whole, work = study.whole, cost(study, study.whole).work
    regulators = len(whole.regulators) * min(_TIMED_SHARE, _TIMED_WORK / work)
    # Of all pairs, the last ones are those among a few nodes.
    edges = whole.edges[-max(1, int(len(whole.edges) * regulators)) :]
    sample = Block(whole.regulators[: max(1, int(regulators))], edges)
    study.score_test(1)  # prepares the variables
    start = time.perf_counter()
    method.run_chunk(study, sample, 1)
    return (time.perf_counter() - start) * work / cost(study, sample).work


def forecast(work: Batches, rows: Rows, tally: Tally) -> tuple[int, float]:
    """About how many of the significant rows the later steps will keep, and in how many seconds."""
    settings = work.study.settings
    low_q = tally.q(rows["p_score"]) <= (settings.fdr or 1)
    at, rank = ranked_on_edges(rows, strengths(rows), step=1)
    hits = int((low_q[at] & (rank < settings.top)).sum())
    return hits, _later_seconds(work, rows, tally, np.flatnonzero(low_q), hits)


def _later_seconds(work: Batches, rows: Rows, tally: Tally, low: Places, hits: int) -> float:
    """From timing a few runs of neighbours in ``low``, which share regulators as all do."""
    study, threads = work.study, work.threads
    length = max(threads, int(_TIMED_SAMPLES / _TIMED_RUNS / work.samples_of_triple))
    if len(low) < 4 * _TIMED_RUNS * length:
        return 0
    starts = np.linspace(0, len(low) - length, _TIMED_RUNS).astype(int)
    some = rows[low[(starts[:, None] + np.arange(length)).ravel()]]
    retest, undoubted = 0.0, 1.0
    if use_factors(study, rows, tally):
        test, start = study.score_test_given_factors(threads), time.perf_counter()
        p = test.test(queries_of(some), threads)["p_score"]
        retest = time.perf_counter() - start
        undoubted = float(np.mean(p <= study.settings.threshold))
    start = time.perf_counter()
    fill_every_column(work, some)
    # Beyond the hits, only the undoubted get curves and a search for bystanders.
    checked = hits + undoubted * (len(low) - hits)
    return (retest * len(rows) + (time.perf_counter() - start) * checked) / len(some)
