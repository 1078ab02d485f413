"""The saved state of an unfinished run: its plan, its finished chunks and, for shards, its data."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trim_fast._errors import InputError, option
from trim_fast._output.folder import PLAN, Folder, replacing
from trim_fast._run.plan import Plan
from trim_fast._settings import Settings
from trim_fast._stages.fdr import Tally
from trim_fast._stages.pipeline import Chunk
from trim_fast._study import Candidates, Study

Arrays = dict[str, NDArray[Any]]

_DATA = "data.npz"


def _write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, **arrays)


def _read_arrays(path: Path) -> Arrays | None:
    """None if the file is missing or damaged; the zip format has a checksum for each array."""
    try:
        with path.open("rb") as stream, np.lib.npyio.NpzFile(stream) as file:
            return dict(file) if file.zip and file.zip.testzip() is None else None
    except MemoryError:
        raise
    except Exception:  # damage shows as almost any exception of zipfile or NumPy
        return None


class Workspace:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder

    def read_plan(self) -> dict[str, Any] | None:
        try:
            plan = json.loads((self.folder.work / PLAN).read_bytes())
        except (OSError, ValueError):
            return None
        return plan if isinstance(plan, dict) and isinstance(plan.get("identity"), dict) else None

    def begin(self, plan: Plan, job: str, shards: int | None, overwrite: bool) -> None:
        """Starts the run, or checks that what is there belongs to it."""
        study = plan.study
        identity = {**study.identity, "shards": shards}
        with self.folder.lock("plan", wait=True):
            found = self.read_plan()
            if found is not None and found["identity"] != identity:
                if not overwrite:
                    raise InputError(
                        f"{self.folder.path} holds an unfinished run with "
                        f"{differences(found['identity'], identity)}. Repeat that run's command, "
                        f"choose another folder, or discard it with {option('overwrite')}."
                    )
                self.folder.discard_unfinished_run((job, "plan"))
            if shards is not None and _read_arrays(self.folder.work / _DATA) is None:
                arrays = {"values": study.values, **study.candidates.arrays()}
                _write_arrays(self.folder.work / _DATA, arrays)
            texts = {
                name: getattr(study, name) for name in ("names", "notes", "warnings", "inputs")
            }
            with replacing(self.folder.work / PLAN) as path:
                path.write_text(json.dumps({"identity": identity, **texts}), encoding="utf-8")

    def read_study(self, plan: dict[str, Any]) -> Study | None:
        """What the shards of this plan worked on; None if it is damaged."""
        if (arrays := _read_arrays(self.folder.work / _DATA)) is None:
            return None
        try:
            settings = Settings(**{name: plan["identity"][name] for name in vars(Settings())})
            values = arrays.pop("values")
            texts = plan["notes"], plan["warnings"], plan["inputs"]
            return Study(plan["names"], values, Candidates(**arrays), settings, *texts)
        except (KeyError, TypeError):
            return None

    def save(self, plan: Plan, number: int, chunk: Chunk) -> None:
        arrays = {"p": chunk.tally.values, "counts": chunk.tally.counts, "skipped": chunk.skipped}
        _write_arrays(
            self._path(number), {"label": _label(plan, number), "rows": chunk.rows, **arrays}
        )

    def chunk(self, plan: Plan, number: int) -> Chunk | None:
        """None if it is missing, damaged or not this run's."""
        arrays = _read_arrays(self._path(number))
        if arrays is None or arrays.keys() != {"label", "rows", "p", "counts", "skipped"}:
            return None
        if str(arrays["label"]) != _label(plan, number):
            return None
        return Chunk(arrays["rows"], Tally(arrays["p"], arrays["counts"]), arrays["skipped"])

    def _path(self, number: int) -> Path:
        return self.folder.work / f"chunk-{number:06}.npz"


def _label(plan: Plan, number: int) -> str:
    return f"{plan.study.fingerprint} {plan.edges(number)}"


def differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    return ", ".join(
        f"other {key}" if key in ("data", "candidates") else f"{key} {old.get(key)} (not {value})"
        for key, value in new.items()
        if old.get(key) != value
    )
