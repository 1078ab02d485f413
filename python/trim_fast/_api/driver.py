"""Carries out a request, for the functions and the commands alike."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from trim_fast._api.result import Result
from trim_fast._base.errors import InputError, import_extra
from trim_fast._base.runtime import thread_count
from trim_fast._methods import method_for
from trim_fast._methods.triple import Triple
from trim_fast._model import TriadicNetwork
from trim_fast._options.request import Request
from trim_fast._results.folder import Folder
from trim_fast._results.result import Store
from trim_fast._run import probe
from trim_fast._run.progress import Progress
from trim_fast._run.runner import Runner
from trim_fast._study import Study, prepare

Close = Callable[[Store, "Driver"], None]


class Driver:
    """Checks on creation what can be checked before the inputs are read."""

    def __init__(
        self, request: Request, warn: Callable[[Iterable[str]], None], close: Close | None = None
    ) -> None:
        """``close`` is called with a saved result, while the run can still be continued."""
        self._close, self._warned = close, 0
        self.request, self._warn, running = request, warn, request.running
        if running.client is not None:
            import_extra("distributed", "dask", "client=")
            from trim_fast._run.cluster import check_client

            check_client(running.client)
        self.runner = Runner(thread_count(running.threads), Progress(running.quiet), running.client)
        self._failures: list[str] = []
        self.planted: TriadicNetwork | None = None  # for the report
        if running.out is not None:
            self.folder = Folder(running.out, running.quiet)
        if running.out is not None and request.data is not None:  # a merge has its own checks
            self.folder.check_usable(running.overwrite)

    def study(self) -> Study:
        study = prepare(self.request, method_for(self.request.settings))
        self._warn(study.warnings)
        self._warned = len(study.warnings)
        return study

    def mine(self) -> Store:
        study, running = self.study(), self.request.running
        if running.out is None:
            return self._flush(self.runner.in_memory(study))
        return self._flush(
            self.runner.in_folder(study, self.folder, running.overwrite, self._finish)
        )

    def merge(self, sources: Sequence[Folder]) -> None:
        self.runner.merge(sources, self.folder, self.request.running.overwrite, self._finish)

    def examine(self, study: Study) -> Triple:
        """The triple of a study that lists just one."""
        x, y, z = study.named(*study.candidates.listed[0])
        row = {"x": x, "y": y, "z": z}
        if (triple := probe.examine(study, row, self.runner.threads)) is None:
            raise InputError(
                f"Too few samples have all of {x!r}, {y!r} and {z!r}. Use fewer bins (--bins), "
                "or variables with fewer missing values."
            )
        return replace(triple, _alone=True)

    def _finish(self, store: Store) -> None:
        if self.request.running.report:
            with self.runner.progress.status("Drawing the report"):
                self._failures = Result(store)._write_report(self.folder.path, self.planted)
        if self._close is not None:
            self._close(self._flush(store), self)

    def _flush(self, store: Store) -> Store:
        """Gives the warnings that have not been given."""
        self._warn([*store.record["warnings"][self._warned :], *self._failures])
        self._warned, self._failures = len(store.record["warnings"]), []
        return store
