"""The result of a run, in memory or in its folder."""

import html
import os
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trim_fast._base.errors import InputError, emit, option
from trim_fast._base.files import replacing
from trim_fast._methods.rows import best_first
from trim_fast._methods.trim.fdr import Tally
from trim_fast._methods.trim.triple import Triple
from trim_fast._model import TriadicNetwork
from trim_fast._results.files import (
    Record,
    StoredTriples,
    read_record,
    write_summary_files,
    write_triples,
)
from trim_fast._results.folder import REPORT, TRIPLES, WHOLE_RUN, Folder
from trim_fast._results.graph import hits_graph
from trim_fast._results.summary import summary

if TYPE_CHECKING:
    import networkx as nx

_EAGER_ROWS = 5_000_000  # a larger table stays on disk until it is asked for


class Result:
    """What ``mine`` and ``load`` return."""

    __module__ = "trim_fast"

    def __init__(
        self,
        record: Record,
        source: pa.Table | StoredTriples,
        examine: Callable[[dict[str, Any]], Triple] | None = None,
    ) -> None:
        self._record = record
        self._source = source
        self._examine = examine  # takes a row; only a fresh result has the data for it

    @cached_property
    def triples(self) -> pd.DataFrame:
        """Every stored triple."""
        return _frame(pa.concat_tables(self._tables()))

    @cached_property
    def hits(self) -> pd.DataFrame:
        """The triples that passed every stage, best first."""
        return self._fresh_hits()

    @property
    def settings(self) -> dict[str, Any]:
        """The settings, with the null, the level and what is kept as they were chosen."""
        return dict(self._record["settings"])

    @property
    def counts(self) -> dict[str, int]:
        """The number of triples after each stage."""
        return dict(self._record["counts"])

    @property
    def notes(self) -> list[str]:
        """How the inputs were read, and what was chosen."""
        return list(self._record["notes"])

    @property
    def warnings(self) -> list[str]:
        """What may change how the result should be read."""
        return list(self._record["warnings"])

    def save(
        self, out: str | os.PathLike[str], *, overwrite: bool = False, report: bool = True
    ) -> None:
        """Write the result to a folder, from which ``load`` reads it."""
        folder = Folder(out)
        with folder.claim(WHOLE_RUN, overwrite):
            if folder.has_unfinished_run:
                if not overwrite:
                    raise InputError(
                        f"{folder.path} holds an unfinished run. Choose another folder, or "
                        f"discard that run with {option('overwrite')}."
                    )
                folder.discard_unfinished_run((WHOLE_RUN,))
            with folder.publishing() as staged:
                write_triples(staged, self._tables(), self._record["fingerprint"])
                write_summary_files(staged, self._record, self._fresh_hits())
        if report:
            emit(self._write_report(folder.path))

    def to_networkx(self) -> "nx.DiGraph[str]":
        """The hits as a graph, with one node for each regulated edge."""
        return hits_graph(self.hits)

    def __repr__(self) -> str:
        return summary(self._record, self.hits, notes=False)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def _fresh_hits(self) -> pd.DataFrame:
        """The hits as stored, whatever the user has done to ``hits``."""
        return best_first(self._where(pc.field("hit")), self.settings["statistic"])

    def _tables(self, columns: list[str] | None = None) -> Iterator[pa.Table]:
        if isinstance(self._source, StoredTriples):
            return self._source.tables(columns)
        return iter([self._source if columns is None else self._source.select(columns)])

    def _where(self, condition: pc.Expression) -> pd.DataFrame:
        return _frame(pa.concat_tables(table.filter(condition) for table in self._tables()))

    def _stored_p_values(self) -> Tally:
        """With keep="significant" these are only the smallest of ``counts["tested"]``."""
        columns = self._tables([f"p_{self.settings['statistic']}"])
        tallies = (Tally.of(table.column(0).to_numpy()) for table in columns)
        return sum(tallies, start=next(tallies))

    def _load_if_small(self) -> "Result":
        """So that the result outlives its folder."""
        if self.counts["stored"] <= _EAGER_ROWS:
            self._source = pa.concat_tables(self._tables())
        return self

    def _write_report(self, folder: Path, planted: TriadicNetwork | None = None) -> list[str]:
        """Returns a warning instead of failing: the results are already safe."""
        failures: list[str] = []
        try:
            from trim_fast._report import render

            with replacing(folder / REPORT) as path:
                path.write_text(render(self, planted, failures=failures), encoding="utf-8")
        except Exception as error:
            return [f"The results are saved, but {REPORT} could not be made: {error!r}."]
        if failures:
            return [f"The results are saved, but {REPORT} lacks figures: {failures[0]}."]
        return []


def _frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas()
    return frame


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result from the folder that it was saved to."""
    folder = Folder(path)
    record = read_record(folder)
    if folder.has_unfinished_run:
        emit([f"{folder.path} also holds an unfinished run; this is the result from before it."])
    stored = StoredTriples((folder.path / TRIPLES).absolute(), record["fingerprint"])
    return Result(record, stored)._load_if_small()
