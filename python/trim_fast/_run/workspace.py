"""The saved state of an unfinished run: its plan, finished chunks and tasks, and shards' data."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from trim_fast._base.errors import InputError, option
from trim_fast._base.files import replacing
from trim_fast._methods.rows import Chunk
from trim_fast._methods.tally import Tally
from trim_fast._options.settings import Settings
from trim_fast._results.folder import DATA, PLAN, Folder
from trim_fast._run.plan import Plan
from trim_fast._study import Study
from trim_fast._study.study import PARTS, Arrays

_CHUNK_KEYS = {"label", "rows", "skipped", "skips", "values", "counts", "rest", "leeway"}


def _write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, **arrays)


def _read_arrays(path: Path, leave_out: str = "") -> Arrays | None:
    """None if the file is missing or damaged; the zip format has a checksum for each array."""
    try:
        with ZipFile(path) as archive:
            names = (member.removesuffix(".npy") for member in archive.namelist())
            return {name: _read_array(archive, name) for name in names if name != leave_out}
    except MemoryError:
        raise
    except Exception:  # damage shows as almost any exception of zipfile or NumPy
        return None


def _read_array(archive: ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member)
        if member.read(1):  # the checksum is compared only at the end
            raise ValueError
    return array


class Workspace:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder

    def read_plan(self) -> dict[str, Any] | None:
        """None if it is missing or damaged."""
        try:
            plan: dict[str, Any] = json.loads((self.folder.work / PLAN).read_bytes())
            return plan if plan.pop("checksum") == _checksum(plan) else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    @contextmanager
    def working(
        self, study: Study, job: str, shards: int | None, overwrite: bool
    ) -> Iterator[None]:
        """Starts the run, or checks that what is there belongs to it, and holds the job's lock."""
        self.folder.check_usable(overwrite)
        self.folder.outwait(job)  # before the queue below, which it would hold up
        with ExitStack() as held:
            # Jobs enter one at a time, so whoever holds a job's lock works on the saved plan.
            with self.folder.lock("plan", wait=True):
                held.enter_context(self.folder.claim(job, overwrite, study.fingerprint))
                self._begin(study, job, shards, overwrite)
            yield

    def _begin(self, study: Study, job: str, shards: int | None, overwrite: bool) -> None:
        identity = {**study.identity, "shards": shards}
        found = self.read_plan()
        if found is not None and found["identity"] != identity:
            if not overwrite and found["identity"]["shards"] and shards is None:
                raise InputError(
                    f"{self.folder.path} holds shards. Join them with trim-fast merge, choose "
                    f"another folder, or discard them with {option('overwrite')}."
                )
            if not overwrite:
                raise InputError(
                    f"{self.folder.path} holds an unfinished run with "
                    f"{differences(found['identity'], identity)}. Repeat that run's command, "
                    f"choose another folder, or discard it with {option('overwrite')}."
                )
            self.folder.discard_unfinished_run((job, "plan"))
            found = None
        data, texts = self.folder.work / DATA, study.saved()
        arrays = {key: texts.pop(key) for key in list(texts) if isinstance(texts[key], np.ndarray)}
        if shards is not None and (found is None or _read_arrays(data) is None):
            _write_arrays(data, arrays)
        plan = {"identity": identity, **texts}
        if plan != found:
            with replacing(self.folder.work / PLAN) as path:
                path.write_text(json.dumps({**plan, "checksum": _checksum(plan)}), encoding="utf-8")

    def read_study(self, plan: dict[str, Any]) -> Study | None:
        """What the shards of this plan worked on; None if it is damaged."""
        if (arrays := _read_arrays(self.folder.work / DATA)) is None:
            return None
        try:
            settings = Settings(**{name: plan["identity"][name] for name in vars(Settings())})
            return Study.restored(plan | arrays, settings)
        except (KeyError, TypeError):
            return None

    def save(self, plan: Plan, number: int, chunk: Chunk) -> None:
        self.folder.check_held()
        arrays = {"rows": chunk.rows, "skipped": chunk.skipped, "skips": chunk.skips}
        arrays |= asdict(chunk.tally)
        _write_arrays(self._path(number), {"label": _label(plan, number), **arrays})

    def chunk(self, plan: Plan, number: int, with_rows: bool = True) -> Chunk | None:
        """None if it is missing, damaged or not this run's."""
        arrays = _read_arrays(self._path(number), "" if with_rows else "rows")
        if arrays is not None and not with_rows:
            arrays["rows"] = np.empty(0)
        if arrays is None or arrays.keys() != _CHUNK_KEYS:
            return None
        if str(arrays["label"]) != _label(plan, number):
            return None
        tally = Tally(
            arrays["values"], arrays["counts"], int(arrays["rest"]), int(arrays["leeway"])
        )
        return Chunk(arrays["rows"], tally, arrays["skipped"], arrays["skips"])

    def save_task_result(self, study: Study, key: str, result: NDArray[Any]) -> None:
        self.folder.check_held()
        _write_arrays(self._task_path(study, key), {"key": key, "result": result})

    def task_result(self, study: Study, key: str) -> NDArray[Any] | None:
        """None if it is missing or damaged."""
        arrays = _read_arrays(self._task_path(study, key)) or {}
        return arrays.get("result") if str(arrays.get("key")) == key else None

    def _task_path(self, study: Study, key: str) -> Path:
        digest = hashlib.sha256(f"{study.fingerprint} {key}".encode()).hexdigest()
        return self.folder.work / f"task-{digest[:32]}.npz"

    def _path(self, number: int) -> Path:
        return self.folder.work / f"chunk-{number:06}.npz"


def _checksum(plan: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(plan).encode()).hexdigest()


def _label(plan: Plan, number: int) -> str:
    return f"{plan.study.fingerprint} {plan.block(number)}"


def differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    """In words, how the identity of one run departs from that of another."""

    def describe(key: str) -> str:
        if key in PARTS:
            return f"other {key}"
        was, now = ("unset" if run.get(key) is None else run[key] for run in (old, new))
        return f"{key} {was} (not {now})"

    if old.get("version") != new.get("version"):  # then nothing else compares
        return describe("version")
    return ", ".join(describe(key) for key in old | new if old.get(key) != new.get(key))
