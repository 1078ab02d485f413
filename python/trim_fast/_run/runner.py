"""The routes through a run: in memory, in a folder, as a shard, and merging shards."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from trim_fast._base.errors import InputError
from trim_fast._methods import method_for
from trim_fast._methods.rows import Chunk
from trim_fast._methods.triple import Triple
from trim_fast._results.files import StoredTriples, write_summary_files, write_triples
from trim_fast._results.folder import TRIPLES, WHOLE_RUN, Folder
from trim_fast._results.result import Store
from trim_fast._run import probe
from trim_fast._run.assemble import Assembly
from trim_fast._run.plan import Plan, run_chunk
from trim_fast._run.progress import Progress
from trim_fast._run.shards import done_marker, gather_shards
from trim_fast._run.workspace import Workspace
from trim_fast._study import Study

if TYPE_CHECKING:
    from distributed import Client

Finish = Callable[[Store], object]


@dataclass(frozen=True)
class Runner:
    threads: int
    progress: Progress
    client: "Client | None" = None

    def in_memory(self, study: Study) -> Store:
        plan = Plan.of(study)
        chunks: dict[int, Chunk] = {}
        self._compute(plan, range(len(plan)), chunks.__setitem__, None)
        assembly = self._assembly(study, lambda: (chunks[number] for number in range(len(plan))))
        table = pa.concat_tables(assembly.tables())
        hits = assembly.hits()
        return Store(assembly.record(hits), table, self._examiner(study), hits)

    def in_folder(
        self, study: Study, folder: Folder, overwrite: bool, finish: Finish | None = None
    ) -> Store:
        """Until ``finish`` has returned, the folder stays locked and the run can be continued."""
        plan, workspace = Plan.of(study), Workspace(folder)
        with workspace.working(study, WHOLE_RUN, None, overwrite):
            self._complete(plan, range(len(plan)), workspace)
            return self._publish(plan, [workspace] * len(plan), folder, finish)

    def shard(self, study: Study, folder: Folder, overwrite: bool, index: int, count: int) -> None:
        """Shard ``index`` of ``count``, from 1, takes every count-th chunk."""
        plan, workspace = Plan.of(study), Workspace(folder)
        with workspace.working(study, f"shard-{index}", count, overwrite):
            done_marker(folder, index).unlink(missing_ok=True)
            self._complete(plan, range(index - 1, len(plan), count), workspace)
            done_marker(folder, index).touch()

    def merge(
        self, sources: Sequence[Folder], out: Folder, overwrite: bool, finish: Finish | None = None
    ) -> Store:
        plan, workspaces = gather_shards(sources)
        with out.claim(WHOLE_RUN, overwrite, plan.study.fingerprint):
            out.check_idle((WHOLE_RUN,))
            if out.has_unfinished_run and not any(out.path.samefile(s.path) for s in sources):
                raise InputError(f"{out.path} holds an unfinished run. Choose another --out.")
            return self._publish(plan, workspaces, out, finish)

    def _complete(self, plan: Plan, numbers: Sequence[int], workspace: Workspace) -> None:
        missing = [number for number in numbers if workspace.chunk(plan, number) is None]
        if done := len(numbers) - len(missing):
            self.progress.say(f"Resuming: {done:,} of {len(numbers):,} chunks are done.")
        self._compute(plan, missing, partial(workspace.save, plan), workspace.folder)

    def _compute(
        self,
        plan: Plan,
        numbers: Sequence[int],
        keep: Callable[[int, Chunk], None],
        folder: Folder | None,
    ) -> None:
        chunks: Generator[tuple[int, Chunk], None, None]
        if self.client is None:
            threads = self.threads
            chunks = ((n, run_chunk(plan.study, plan.units(n), threads)) for n in numbers)
        else:
            from trim_fast._run.cluster import cluster_threads, compute_on_cluster

            threads = cluster_threads(self.client)
            if threads == 0 and numbers:
                self.progress.say("Waiting for Dask workers.")
            chunks = compute_on_cluster(plan, numbers, self.client)
        self.progress.estimate(plan, len(numbers) / len(plan), max(1, threads), folder)
        with closing(chunks), self.progress.bar(plan, numbers) as advance:
            for number, chunk in chunks:
                keep(number, chunk)
                advance(number)

    def _assembly(self, study: Study, chunks: Callable[[], Iterator[Chunk]]) -> Assembly:
        doing, long = method_for(study.settings).concluding(study) or ("Computing q-values", False)
        if long:
            self.progress.say(f"{doing}. This can be long if the triples are few and strong.")
        with self.progress.status(doing):
            return Assembly(study, chunks, self.threads)

    def _publish(
        self, plan: Plan, workspaces: Sequence[Workspace], out: Folder, finish: Finish | None
    ) -> Store:
        """``workspaces`` says where each chunk is."""

        def chunks() -> Iterator[Chunk]:
            for number, workspace in enumerate(workspaces):
                if (chunk := workspace.chunk(plan, number)) is None:
                    raise InputError(
                        f"Chunk {number} in {workspace.folder.work} was damaged during the run. "
                        "Repeat the command to recompute it."
                    )
                yield chunk

        study = plan.study
        assembly = self._assembly(study, chunks)
        with self.progress.status("Saving"), out.publishing(study.fingerprint) as staged:
            write_triples(staged, assembly.tables(), study.fingerprint)
            hits = assembly.hits()
            record = assembly.record(hits)
            write_summary_files(staged, record, hits)
        stored = StoredTriples((out.path / TRIPLES).absolute(), study.fingerprint)
        store = Store(record, stored, self._examiner(study), hits)
        if finish is not None:
            finish(store)
        return store

    def _examiner(self, study: Study) -> Callable[[dict[str, Any]], Triple | None]:
        return partial(probe.examine, study, threads=self.threads)
