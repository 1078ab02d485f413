"""What cells and column names say about themselves."""

import re
from collections.abc import Sequence

_MISSING = ("", "NA", "NaN", "N/A", "#N/A", "#NA", "<NA>", "Null", "None")
MISSING = frozenset(form for word in _MISSING for form in (word, word.lower(), word.upper()))

# These patterns are also run by Arrow, so they keep to the syntax of RE2.
NUMBER = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity|nan))"
DATE = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d|\d{4})|\d{4}-(?:\d\d|Q\d)"
    r"|\d\d?[- ][A-Z][a-z]{2,8}[- ]\d{2,4}|[A-Z][a-z]{2,8} \d\d?, \d{4})(?:[T ]\d\d?:\d\d.*)?"
    r"|\d\d?:\d\d(?::\d\d(?:\.\d+)?)?"
)
# Meant as a number, though perhaps not readable as one: 1,234.5, (3), <0.1, 5%, #DIV/0!
NUMBER_LIKE = (
    "[-+\u2212(<>~$€£ ]*[.,]?[0-9\uff10-\uff19][0-9\uff10-\uff19.,' \u00a0\u202f]*"
    "(?:[eE][+-]?[0-9]+)?[-%)€ ]*|#[A-Z/0]+[!?]|[+-]?(?i:inf|infinity)"
)

is_date = re.compile(DATE).fullmatch
is_integer = re.compile(r"[0-9]{1,18}").fullmatch
is_fraction = re.compile(r"[+-]?[0-9]*[.,]0*[1-9][0-9]*(?:[eE][+-]?[0-9]+)?").fullmatch
is_number = re.compile(NUMBER).fullmatch
_is_number_like = re.compile(NUMBER_LIKE).fullmatch

# The rest are matched against key(name).
is_time_name = re.compile(
    r"(?:time|date|datetime)(?:stamp|point|step|s|ms|sec|min|h|hours|days|utc)?"
).fullmatch
is_step_name = re.compile(r"t|step|frame|(?:second|minute|hour|day|week|month|year)s?").fullmatch
_VARIABLE = (
    r"(?:gene|variable|feature|probe|probeset|protein|transcript|symbol|hugo|entrez|entrezgene"
    r"|ensembl|ensemblgene|node|metabolite)(?:s|ids?|names?|symbols?)?|idref"
)
_SAMPLE = r"(?:sample|cell|barcode|patient|subject|observation|obs)(?:s|ids?|names?)?"
is_variable_name = re.compile(_VARIABLE).fullmatch
is_sample_name = re.compile(_SAMPLE).fullmatch
is_label_name = re.compile(rf"{_VARIABLE}|{_SAMPLE}|id|name|index|rownames?|unnamed0|").fullmatch
is_summary_name = re.compile(r"(?:grand)?totals?|sum|mean|average|median|stdd?ev").fullmatch
is_annotation_name = re.compile(
    rf"{_VARIABLE}|id|chr|chrom|chromosome(?:name)?|seqnames?|(?:gene)?(?:start|end|length)"
    r"|width|strand|description"
).fullmatch


def key(name: str) -> str:
    """A column's name in lower case, without spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.lower()) or name


def is_numeric(cell: str) -> bool:
    """Whether the cell is meant as a number, in whatever spelling."""
    return bool(_is_number_like(cell)) and not is_date(cell)


def is_text(cell: str) -> bool:
    """Whether the cell is neither missing nor meant as a number."""
    return cell not in MISSING and not is_numeric(cell)


def is_comment(line: str) -> bool:
    """Whether a line, or its first cell, starts as comments do."""
    return line.startswith(("#", "!", "//", "% ", "```")) and not line.startswith(("#N/A", "#NA"))


def is_counter(labels: Sequence[str]) -> bool:
    """Whether the labels merely count, from 0 or from 1."""
    return any(all(label == str(i) for i, label in enumerate(labels, start)) for start in (0, 1))


def look_measured(cells: Sequence[str]) -> bool:
    """Whether the cells are numbers that are neither in order nor identifiers."""
    if not all(map(is_number, cells)) or are_identifiers(cells):
        return False
    numbers = list(map(float, cells))
    return numbers != sorted(numbers)


def are_identifiers(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, all different."""
    return all(map(is_integer, cells)) and len(set(cells)) == len(cells)
