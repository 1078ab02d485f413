"""Finding where a table starts, and whether it has a header."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers.text import words
from trim_fast._readers.text.rows import Rows, extent, trim, uncomment
from trim_fast._readers.text.words import is_comment, is_numeric, is_text, key

_JUDGED_COLUMNS = 100


@dataclass
class Layout:
    header: list[str] | None
    width: int
    body: int  # index in the head of the first row of data
    notes: list[str]
    labelled: bool = False  # the header leaves no doubt that the first column holds labels


def below_header(cells: list[str]) -> Layout:
    """The layout of a format that says which row is its header."""
    header = trim(cells[: max(1, extent(cells))])
    return Layout(header, len(header), 0, [])


def find_layout(rows: Rows, has_header: bool | None, names: Collection[str]) -> Layout:
    """Skip titles and comments, and take the header if there is one. `names` may be in it."""
    head = _Head(rows)
    cells, end = head.cells, len(head.cells)
    top = next(filter(head.opens_table, range(1, end - 1)), 0)
    first = next(filter(head.is_data, range(top, end)), end)
    numbered = (
        first < end
        and (  # the header is numbers, and so passed for the first data
            _is_labelled_header(cells[first], head.later) or _holds_names(cells[first:], names)
        )
    )
    above = list(filter(head.is_wordy, range(top, first)))
    at: int | None
    if above and not (numbered and extent(cells[above[-1]]) < head.used):
        at = _best_of(head, above)
    elif first == end:
        raise InputError(
            f"{rows.name} holds no table of numbers: read as {rows.format}, it starts with "
            f"{listing([c[:40] for c in head.plain[0]], 4)}. Check the file and its separator."
        )
    elif numbered:
        at = first
    else:
        while first and head.has_gaps(first - 1):
            first -= 1
        at = _hidden_header(head, first, has_header, names)
    if has_header is False and at is not None:
        first, at = (first if is_comment(cells[at][0]) else at), None

    start = first if at is None else at
    notes = [f"Skipped {start:,} title or comment line(s) above the table."] if start else []
    if at is None:
        return Layout(None, head.width, first, [*notes, "The table has no header."])
    layout = _with_header(head, at, notes)
    while layout.body < first and head.describes(layout.body):
        shown = listing(filter(None, cells[layout.body]), 4)
        notes.append(f"Set aside the row of units or annotation below the header: {shown}.")
        layout.body += 1
    return layout


class _Head:
    """A file's first rows, each judged against the later half, which is surely of the table."""

    def __init__(self, rows: Rows) -> None:
        self.place, self.advice = rows.place, rows.advice
        self.lines, self.cells = [n for n, _ in rows.head], [cells for _, cells in rows.head]
        self.plain = [cells for cells in self.cells if not is_comment(cells[0])] or self.cells
        later = self.plain[len(self.plain) // 2 :]
        lengths = Counter(map(len, later))
        self.width = max(lengths, key=lambda n: (lengths[n], n))
        self.later = [cells for cells in later if len(cells) == self.width]
        self.used = max(map(extent, self.later))  # the width without trailing separators
        self.numeric = [  # the columns of numbers, but for the first, which may hold labels
            j
            for j in range(self.used > 1, min(self.width, _JUDGED_COLUMNS))
            if sum(is_numeric(row[j]) - is_text(row[j]) for row in self.later[-20:]) >= 0
        ]

    def count(self, i: int, kind: Callable[[str], bool]) -> int:
        """How many cells of this kind the row has in the columns of numbers."""
        return sum(kind(self.cells[i][j]) for j in self.numeric if j < len(self.cells[i]))

    def is_comment(self, i: int) -> bool:
        return is_comment(self.cells[i][0])

    def is_short(self, i: int) -> bool:
        return len(self.cells[i]) < self.width

    def fits(self, i: int) -> bool:
        least = max(self.used - 1, min(self.used, 2) - self.is_short(i))
        return least <= extent(self.cells[i]) <= self.width

    def is_data(self, i: int) -> bool:
        numeric = self.count(i, is_numeric) > self.count(i, is_text)
        return numeric and self.fits(i) and not self.is_comment(i)

    def is_wordy(self, i: int) -> bool:
        wordy = bool(self.count(i, is_text)) or not self.numeric or self.is_short(i)
        return wordy and self.fits(i) and not self.is_comment(i)

    def describes(self, i: int) -> bool:
        """Whether the row holds words where the others hold numbers, as a row of units does."""
        cells = [self.cells[i][j] for j in self.numeric if j < len(self.cells[i])]
        texts = list(filter(is_text, cells))
        plain = all(cell == "1" for cell in cells if is_numeric(cell))  # the unit of a ratio
        sure = len(texts) > 1 or not self.cells[i][0] or any(cell[0] in "[(" for cell in texts)
        return bool(texts) and plain and sure and not any(map(words.is_formula, texts))

    def has_gaps(self, i: int) -> bool:
        """Whether the row is data but for its gaps, and so no title."""
        alone = extent(self.cells[i]) == 1 and is_text(self.cells[i][0])
        blank = not self.count(i, is_numeric) and (self.is_short(i) or alone)
        return not (self.count(i, is_text) or blank or self.is_comment(i))

    def opens_table(self, i: int) -> bool:
        """Whether a blank line parts this row of names from shorter rows, as in "Samples:,3"."""
        return (
            self.lines[i] > self.lines[i - 1] + 1
            and self.count(i, is_text) > self.count(i, is_numeric)
            and len(set(self.cells[i][: self.used])) == extent(self.cells[i]) == self.used
            and all(extent(self.cells[k]) < self.used or self.is_comment(k) for k in range(i))
        )


def _best_of(head: _Head, wordy: list[int]) -> int:
    """The header among rows of text: a title or a row of groups has fewer different cells."""
    adjoining = [i for i in wordy if head.lines[wordy[-1]] - head.lines[i] <= wordy[-1] - i]
    return max(adjoining, key=lambda i: len(set(head.cells[i][1:]) - {""}))


def _hidden_header(
    head: _Head, first: int, given: bool | None, names: Collection[str]
) -> int | None:
    """The header where no row of text is one: a comment, or the first row of numbers."""
    last, size = first - 1, extent(head.cells[first - 1])
    commented = first and head.cells[last][0].startswith("#") and head.used <= size <= head.width
    if commented and (given or head.count(last, is_text)):
        return last
    short = len(head.cells[first]) == head.width - 1 == head.used - 1
    if given or short or _holds_names(head.cells[first:], names):
        return first
    if given is False:
        return None
    if _is_numeric_header(head, first):
        return first
    adjoins = first and head.lines[last] + 1 == head.lines[first] and not head.is_comment(last)
    if adjoins and size >= max(2, head.used / 2):
        raise InputError(
            f"{head.place(head.lines[last])} has {size} cells, but the rows below have "
            f"{head.used}. Correct it if it is the header, or give --no-header.{head.advice}"
        )
    return None


def _with_header(head: _Head, at: int, notes: list[str]) -> Layout:
    header, width, used = uncomment(head.cells[at]), head.width, head.used
    if len(header) == width - 1 and extent(header) == used:  # the later rows may end in a gap
        below = (cells for cells in head.cells[at + 1 :] if not is_comment(cells[0]))
        used += any(extent(cells) == used + 1 <= width for cells in below)
    if len(header) == width - 1 and extent(header) == used - 1:
        notes.append("The header is one cell short, as R writes it: the first column holds labels.")
        return Layout(["", *header][:used], used, at + 1, notes, labelled=True)
    width = max(used, extent(header))
    return Layout((header + [""] * width)[:width], width, at + 1, notes)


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


def _is_numeric_header(head: _Head, first: int) -> bool:
    """Whether a first row that is mostly numbers is a header. Asks where it could be either."""
    cells = head.cells[first]
    below = [row for row in head.cells[first + 1 :] if len(row) == len(cells)]
    names = [cell for cell in cells[is_text(cells[0]) :] if cell]
    fractions = [
        any(is_numeric(row[j]) and not row[j].lstrip("-").isdigit() for row in below)
        for j in head.numeric
        if j < len(cells)
    ]
    whole_over_fractions = len(names) > 1 and words.are_identifiers(names) and all(fractions)
    if words.is_counter(names) and (whole_over_fractions or len(names) > 4):
        return True
    mixed = head.count(first, is_text)
    if mixed or whole_over_fractions or (len(names) > 2 and words.is_counter(names)):
        raise InputError(
            f"{head.place(head.lines[first])} ({listing(cells, 5)}) could be names or data. "
            f"Say which with {option('header')} or --no-header."
        )
    return False
