"""All that a worker needs to compute any part of a run."""

import hashlib
import json
import threading
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._base.runtime import __version__
from trim_fast._options.settings import Settings
from trim_fast._study.candidates import Candidates

_PREPARING = threading.Lock()


@dataclass(eq=False)
class Study:
    names: list[str]  # sorted, so that no index depends on the order of the input
    values: NDArray[np.float64]  # variables x samples, NaN where missing
    candidates: Candidates
    settings: Settings
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    # Those of the Gaussian null's first rounds, by samples and draws, for the next chunk.
    normals: dict[tuple[int, range], NDArray[np.float64]] = field(
        default_factory=dict, init=False, repr=False
    )
    _dataset: _core.Dataset | None = field(default=None, init=False, repr=False)

    @property
    def n_samples(self) -> int:
        return int(self.values.shape[1])

    def dataset(self, threads: int) -> _core.Dataset:
        """The variables as the core wants them, prepared on first use."""
        with _PREPARING:
            if self._dataset is None:
                self._dataset = _core.Dataset(self.values, self.names, self.settings.seed, threads)
            return self._dataset

    @cached_property
    def identity(self) -> dict[str, Any]:
        """What decides the result. Parts of runs can be combined only if this is equal."""
        data = hashlib.sha256(json.dumps(self.names).encode())
        for row in self.values:  # NaN has many bit patterns
            data.update(np.where(np.isnan(row), np.inf, row).tobytes())
        triples = hashlib.sha256()
        for array in self.candidates.arrays().values():
            triples.update(str(array.shape).encode() + array.tobytes())
        return {
            "version": __version__,
            "data": data.hexdigest(),
            "candidates": triples.hexdigest(),
            **asdict(self.settings),
        }

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.identity).encode()).hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "normals": {}, "_dataset": None}
