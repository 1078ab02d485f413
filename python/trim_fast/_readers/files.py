"""Opening files: what kind they are, and what to say when they are damaged."""

import bz2
import gzip
import lzma
import os
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, cast

import pandas as pd

from trim_fast._base.errors import InputError
from trim_fast._readers import limits

_KINDS = {b"PK\x03\x04": "xlsx", b"PAR1\x15": "parquet", b"\x93NUMPY": "npy", b"\x89HDF": "hdf5"}


def as_path(source: object) -> Path | None:
    """The path that the source names, which must exist; None if it is not a path."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's version fails on ~name)
    if not os.path.exists(path) or source == "":  # noqa: PTH110 (Path's fails on long names)
        raise InputError(f"There is no file {str(source)!r}. Check the path.")
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{path} is a pipe or a device. Save the data to a file first.")
    return path


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Around a library's reader, which may raise anything when the file is damaged."""
    try:
        yield
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Give a readable file.") from error
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"Cannot read {path} as {kind} ({cause}). If it is damaged or cut short, "
            "save or download it again."
        ) from error


def quietly() -> AbstractContextManager[object]:
    """Without a library's remarks on styles, versions and other parts that are not used."""
    return warnings.catch_warnings(action="ignore")


def kind_of(path: Path) -> str:
    """The file's kind, by its first bytes: one of those that several readers meet, or "text"."""
    with reading(path, "a file"), path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    return next((kind for magic, kind in _KINDS.items() if start.startswith(magic)), "text")


def suffix_of(path: Path) -> str:
    """The extension in lower case, under any that marks compression."""
    packed = path.suffix.lower() in (".gz", ".bz2", ".xz")
    return (Path(path.stem) if packed else path).suffix.lower()


def unpacked(file: IO[bytes]) -> IO[bytes]:
    """The file's content, decompressed if need be."""
    start = file.read(10)
    file.seek(0)
    if start.startswith(b"\x1f\x8b"):
        return cast("IO[bytes]", gzip.GzipFile(fileobj=file))
    if start.startswith(b"BZh") and start[4:] == b"1AY&SY":
        return bz2.BZ2File(file)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(file)
    return file


def parquet_frame(path: Path) -> pd.DataFrame:
    import pyarrow.parquet as pq

    with reading(path, "Parquet"), quietly(), pq.ParquetFile(path) as file:
        limits.check_shape(str(path), file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        table.validate(full=True)
        frame: pd.DataFrame = table.to_pandas()
    return frame
