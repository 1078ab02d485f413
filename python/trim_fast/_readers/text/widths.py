"""Columns of fixed width, whose numbers may touch."""

import re
from collections.abc import Sequence
from itertools import pairwise

from trim_fast._readers.text.words import is_comment, is_number


def _ends(line: str) -> list[int]:
    return [word.end() for word in re.finditer(r"\S+", line)]


class FixedWidths:
    """Where the columns end, if a file's first lines are all aligned on the right."""

    def __init__(self, lines: Sequence[str], notes: list[str]) -> None:
        plain = [line for line in lines if not is_comment(line)]
        later = [_ends(line) for line in plain[len(plain) // 2 :][-30:]]
        self.ends = sorted({end for ends in later for end in ends})
        aligned = len(later) > 1 and max(map(len, later)) == len(self.ends)
        if not (aligned and all(ends[-1] == self.ends[-1] for ends in later)):
            self.ends = []
        self.notes = notes

    def split(self, number: int, line: str) -> list[str]:
        """The line's words or, if some are too few, its fields."""
        cells = line.split()
        if not 0 < len(cells) < len(self.ends) or is_comment(line):
            return cells
        ends = _ends(line)
        if ends[-1] != self.ends[-1] or not set(ends).issubset(self.ends):
            return cells
        fields = [line[a:b].strip() for a, b in pairwise([0, *self.ends])]
        if not all(map(is_number, fields[1:])) or not fields[0] or " " in fields[0]:
            return cells
        if not self.notes:
            self.notes.append(f"Read columns of fixed width, as numbers touch in line {number}.")
        return fields
