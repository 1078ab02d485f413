"""All that a worker needs to compute any part of a run."""

import hashlib
import json
import threading
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from trim_fast._base.runtime import __version__
from trim_fast._options.settings import Settings
from trim_fast._study.candidates import Candidates

Arrays = dict[str, NDArray[Any]]
_Made = TypeVar("_Made")
_PREPARING = threading.RLock()


@dataclass(eq=False)
class Study:
    names: list[str]  # sorted, so that no index depends on the order of the input
    values: NDArray[np.float64]  # variables x samples, NaN where missing
    candidates: Candidates
    settings: Settings
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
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

    def arrays(self) -> dict[str, Arrays]:
        """Every array, by the part that it belongs to. These are hashed, and saved for shards."""
        candidates = {f.name: getattr(self.candidates, f.name) for f in fields(Candidates)}
        return {"data": {"values": self.values}, "candidates": candidates}

    def texts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("names", "notes", "warnings", "inputs")}

    @classmethod
    def restored(cls, arrays: dict[str, Arrays], settings: Settings, **texts: Any) -> Self:
        candidates = Candidates(**arrays["candidates"])
        return cls(
            values=arrays["data"]["values"], candidates=candidates, settings=settings, **texts
        )

    @cached_property
    def identity(self) -> dict[str, Any]:
        """What decides the result. Parts of runs can be combined only if this is equal."""
        digests = {}
        for part, arrays in self.arrays().items():
            digest = hashlib.sha256(json.dumps(self.names if part == "data" else None).encode())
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
