"""The files of a simulation: the table of regulators going in, and the three tables coming out."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd

from trim_fast._base.errors import InputError, listing
from trim_fast._base.files import replacing
from trim_fast._model.network import TriadicNetwork
from trim_fast._readers import read_records

_FILES = ("data.tsv", "edges.tsv", "planted.tsv")
_FIELDS = ["x", "y", "z", "sign"]
_SIGNS = {"1": 1, "+1": 1, "1.0": 1, "+": 1, "-1": -1, "-1.0": -1, "-": -1}


def read_regulators(path: Path) -> list[tuple[str, str, str, int]]:
    """A table of x, y, z and sign, with or without that header."""
    regulators = []
    for place, cells in read_records(path, _FIELDS, needs_header=False):
        if len(cells) != len(_FIELDS) or not all(cells) or cells[3] not in _SIGNS:
            raise InputError(f"{place} has {listing(cells)}. Give x, y, z and a sign of 1 or -1.")
        regulators.append((cells[0], cells[1], cells[2], _SIGNS[cells[3]]))
    return regulators


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder {folder}: {error.strerror}. Choose another --out."
        ) from None


def check_output(folder: Path, net: TriadicNetwork, *, overwrite: bool = False) -> None:
    """Create the folder, and raise now what ``write_simulation`` would raise after the run."""
    if "time" in net.nodes:
        raise InputError("A node is named 'time', as the first column of data.tsv is. Rename it.")
    with _writing(folder), tempfile.TemporaryFile(dir=folder):
        if not overwrite and (present := [name for name in _FILES if (folder / name).exists()]):
            raise InputError(
                f"{folder} already holds {listing(present)}. Choose another --out, or pass "
                "--overwrite to replace them."
            )


def write_simulation(
    folder: Path, net: TriadicNetwork, series: pd.DataFrame, *, overwrite: bool = False
) -> None:
    """Write the three tables. None of them appears until all are complete."""
    edges = pd.DataFrame(list(net.edges), columns=_FIELDS[:2])
    planted = pd.DataFrame(list(net.regulators), columns=_FIELDS)
    check_output(folder, net, overwrite=overwrite)
    with _writing(folder), ExitStack() as pending:
        for name, table in zip(_FILES, (series, edges, planted), strict=True):
            path = pending.enter_context(replacing(folder / name))
            table.to_csv(path, sep="\t", index=table is series, lineterminator="\n")
