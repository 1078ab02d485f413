"""The files of a simulation: the table of regulators going in, and the three tables coming out."""

import csv
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from trim_fast._errors import InputError, listing
from trim_fast._model.network import TriadicNetwork

FILES = ("data.tsv", "edges.tsv", "planted.tsv")
_FIELDS = ["x", "y", "z", "sign"]
_SIGNS = {"1": 1, "+1": 1, "1.0": 1, "+": 1, "-1": -1, "-1.0": -1, "-": -1}


def read_regulators(path: Path) -> list[tuple[str, str, str, int]]:
    """Lines of x, y, z and sign, split at tabs, commas or spaces, with or without that header."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check --regulators.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as a plain TSV or CSV file.") from None
    regulators, order = [], _FIELDS
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        delimiter = next((mark for mark in "\t," if mark in line), " ")
        split = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        cells = [cell.strip() for cell in next(split)]
        if sorted(header := [cell.lower() for cell in cells]) == sorted(_FIELDS):
            order = header
            continue
        row = dict(zip(order, cells, strict=False))
        if len(cells) != len(_FIELDS) or not all(cells) or row["sign"] not in _SIGNS:
            raise InputError(
                f"{path}, line {number}: expected x, y, z and a sign of 1 or -1, "
                f"but found {listing(cells)}."
            )
        regulators.append((row["x"], row["y"], row["z"], _SIGNS[row["sign"]]))
    return regulators


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A temporary folder inside the output folder, from which a rename is atomic."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
            yield Path(staging)
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder {folder}: {error.strerror}. Choose another --out."
        ) from None


def check_output(folder: Path, net: TriadicNetwork, *, overwrite: bool = False) -> None:
    """Create the folder, and raise now what ``write_simulation`` would raise after the run."""
    if "time" in net.nodes:
        raise InputError("A node is named 'time', as the first column of data.tsv is. Rename it.")
    with _staging(folder):
        if not overwrite and (present := [name for name in FILES if (folder / name).exists()]):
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
    with _staging(folder) as staging:
        for name, table in zip(FILES, (series, edges, planted), strict=True):
            table.to_csv(staging / name, sep="\t", index=table is series, lineterminator="\n")
        check_output(folder, net, overwrite=overwrite)
        for name in FILES:
            (staging / name).replace(folder / name)
