"""Which column can hold the weights, and reading it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from trim_fast._readers.text.cells import Floats, NumberParser, matches
from trim_fast._readers.text.words import is_numeric, is_text, key

TITLES = ("weight", "combinedscore", "score", "confidence", "importance")  # the surest first

_is_no_weight = re.compile(
    r"(?:adj)?[pq](?:val|value|adj)?|fdr|dist(?:ance)?|rank|year|pubmed|references?"
    r"|(?:edge|interaction|pm|pubmed|publication|tax|taxon|taxonomy|organism)?ids?"
).fullmatch
_ends_in_id = re.compile(r".*(?:[\W_](?i:ids?)|[a-z]I[Dd]s?)").fullmatch
_is_pubmed_id = re.compile(r"[1-9]\d{6,7}(?:\s*[;,|]\s*\d{3,8})*").fullmatch
_are_whole = re.compile(r"\d+(?:\s*[;,|]\s*\d+)*").fullmatch

_REMEDY = "Save it with tabs between the columns, and weights such as 1234.5."


def mostly_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_numeric, cells)) >= len(cells)


def could_be_title(cell: str) -> bool:
    return is_text(cell) and not _are_whole(cell)


def titled_otherwise(title: str) -> bool:
    """Whether the title marks numbers that say nothing of an edge's strength."""
    return bool(_is_no_weight(key(title)) or _ends_in_id(title))


def are_pubmed_ids(cells: Sequence[str]) -> bool:
    """Whether all are whole numbers or lists of them, and nearly all have 7 or 8 digits."""
    cited = sum(bool(_is_pubmed_id(cell)) for cell in cells)
    return all(map(_are_whole, cells)) and cited >= 0.75 * len(cells) > 0


def parse_weights(name: str, batches: list[Any], separator: str | None) -> list[Floats]:
    """The numbers of each batch, NaN where there is none. All share one decimal mark."""
    if separator != ";":  # where 1.250 may be a thousand and more
        with suppress(pa.ArrowInvalid):
            return [pc.cast(cells, pa.float64()).to_numpy(False) for cells in batches]
    batches = [pc.utf8_trim_whitespace(cells.cast(pa.string())) for cells in batches]
    cells = pa.chunked_array(batches)
    parser = NumberParser(name, _mark_after_thousands(cells), separator, _REMEDY)
    parser.settle(cells)
    return [parser.parse(cells)[0] for cells in batches]


def _mark_after_thousands(cells: Any) -> str | None:
    """The decimal mark, if a number such as 1.250,5 shows it beside that of thousands."""
    for mark, group in (".,", ",."):
        if matches(cells, rf"[+-]?[1-9]\d?\d?(?:[{group}]\d\d\d)+[{mark}]\d+").any():
            return mark
    return None
