"""Reads the regular bulk of a long edge list with Arrow's parser.

A block is taken only if reading it line by line would give the same cells. From the first
that might differ, that slower reader takes over, with its repairs and its messages.
"""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trim_fast._readers import limits
from trim_fast._readers.files import reading, unpacked
from trim_fast._readers.networks.collector import Collector
from trim_fast._readers.text.dialect import SPACES

BLOCK = 2**23  # bytes
_COMMENT_MARKS = (b"#", b"!", b"/", b"%", b"`")
_has_odd_space = re.compile(r"[^\S \r\n]").search


def read_bulk(
    path: Path, number: int, separator: str, width: int, collector: Collector
) -> int | None:
    """Collects lines of `width` cells from line `number` on. Returns the first one left, if any."""
    for first, block in _blocks(path, number):
        table = _parse(block, separator, width, collector) if block else None
        if table is None:
            return first
        cells = {j: table[str(j)].combine_chunks() for j in collector.wanted}
        for j in collector.columns.ends:  # a line of bare separators is blank, and no fault
            if pc.any(pc.equal(pc.utf8_trim_whitespace(cells[j].dictionary), "")).as_py():
                return first
        collector.add(cells, range(first, first + len(table)))
    return None


def _blocks(path: Path, number: int) -> Iterator[tuple[int, bytes]]:
    """Whole lines from line `number` on, with the number of the first; none where it is unsure."""
    with reading(path, "text"), path.open("rb") as file:
        content, size, length = unpacked(file), path.stat().st_size, 0
        if not _skip(content, number - 1):
            yield number, b""
        while block := content.read(BLOCK):
            block += (rest := content.readline(BLOCK))
            first, length = number, length + len(block)
            number += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            scale = max(1.0, size / file.tell() / 2)
            limits.check(str(path), (number - 1) * scale, limits.MAX_LINES, "lines")
            limits.check(str(path), length * scale, limits.MAX_TEXT, "letters")
            yield first, block if len(rest) < BLOCK else b""


def _skip(content: IO[bytes], count: int) -> bool:
    lines = (content.readline(BLOCK) for _ in range(count))
    return all(line.endswith(b"\n") and _has_plain_lines(line) for line in lines)


def _has_plain_lines(block: bytes) -> bool:
    """Whether only a line feed ends a line, and a byte below 128 is a whole letter."""
    lone_returns = b"\r" in block and block.count(b"\r") != block.count(b"\r\n")
    return not (lone_returns or b"\0" in block or b"\x1a" in block)


def _parse(block: bytes, separator: str, width: int, collector: Collector) -> Any:
    """The wanted columns of the block, or None unless it is regular."""
    from pyarrow import csv

    if not (_has_plain_lines(block) and _is_plain_text(block, separator)):
        return None
    if b'"' in block:
        if not _has_plain_quotes(block, separator or " "):
            return None
        block = block.replace(b'"', b"")
    block = block.rstrip(b"\r\n")
    if any(m in block and (block.startswith(m) or b"\n" + m in block) for m in _COMMENT_MARKS):
        return None
    if separator == SPACES and not _has_single_spaces(block):
        return None
    types = {str(j): pa.dictionary(pa.int32(), pa.string()) for j in collector.wanted}
    if collector.columns.weight is not None:
        types[str(collector.columns.weight)] = pa.string()
    titles = [str(j) for j in range(width)]
    try:
        return csv.read_csv(
            pa.py_buffer(block),
            csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=titles),
            csv.ParseOptions(
                delimiter=separator or " ", quote_char=False, ignore_empty_lines=False
            ),
            csv.ConvertOptions(check_utf8=False, column_types=types, include_columns=list(types)),
        )
    except pa.ArrowInvalid:
        return None


def _is_plain_text(block: bytes, separator: str) -> bool:
    """Whether the block is UTF-8 that needs no repair."""
    if block.isascii():
        return True
    try:
        text = block.decode()
    except UnicodeDecodeError:
        return False
    if separator == SPACES and _has_odd_space(text):
        return False
    return "\ufeff" not in text and unicodedata.is_normalized("NFC", text)


def _has_plain_quotes(block: bytes, separator: str) -> bool:
    """Whether quotes only enclose whole cells that would read the same without them."""
    plain = rf'[^"{separator}\r\n]*'
    cell = f'(?:"{plain}"|{plain})'
    pattern = rf"\A(?:{cell}[{separator}\r\n])*{cell}\z"
    return bool(pc.match_substring_regex(pa.array([block], pa.binary()), pattern)[0].as_py())


def _has_single_spaces(block: bytes) -> bool:
    if any(space in block for space in b"\t\v\f\x1c\x1d\x1e\x1f"):
        return False
    gaps = np.frombuffer(block.replace(b"\r", b""), np.uint8) <= ord(" ")
    return not (block[:1].isspace() or block[-1:].isspace() or (gaps[1:] & gaps[:-1]).any())
