"""Find triadic interactions: a variable Z that changes how strongly X and Y depend."""

import importlib as _importlib
import types as _types

from trim_fast._api.examine import examine
from trim_fast._api.information import mutual_information
from trim_fast._api.mine import mine
from trim_fast._api.reading import read_data, read_network
from trim_fast._api.replicate import Replication, replicate
from trim_fast._api.result import Result, load
from trim_fast._base.errors import InputError, InputWarning
from trim_fast._base.runtime import __version__, build_info
from trim_fast._methods.triple import Triple
from trim_fast._model import Score, TriadicNetwork, score, simulate

__all__ = [
    "InputError",
    "InputWarning",
    "Replication",
    "Result",
    "Score",
    "TriadicNetwork",
    "Triple",
    "__version__",
    "build_info",
    "examine",
    "load",
    "mine",
    "mutual_information",
    "read_data",
    "read_network",
    "replicate",
    "score",
    "simulate",
]


def __getattr__(name: str) -> _types.ModuleType:
    if name == "plot":  # loads matplotlib, so not before it is used
        return _importlib.import_module("trim_fast.plot")
    raise AttributeError(f"module 'trim_fast' has no attribute {name!r}")
