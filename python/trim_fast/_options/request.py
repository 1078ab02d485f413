"""All that a run is asked for: its inputs, its settings and how it is to be carried out."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from types import GeneratorType
from typing import Any, Self

from trim_fast._options.declaration import Declared, Kind, declare, whole
from trim_fast._options.reading import NetworkOptions, TableOptions
from trim_fast._options.settings import RUNNING, SAMPLES, WHICH, Settings

_NETWORK = Kind("path, networkx graph, DataFrame or list of pairs", Path, "FILE")
_TABLE = Kind("path, DataFrame, array or AnnData", Path, "FILE")
_NAMES = Kind("path or list of names", Path, "FILE")
_TRIPLES = Kind("path, DataFrame or list of (x, y, z)", Path, "FILE")
_SHEET = Kind("path, or DataFrame indexed by sample", Path, "FILE")
_FLAG = Kind("bool", bool)


@dataclass(frozen=True)
class Inputs(Declared):
    """Paths or objects, beside the table itself."""

    edges: Any = declare(
        None, _NETWORK, WHICH, "The network whose edges X - Y are tested; all pairs if not set."
    )
    focus: Any = declare(None, _NAMES, WHICH, "Keep only edges among these names.")
    regulators: Any = declare(None, _NAMES, WHICH, "Try only these names as Z.")
    regulator_data: Any = declare(
        None, _TABLE, WHICH, "A second table or a PLINK .bed, whose variables are the Z."
    )
    triples: Any = declare(None, _TRIPLES, WHICH, "Test just these: a table with columns x, y, z.")
    exclude: Any = declare(None, _NAMES, WHICH, "Leave out these names.")
    samples: Any = declare(
        None,
        _SHEET,
        SAMPLES,
        "A sample sheet: a row for each sample, matched by its label, and the columns that other "
        "options name.",
    )
    sets: Any = None  # what the option pool gives, unless that is hubs


@dataclass(frozen=True)
class Running(Declared):
    """None of these changes a result."""

    out: Any = declare(None, Kind("path", Path, "DIR"), RUNNING, "The folder for the results.")
    overwrite: bool = declare(False, _FLAG, RUNNING, "Replace earlier output.")
    report: bool = declare(True, _FLAG, RUNNING, "report.html is written unless this turns it off.")
    threads: int | None = declare(None, whole(1, 1024), RUNNING, "Threads; all cores if not set.")
    client: Any = declare(
        None, Kind("distributed.Client"), RUNNING, "Compute on this Dask cluster."
    )
    quiet: bool = declare(False, _FLAG, RUNNING, "Print only warnings and errors.")


_GROUPS = (Inputs, Settings, Running, TableOptions, NetworkOptions)
OPTIONS = {name: option for group in _GROUPS for name, option in group.options().items()}
PARAMETERS = {name: (option.kind.words, option.help) for name, option in OPTIONS.items()}


@dataclass(frozen=True)
class Request:
    data: Any
    inputs: Inputs = field(default_factory=Inputs)
    settings: Settings = field(default_factory=Settings)
    running: Running = field(default_factory=Running)
    table_options: TableOptions = field(default_factory=TableOptions)
    network_options: NetworkOptions = field(default_factory=NetworkOptions)

    @classmethod
    def of(cls, data: Any, **options: Any) -> Self:
        """Sorts keywords into their groups, and checks them."""
        if unknown := options.keys() - OPTIONS.keys():
            raise TypeError(f"undeclared options: {sorted(unknown)}")
        groups: list[Any] = [
            group(**{name: options[name] for name in options.keys() & group.options()})
            for group in _GROUPS
        ]
        if groups[1].subject == "set":
            groups[0] = replace(groups[0], sets=options["pool"])
        once = isinstance(data, GeneratorType | map)  # as from Path.glob
        return cls(list(data) if once else data, *groups)
