"""Finding where a table starts, and whether it has a header."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers import words
from trim_fast._readers.rows import Rows, extent, uncomment
from trim_fast._readers.words import is_comment, is_numeric, is_text, key

_JUDGED_COLUMNS = 100


@dataclass
class Layout:
    header: list[str] | None
    width: int
    body: int  # index in the head of the first row of data
    notes: list[str]
    labelled: bool = False  # the header leaves no doubt that the first column holds labels


def find_layout(rows: Rows, has_header: bool | None, names: Collection[str]) -> Layout:
    """Skip titles and comments, and take the header if there is one. `names` may be in it."""
    head = [cells for _, cells in rows.head]
    plain = [cells for cells in head if not is_comment(cells[0])] or head
    later = plain[len(plain) // 2 :]
    lengths = Counter(map(len, later))
    width = max(lengths, key=lambda n: (lengths[n], n))
    later = [cells for cells in later if len(cells) == width]
    used = max(map(extent, later))
    numeric = [
        j
        for j in range(min(width, _JUDGED_COLUMNS))
        if sum(is_numeric(row[j]) - is_text(row[j]) for row in later[-20:]) >= 0
    ]
    numeric = numeric[1:] if numeric[:1] == [0] and used > 1 else numeric

    def fits(cells: list[str]) -> bool:
        return max(used - 1, min(used, 2) - (len(cells) < width)) <= extent(cells) <= width

    def count(cells: list[str]) -> tuple[int, int]:
        judged = [cells[j] for j in numeric if j < len(cells)]
        return sum(map(is_numeric, judged)), sum(map(is_text, judged))

    def is_data(cells: list[str]) -> bool:
        numbers, texts = count(cells)
        return fits(cells) and numbers > texts and not is_comment(cells[0])

    def opens_table(i: int) -> bool:
        """Whether a blank line parts this row of names from shorter rows, as in "Samples:,3"."""
        numbers, texts = count(head[i])
        return (
            rows.head[i][0] > rows.head[i - 1][0] + 1
            and texts > numbers
            and len(set(head[i][:used])) == extent(head[i]) == used
            and all(extent(cells) < used or is_comment(cells[0]) for cells in head[:i])
        )

    top = next(filter(opens_table, range(1, len(head) - 1)), 0)
    first = next((i for i in range(top, len(head)) if is_data(head[i])), len(head))
    above = [i for i in range(top, first) if fits(head[i]) and not is_comment(head[i][0])]
    above = [i for i in above if count(head[i])[1] or not numeric or len(head[i]) < width]
    numbered = first < len(head) and (
        _is_labelled_header(head[first], later) or _holds_names(head[first:], names)
    )
    at: int | None
    if above and not (numbered and extent(head[above[-1]]) < used):
        # Of several rows of text, a title or a row of groups has the fewer different cells.
        adjoining = [i for i in above if rows.head[above[-1]][0] - rows.head[i][0] <= above[-1] - i]
        at = max(adjoining, key=lambda i: len(set(head[i][1:]) - {""}))
    elif first == len(head):
        raise InputError(
            f"{rows.name} holds no table of numbers: read as {rows.format}, it starts with "
            f"{listing([cell[:40] for cell in plain[0]], 4)}. Check the file and its separator."
        )
    else:
        # Rows that are data but for their gaps are no titles.
        while first and not numbered and _has_gaps(head[first - 1], width, count(head[first - 1])):
            first -= 1
        last, short = head[first - 1], len(head[first]) == width - 1 == used - 1
        commented = first and last[0].startswith("#") and fits(last) and extent(last) >= used
        if commented and not numbered and (count(last)[1] or has_header):
            at = first - 1
        elif has_header or numbered or short or _holds_names(head[first:], names):
            at = first
        else:
            at = first if has_header is None and _is_numeric_header(rows, first, numeric) else None
        if at is None and has_header is None and first and _is_ragged_header(rows, first, used):
            raise InputError(
                f"{rows.place(rows.head[first - 1][0])} has {extent(last)} cells, but the rows "
                f"below have {used}. Correct it if it is the header, or give --no-header."
            )
    if has_header is False and at is not None:
        first, at = (first if is_comment(head[at][0]) else at), None

    start = first if at is None else at
    notes = [f"Skipped {start:,} title or comment line(s) above the table."] if start else []
    if at is None:
        return Layout(None, width, first, [*notes, "The table has no header."])
    header = uncomment(head[at])
    if len(header) == width - 1 and extent(header) == used:  # the later rows may end in a gap
        below = (cells for cells in head[at + 1 :] if not is_comment(cells[0]))
        used += any(extent(cells) == used + 1 <= width for cells in below)
    if len(header) == width - 1 and extent(header) == used - 1:
        notes.append("The header is one cell short, as R writes it: the first column holds labels.")
        return Layout(["", *header][:used], used, at + 1, notes, labelled=True)
    width = max(used, extent(header))
    return Layout((header + [""] * width)[:width], width, at + 1, notes)


def _has_gaps(cells: list[str], width: int, count: tuple[int, int]) -> bool:
    numbers, texts = count
    blank = not numbers and (len(cells) < width or (extent(cells) == 1 and is_text(cells[0])))
    return not (texts or blank or is_comment(cells[0]))


def _is_ragged_header(rows: Rows, first: int, used: int) -> bool:
    (above, cells), (below, _) = rows.head[first - 1 : first + 1]
    return above + 1 == below and not is_comment(cells[0]) and extent(cells) >= max(2, used / 2)


def _is_labelled_header(cells: list[str], later: list[list[str]]) -> bool:
    """Whether a row of numbers starts with a cell that only a header would start with."""
    corner, below = cells[0], [row[0] for row in later if row is not cells]
    if not corner:
        return any(map(is_text, below)) or (bool(below) and words.are_identifiers(below))
    if words.is_label_name(key(corner)) or words.is_time_name(key(corner)):
        return True
    counted = bool(below) and all(is_numeric(cell) or words.is_date(cell) for cell in below)
    names = words.are_identifiers([cell for cell in cells[1:] if cell])
    return counted and names and is_text(corner) and not words.is_date(corner)


def _holds_names(head: list[list[str]], names: Collection[str]) -> bool:
    """Whether the first row, and no other, holds wanted names that look like values: 7157, NA."""
    first, *others = ({cell for cell in cells if cell in names} for cells in head)
    width = len(head[0])
    return (
        2 * len(first) > max(2, min(len(names), width))
        and all(2 * len(found) <= len(first) for found in others)
        and not first <= set(map(str, range(width)))  # these also name columns without a header
    )


def _is_numeric_header(rows: Rows, first: int, numeric: list[int]) -> bool:
    """Whether a first row that is mostly numbers is a header. Asks where it could be either."""
    number, cells = rows.head[first]
    below = [row for _, row in rows.head[first + 1 :] if len(row) == len(cells)]
    names = [cell for cell in cells[is_text(cells[0]) :] if cell]
    fractions = [
        any(is_numeric(row[j]) and not row[j].lstrip("-").isdigit() for row in below)
        for j in numeric
        if j < len(cells)
    ]
    whole_over_fractions = len(names) > 1 and words.are_identifiers(names) and all(fractions)
    if words.is_counter(names) and (whole_over_fractions or len(names) > 4):
        return True
    mixed = any(is_text(cells[j]) for j in numeric if j < len(cells))
    if mixed or whole_over_fractions or (len(names) > 2 and words.is_counter(names)):
        raise InputError(
            f"{rows.place(number)} ({listing(cells, 5)}) could be names or data. "
            f"Say which with {option('header')} or --no-header."
        )
    return False
