"""Asks the core about many triples, a batch of regulators at a time, and tells how far it is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trim_fast._methods.columns import Rows
from trim_fast._methods.interface import Report
from trim_fast._study import Indices, Study

_BATCH_SAMPLES = 30_000_000


@dataclass(frozen=True)
class Batches:
    study: Study
    threads: int
    report: Report = lambda doing, done, total: None

    @cached_property
    def samples_of_triple(self) -> float:
        """On average. Those of a pool count once for each of its edges."""
        edges = self.study.whole.edges
        return self.study.n_samples * self.study.candidates.pair_count(edges) / len(edges)

    def run(self, doing: str, ask: Callable[..., Rows], queries: Indices, *more: Indices) -> Rows:
        """``ask`` takes a part of the queries, and the same part of any further arrays."""
        order = np.lexsort((queries[:, 3], queries[:, 2]))  # a regulator's triples share its fits
        count = min(
            max(len(order), 1), 1 + int(len(order) * self.samples_of_triple / _BATCH_SAMPLES)
        )
        parts, done = [], 0
        for at in np.array_split(order, count):
            if len(at):
                self.report(doing, done, len(order))
            parts.append(ask(queries[at], *(array[at] for array in more)))
            done += len(at)
        found = np.empty(len(order), parts[0].dtype)
        found[order] = np.concatenate(parts)
        return found
