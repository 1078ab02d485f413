"""Text files and sheets whose columns are known by their titles, and may all hold words."""

from collections import Counter
from collections.abc import Collection, Iterator

from trim_fast._base.errors import InputError
from trim_fast._readers.text import dialect, words
from trim_fast._readers.text.dialect import Row
from trim_fast._readers.text.rows import Rows, extent, uncomment


def better_separator(rows: Rows) -> str | None:
    """A cell such as "stage 2" makes spaces look like the separator of a table of words."""
    if rows.separator not in (" ", dialect.SPACES):
        return None
    lines = [" ".join(cells) for _, cells in rows.head if not words.is_comment(cells[0])]
    return next((mark for mark in ";," if lines and all(mark in line for line in lines)), None)


def _header_at(head: list[list[str]], wanted: Collection[str]) -> int:
    """The header's place below any titles and comments. It may itself start with #."""
    plain = [i for i, cells in enumerate(head) if not words.is_comment(cells[0])] or [0]
    width = Counter(len(head[i]) for i in plain).most_common(1)[0][0]
    filled = max(extent(head[i]) for i in plain)
    full = [i for i, c in enumerate(head) if len(c) >= width - 1 and extent(c) >= min(2, filled)]
    first = next((i for i in full if i in plain), 0)
    near = [i for i in full if i <= first + 10]
    titled = (i for i in near if any(title in wanted for title in uncomment(head[i])[i > first :]))
    named = (i for i in near if i < first and words.is_label_name(words.key(head[i][0])))
    return next(titled, next(named, first))


def records(rows: Rows, wanted: Collection[str]) -> tuple[list[str], Iterator[Row]]:
    """The header, which the `wanted` titles help to find, and the rows, each as wide as it."""
    at = _header_at([cells for _, cells in rows.head], wanted)
    header = uncomment(rows.head[at][1])
    below = [cells for _, cells in rows.head[at + 1 :] if not words.is_comment(cells[0])]
    if not below:
        raise InputError(f"{rows.name} has a header but no rows of data. Save it again in full.")
    if all(len(c) == len(header) + 1 for c in below) and any(c[-1] for c in below):
        header = ["", *header]  # as R writes it
    return header, _body(rows, at + 1, len(header), extent(header))


def _body(rows: Rows, start: int, width: int, least: int) -> Iterator[Row]:
    for number, cells in rows.starting_at(start):
        if words.is_comment(cells[0]) and (len(cells) != width or extent(cells) == 1):
            continue
        if len(cells) != width and (len(cells) < least or extent(cells) > width):
            raise InputError(
                f"{rows.place(number)} has {len(cells)} cells where the header has {width}. Look "
                "for a gap that is not marked, or a name that holds the separator."
            )
        if rows.separator is None and any(map(words.is_formula, cells)):
            raise InputError(
                f"{rows.place(number)} has a formula without a stored result. "
                "Open and save the workbook."
            )
        yield number, cells if len(cells) == width else (cells + [""] * width)[:width]
