"""Joins the chunks of a run: q-values over the whole, the hits, and the record of the run."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd
import pyarrow as pa

from trim_fast._base.errors import listing
from trim_fast._base.runtime import __version__
from trim_fast._methods.rows import Rows, Step, best_first, blank_rows, to_table, triples_of
from trim_fast._methods.trim.fdr import Tally, refine
from trim_fast._methods.trim.pipeline import Chunk
from trim_fast._results.files import FORMAT_VERSION, Record
from trim_fast._study import Study

_LOW_Q = 0.05
_ROW_GROUP = 20_000


class Assembly:
    """Reads the chunks twice, one at a time. ``record`` and ``hits`` follow ``tables``."""

    def __init__(self, study: Study, chunks: Callable[[], Iterable[Chunk]], threads: int) -> None:
        self._study, self._chunks = study, chunks
        self._p = f"p_{study.settings.statistic}"
        self._tally = Tally.of(np.empty(0))
        self._skipped: list[list[int]] = []
        self._steps = np.zeros(len(Step), np.int64)
        self._hits = [blank_rows(0, study.settings)]
        self._refined = None

        significant = []
        for chunk in chunks():
            self._tally += chunk.tally
            self._skipped = (self._skipped + chunk.skipped.tolist())[:8]
            if study.settings.fdr is not None:
                significant.append(chunk.rows[chunk.rows["step"] >= Step.SIGNIFICANT])
        if study.settings.fdr is not None:
            self._refined = np.concatenate(significant)
            self._tally = refine(study, self._refined, self._tally, study.settings.fdr, threads)

    def tables(self) -> Iterator[pa.Table]:
        study = self._study
        parts = self._completed_chunks()
        for rows in [self._as_listed(parts)] if study.candidates.is_listed else _gathered(parts):
            self._steps += np.bincount(rows["step"], minlength=len(Step))
            if rows["hit"].any():
                self._hits.append(rows[rows["hit"]])
            yield to_table(rows, study.names, study.settings)

    def hits(self) -> pd.DataFrame:
        study = self._study
        table = to_table(np.concatenate(self._hits), study.names, study.settings)
        return best_first(table.to_pandas(), study.settings.statistic)

    def record(self, hits: pd.DataFrame) -> Record:
        study, tested = self._study, self._tally.total
        passed = np.cumsum(self._steps[::-1])[::-1].tolist()
        skipped = study.candidates.count - tested
        warnings = list(study.warnings)
        if skipped:
            examples = listing(" ".join(study.names[i] for i in triple) for triple in self._skipped)
            warnings.append(
                f"Skipped for too few complete samples ({skipped:,} triples), such as {examples}."
            )
        low_q = study.settings.fdr or _LOW_Q
        return {
            "format_version": FORMAT_VERSION,
            "trim_fast_version": __version__,
            "fingerprint": study.fingerprint,
            "settings": asdict(study.settings),
            "inputs": study.inputs,
            "counts": {
                "samples": study.n_samples,
                "variables": len(study.names),
                "edges": study.candidates.edge_count,
                "skipped": skipped,
                "tested": tested,
                **{step.name.lower(): passed[step] for step in Step if step > Step.TESTED},
                "hits": len(hits),
                "hits_with_low_q": int((hits["q"] <= low_q).sum()),
                "bystanders": int(hits["explained_by"].notna().sum()),
                "stored": passed[Step.TESTED],
            },
            "low_q": low_q,
            "smallest_q": float(self._tally.q(self._tally.values[:1])[0]) if tested else None,
            "notes": study.notes,
            "warnings": warnings,
        }

    def _completed_chunks(self) -> Iterator[Rows]:
        settings, used = self._study.settings, 0
        for chunk in self._chunks():
            rows = chunk.rows.copy()
            if self._refined is not None:
                at = np.flatnonzero(rows["step"] >= Step.SIGNIFICANT)
                rows[at] = self._refined[used : used + len(at)]
                used += len(at)
                rows["step"][~settings.passes(rows[self._p], rows["n"])] = Step.TESTED
                if settings.keep == "significant":
                    rows = rows[rows["step"] >= Step.SIGNIFICANT]
            rows["q"] = self._tally.q(rows[self._p])
            rows["hit"] = (rows["step"] == Step.ENTROPY) & (rows["q"] <= (settings.fdr or np.inf))
            _keep_explanations_among_hits(rows)
            yield rows

    def _as_listed(self, parts: Iterable[Rows]) -> Rows:
        """In the order of the user's list, with x and y as they stand there."""
        candidates = self._study.candidates
        rows = np.concatenate([blank_rows(0, self._study.settings), *parts])
        positions = candidates.list_positions(triples_of(rows))
        rows["x"], rows["y"] = candidates.listed[positions, :2].T
        return rows[np.argsort(positions)]


def _keep_explanations_among_hits(rows: Rows) -> None:
    """The q-value can remove either side of an explanation."""
    hits = set(map(tuple, triples_of(rows[rows["hit"]]).tolist()))
    for number in np.flatnonzero(rows["explained_by"] >= 0):
        row = rows[number]
        if not row["hit"] or (row["x"], row["y"], row["explained_by"]) not in hits:
            row["explained_by"] = -1


def _gathered(parts: Iterable[Rows]) -> Iterator[Rows]:
    """Joins small parts, as a Parquet file with thousands of tiny row groups is slow to use."""
    waiting: list[Rows] = []
    count = 0
    for rows in parts:
        if len(rows) or not waiting:
            waiting.append(rows)
        count += len(rows)
        if count >= _ROW_GROUP:
            yield waiting[0] if len(waiting) == 1 else np.concatenate(waiting)
            waiting, count = [], 0
    if waiting:
        yield np.concatenate(waiting)
