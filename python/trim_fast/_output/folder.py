"""An output folder: who may write to it, and how a result enters it all at once."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from trim_fast._errors import InputError, option

RECORD = "run.json"
TRIPLES = "triples.parquet"
HITS = "hits.tsv"
GRAPH = "hits.graphml"
REPORT = "report.html"
WORK = "trim-fast-unfinished"
PLAN = "plan.json"
_RESULT_FILES = (RECORD, TRIPLES, HITS, GRAPH, REPORT)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary path, which takes the place of ``path`` if all goes well."""
    temporary = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


class Folder:
    """Holds a finished result exactly when it has a run.json. Work under way is in ``work``."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser()
        self.work = self.path / WORK

    @property
    def has_unfinished_run(self) -> bool:
        return (self.work / PLAN).exists()

    def result_files(self) -> list[str]:
        return [name for name in _RESULT_FILES if (self.path / name).exists()]

    def check_free(self, overwrite: bool) -> None:
        nearest = next(path for path in (self.path, *self.path.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder. Choose another {option('out')}.")
        taken = self.result_files()
        publishing_was_cut_short = self.has_unfinished_run and RECORD not in taken
        if taken and not overwrite and not publishing_was_cut_short:
            raise InputError(
                f"{self.path} already holds {taken[0]}. Choose another folder, or replace the "
                f"result with {option('overwrite')}."
            )

    @contextmanager
    def lock(self, job: str, *, wait: bool = False) -> Iterator[None]:
        """The system drops the lock when the process ends, however it ends."""
        from filelock import FileLock, Timeout

        with ExitStack() as held:
            try:
                self.work.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(self.work / f"{job}.lock", timeout=-1 if wait else 0))
            except Timeout:
                raise InputError(
                    f"Another process is already working in {self.path} ({job}). "
                    "Wait for it, stop it, or choose another folder."
                ) from None
            except OSError as error:
                raise InputError(
                    f"Cannot write to {self.path}: {error.strerror}. Choose another folder."
                ) from None
            yield

    @contextmanager
    def claim(self, job: str, overwrite: bool) -> Iterator[None]:
        """Holds the job's lock on a folder that may be written to, and tidies up after it."""
        self.check_free(overwrite)
        with self.lock(job):
            self.check_free(overwrite)
            yield
            finished = not self.has_unfinished_run
        if finished:
            shutil.rmtree(self.work, ignore_errors=True)

    def discard_unfinished_run(self, own_jobs: tuple[str, ...]) -> None:
        """Refuses while another process works on it."""
        with ExitStack() as held:
            for path in sorted(self.work.glob("*.lock")):
                if path.stem not in own_jobs:
                    held.enter_context(self.lock(path.stem))
            for path in self.work.iterdir():
                if path.suffix != ".lock":
                    _remove(path)

    @contextmanager
    def publishing(self) -> Iterator[Path]:
        """Yields a folder to write a result to. An older result stays until that is done."""
        staged = self.work / "staged"
        _remove(staged)
        staged.mkdir()
        try:
            yield staged
            files = sorted(staged.iterdir(), key=lambda path: path.name == RECORD)
            for path in files:
                with path.open("rb+") as stream:
                    os.fsync(stream.fileno())
            for name in _RESULT_FILES:
                _remove(self.path / name)
            for path in files:
                path.replace(self.path / path.name)
            (self.work / PLAN).unlink(missing_ok=True)
        finally:
            _remove(staged)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
