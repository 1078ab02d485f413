"""All that a worker needs to compute any part of a run."""

import hashlib
import json
import threading
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from trim_fast._base.runtime import __version__
from trim_fast._options.settings import Settings
from trim_fast._readers.tables.grid import is_sparse
from trim_fast._study.candidates import Candidates
from trim_fast._study.design import Design

Arrays = dict[str, NDArray[Any]]
_Made = TypeVar("_Made")
_PARTS: dict[str, Any] = {"candidates": Candidates, "design": Design}
_TEXTS = ("names", "notes", "warnings", "inputs", "level_names", "samples_record")
_CSR = ("data", "indices", "indptr", "shape")
_PREPARING = threading.RLock()


@dataclass(eq=False)
class Study:
    names: list[str]  # sorted, so that no index depends on the order of the input
    values: Any  # variables x samples, adjusted, NaN where missing; CSR for counts, else float64
    candidates: Candidates
    design: Design
    settings: Settings
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    level_names: dict[str, list[str]] = field(default_factory=dict)  # of unordered conditions
    samples_record: dict[str, Any] = field(default_factory=dict)  # for a later replication
    _cache: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def n_samples(self) -> int:
        return int(self.values.shape[1])

    def cached(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        """What a method prepares once in each process, for all chunks."""
        with _PREPARING:
            if key not in self._cache:
                self._cache[key] = make()
            return cast(_Made, self._cache[key])

    @property
    def test_count(self) -> int:
        """Each triple at each lag is a test."""
        return self.candidates.count * max(1, len(self.design.lags))

    def dense(self, variables: ArrayLike) -> NDArray[np.float64]:
        rows = self.values[np.asarray(variables)]
        return np.asarray(rows.toarray() if is_sparse(rows) else rows, np.float64)

    def arrays(self) -> dict[str, Arrays]:
        """Every array, by the part that it belongs to. These are hashed, and saved for shards."""
        data = {"values": self.values}
        if is_sparse(self.values):
            data = {name: np.asarray(getattr(self.values, name)) for name in _CSR}
        parts = {name: getattr(self, name) for name in _PARTS}
        return {"data": data} | {
            name: {f.name: getattr(part, f.name) for f in fields(part)}
            for name, part in parts.items()
        }

    def texts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _TEXTS}

    @classmethod
    def restored(cls, arrays: dict[str, Arrays], settings: Settings, **texts: Any) -> Self:
        values: Any = arrays["data"].get("values")
        if values is None:
            from scipy.sparse import csr_array

            *stored, shape = (arrays["data"][name] for name in _CSR)
            values = csr_array((stored[0], stored[1], stored[2]), shape=(shape[0], shape[1]))
        parts = {name: kind(**arrays[name]) for name, kind in _PARTS.items()}
        return cls(values=values, settings=settings, **parts, **texts)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """What decides the result. Parts of runs can be combined only if this is equal."""
        digests, labels = {}, {"data": self.names, "design": self.level_names}
        for part, arrays in self.arrays().items():
            digest = hashlib.sha256(json.dumps(labels.get(part)).encode())
            for array in arrays.values():
                digest.update(str(array.shape).encode())
                for piece in np.array_split(array.ravel(), 1 + array.size // 2**20):
                    digest.update(np.nan_to_num(piece, nan=np.inf).tobytes())  # NaN has many forms
            digests[part] = digest.hexdigest()
        return {"version": __version__, **digests, **asdict(self.settings)}

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.identity).encode()).hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_cache": {}}
