"""The stored form of a result: run.json, triples.parquet, hits.tsv and hits.graphml."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from trim_fast._errors import InputError
from trim_fast._output.folder import GRAPH, HITS, RECORD, TRIPLES, Folder
from trim_fast._output.graph import write_graphml
from trim_fast._text import spreadsheet_text

FORMAT_VERSION = 1
Record = dict[str, Any]

_RUN_KEY = b"trim_fast.run"
_REQUIRED = {
    "fingerprint": str,
    "settings": dict,
    "inputs": dict,
    "counts": dict,
    "notes": list,
    "warnings": list,
}
_TEXT_COLUMNS = ["x", "y", "z", "effect", "explained_by"]


def write_triples(folder: Path, tables: Iterable[pa.Table], fingerprint: str) -> None:
    rest = iter(tables)
    first = next(rest)
    schema = first.schema.with_metadata({_RUN_KEY: fingerprint})
    with (
        (folder / TRIPLES).open("wb") as stream,
        pq.ParquetWriter(
            stream, schema, use_dictionary=_TEXT_COLUMNS, write_page_checksum=True
        ) as writer,
    ):
        for table in chain([first], rest):
            if table.num_rows:
                writer.write_table(table)


def write_summary_files(folder: Path, record: Record, hits: pd.DataFrame) -> None:
    shown = hits.copy()
    for name in _TEXT_COLUMNS:
        shown[name] = shown[name].map(spreadsheet_text, na_action="ignore")
    text = shown.to_csv(sep="\t", index=False, lineterminator="\n")
    # Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without.
    (folder / HITS).write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))
    write_graphml(hits, folder / GRAPH)
    (folder / RECORD).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


def read_record(folder: Folder) -> Record:
    path = folder.path / RECORD
    if not path.is_file():
        if folder.has_unfinished_run:
            raise InputError(
                f"{folder.path} holds an unfinished run. Repeat its command to continue it, "
                "or, for shards, run trim-fast merge."
            )
        raise InputError(f"{folder.path} has no {RECORD}. Give a folder that a run was saved to.")
    try:
        record: Record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {record['format_version']}, and this trim_fast reads "
                f"up to {FORMAT_VERSION}. Upgrade trim_fast."
            )
        for key, kind in _REQUIRED.items():
            if not isinstance(record[key], kind):
                raise TypeError(key)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it, or repeat the run.") from None
    return record


@dataclass(frozen=True)
class StoredTriples:
    """A triples.parquet, read only when and as far as needed."""

    path: Path
    fingerprint: str

    def tables(self, columns: list[str] | None = None) -> Iterator[pa.Table]:
        """At least one table, which may be empty."""
        try:
            with (
                self.path.open("rb") as stream,
                pq.ParquetFile(stream, page_checksum_verification=True) as file,
            ):
                if (file.schema_arrow.metadata or {}).get(_RUN_KEY) != self.fingerprint.encode():
                    raise ValueError(f"it belongs to another run than its {RECORD}")
                if file.num_row_groups == 0:
                    yield file.read(columns)
                for group in range(file.num_row_groups):
                    yield file.read_row_group(group, columns, use_threads=False)
        except (OSError, ValueError, pa.ArrowException) as error:
            raise InputError(
                f"Cannot read {self.path}: {error}. Restore it, or repeat the run."
            ) from None
