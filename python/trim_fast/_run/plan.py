"""Cuts a study into chunks of a few seconds, and estimates what the whole will cost."""

import math
import time
from dataclasses import dataclass

import numpy as np

from trim_fast import _core
from trim_fast._methods.rows import blank_rows
from trim_fast._methods.trim.scan import scan
from trim_fast._study import Study

CHUNK_SAMPLES = 120_000_000  # samples dealt into bins
CHUNK_TRIPLES = 200_000
_STORED_ROW_BYTES = 100  # in triples.parquet, which is written while the chunks still exist


@dataclass(frozen=True)
class Plan:
    """Depends on the study alone, so every process that has the study makes the same one."""

    study: Study
    draws: float  # the work in null draws, if few triples are significant
    edges_per_chunk: int

    @classmethod
    def of(cls, study: Study) -> "Plan":
        settings, candidates = study.settings, study.candidates
        triples, edges = candidates.count, candidates.edge_count
        # A triple with p-value p stops after about ENOUGH_EXCEEDANCES / p draws.
        enough = 1.5 * _core.ENOUGH_EXCEEDANCES
        doublings = math.log(max(1, settings.n_null / _core.LEAST_DRAWS))
        own_null = min(settings.n_null, _core.LEAST_DRAWS + enough * doublings)
        shared_null = min(settings.n_null, _core.LEAST_DRAWS + 2 * enough * triples / edges)
        gapped = sum(bool(np.isnan(row).any()) for row in study.values) / len(study.names)
        alone = 1.0 if settings.null == "shift" else gapped
        surrogates = own_null if candidates.is_listed else settings.level * settings.n_null
        draws = triples * (2 + alone * own_null + surrogates) + (1 - alone) * edges * shared_null
        share = min(CHUNK_SAMPLES / (draws * study.n_samples), CHUNK_TRIPLES / triples)
        return cls(study, draws, max(1, int(edges * share)))

    def __len__(self) -> int:
        return math.ceil(self.study.candidates.edge_count / self.edges_per_chunk)

    def edges(self, chunk: int) -> range:
        stop = min((chunk + 1) * self.edges_per_chunk, self.study.candidates.edge_count)
        return range(chunk * self.edges_per_chunk, stop)

    def is_brief(self, share: float) -> bool:
        """Whether this share of the work is too little to be worth an estimate."""
        samples = share * self.draws * self.study.n_samples
        return share * len(self) < 2 and samples < 2 * CHUNK_SAMPLES

    def thread_seconds(self) -> float:
        """For all chunks on one thread, from timing a few draws here."""
        candidates = self.study.candidates
        on_edges = (candidates.triples(edge, edge + 1) for edge in range(candidates.edge_count))
        triple = next(triples[:1] for triples in on_edges if len(triples))
        draws = range(max(4, 300_000 // self.study.n_samples))
        self.study.dataset(1)
        start = time.perf_counter()
        outcomes, _ = scan(self.study, triple, draws, 1, stop_early=False)
        return (time.perf_counter() - start) / max(1, int(outcomes["draws"][0])) * self.draws

    def disk_bytes(self) -> float:
        settings = self.study.settings
        stored = self.study.candidates.count * (1 if settings.keep == "all" else 2 * settings.level)
        return stored * (blank_rows(0, settings).itemsize + _STORED_ROW_BYTES)
