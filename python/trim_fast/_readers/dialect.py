"""Finding the separator, and cutting lines into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from trim_fast._errors import InputError
from trim_fast._readers import limits
from trim_fast._readers.text import Line
from trim_fast._readers.words import is_comment, is_number

Row = tuple[int, list[str]]

SPACES = ""  # any run of white space; " " is exactly one space, so that cells can be empty
NAMES = {
    "\t": "tab-separated",
    ",": "comma-separated",
    ";": "semicolon-separated",
    "|": "bar-separated",
    " ": "space-separated",
    SPACES: "space-separated",
}


def find_separator(lines: Sequence[str]) -> str:
    """The separator of these first lines of a file, judged by the later ones: titles come first."""
    if lines and (declared := re.fullmatch(r'"?sep=([\t,;| ])"?[,;]*', lines[0])):
        return declared[1]
    lines = [line for line in lines if not is_comment(line) and line.strip(",;\t ")] or lines
    whole = [re.sub(r'"[^"]*"', "q", line) for line in lines[(len(lines) - 1) // 2 :]]
    sample = [line[:2000].strip(" ") for line in whole]

    def divides(separator: str) -> bool:
        return 2 * sum(len(line.split(separator or None)) > 1 for line in sample) > len(sample)

    def merit(separator: str) -> tuple[int, int]:
        cells = [cell.strip() for line in sample for cell in line.split(separator or None)]
        numbers = sum(bool(is_number(cell.replace(",", "."))) for cell in cells)
        return numbers, len(cells) if separator and not numbers else 0

    if divides("\t") and any("\t" in line.strip() or " " not in line for line in sample):
        return "\t"
    separator = max(filter(divides, (";", ",", SPACES)), key=merit, default="\t")
    if separator == SPACES and len({line.count(" ") for line in whole}) == 1:
        return " " if len({len(line.split()) for line in whole}) > 1 else SPACES
    return separator


def split_lines(name: str, lines: Iterator[Line], separator: str) -> Iterator[Row]:
    """The rows that are not blank, each with its line number. Cells may keep stray spaces."""
    blank = separator + ' \t"\u00a0'
    for number, line in lines:
        if not line.strip(blank):
            continue
        if len(line) > limits.MAX_AXIS:
            limits.check(name, line.count(separator or " "), limits.MAX_AXIS, "columns")
        if '"' not in line:
            yield number, line.split(separator or None)
            continue
        try:
            yield number, _split_quoted(line, lines, separator)
        except csv.Error as error:
            raise InputError(
                f"{name}, line {number} opens a quotation mark that is not closed properly "
                f"({error}). Close or remove it."
            ) from None


def _split_quoted(line: str, lines: Iterator[Line], separator: str) -> list[str]:
    if separator == SPACES:
        line = line.strip().replace("\t", " ")
    # Only a strict reading may run on into further lines: a stray quote must not swallow rows.
    runs_on = line.count('"') % 2 == 1 and not is_comment(line)
    text = chain([line + "\n"], (more + "\n" for _, more in lines)) if runs_on else [line]
    padded = separator != " "
    return next(
        csv.reader(text, delimiter=separator or " ", skipinitialspace=padded, strict=runs_on)
    )
