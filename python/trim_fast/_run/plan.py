"""Cuts a study into chunks of a few seconds, and estimates what the whole will cost."""

import math
from dataclasses import dataclass

from trim_fast._methods import method_for
from trim_fast._methods.interface import Cost
from trim_fast._methods.rows import Chunk
from trim_fast._study import Study

CHUNK_SAMPLES = 120_000_000  # of work, as Cost counts it
CHUNK_TRIPLES = 200_000
_STORED_ROW_BYTES = 100  # in triples.parquet, which is written while the chunks still exist


def run_chunk(study: Study, units: range, threads: int) -> Chunk:
    """What local runs, Dask workers and shards all call."""
    return method_for(study.settings).run_chunk(study, units, threads)


@dataclass(frozen=True)
class Plan:
    """Depends on the study alone, so every process that has the study makes the same one."""

    study: Study
    cost: Cost
    units_per_chunk: int

    @classmethod
    def of(cls, study: Study) -> "Plan":
        cost = method_for(study.settings).cost(study)
        share = min(CHUNK_SAMPLES / cost.work, CHUNK_TRIPLES / cost.held)
        return cls(study, cost, max(1, int(cost.units * share)))

    def __len__(self) -> int:
        return math.ceil(self.cost.units / self.units_per_chunk)

    def units(self, chunk: int) -> range:
        start = chunk * self.units_per_chunk
        return range(start, min(start + self.units_per_chunk, self.cost.units))

    def is_brief(self, share: float) -> bool:
        """Whether this share of the work is too little to be worth an estimate."""
        return share * len(self) < 2 and share * self.cost.work < 2 * CHUNK_SAMPLES

    def thread_seconds(self) -> float:
        return method_for(self.study.settings).thread_seconds(self.study)

    def disk_bytes(self) -> float:
        settings = self.study.settings
        stored = self.study.test_count * (1 if settings.keep == "all" else 2 * settings.threshold)
        return stored * (method_for(settings).blank_rows(0).itemsize + _STORED_ROW_BYTES)
