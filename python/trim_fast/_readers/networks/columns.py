"""Which row of an edge list is its header, and which columns hold the edges."""

import re
from collections.abc import Collection, Sequence

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers.matching import fold
from trim_fast._readers.text.words import MISSING, is_integer, is_numeric, is_text, key

_NODE = r"(?:node|gene|protein|symbol|name|id|var|variable|item|interactor|vertex|v)"
_PAIRS = [
    ("officialsymbolinteractora", "officialsymbolinteractorb"),
    ("officialsymbola", "officialsymbolb"),
    ("preferrednamea", "preferrednameb"),
    ("sourcegenesymbol", "targetgenesymbol"),
    (rf"(?:source|src|from|regulator|tf){_NODE}?", rf"(?:target|dst|to){_NODE}?"),
    (rf"{_NODE}+[1a]", rf"{_NODE}+[2b]"),
    ("bait", "prey"),
    ("x", "y"),
    ("u", "v"),
    ("i", "j"),
]
_WEIGHTS = ("weight", "combinedscore", "score", "confidence", "importance")
_is_no_weight = re.compile(
    r"(?:adj)?[pq](?:val|value|adj)?|fdr|dist(?:ance)?|rank|year|(?:edge|pm|pubmed|tax)?id"
).fullmatch

_ASK = f"Name the columns with {option('edge_columns')}: source, target and perhaps weight."


def named_ends(cells: Sequence[str]) -> list[int] | None:
    """The columns whose titles say that they are an edge's two ends."""
    keys = [key(cell)[:60] for cell in cells]
    for pair in _PAIRS:
        ends = [[j for j, title in enumerate(keys) if re.fullmatch(end, title)] for end in pair]
        if all(ends):
            return [ends[0][0], ends[1][0]]
    return None


def judge_header(
    place: str, first: list[str], body: list[list[str]], known: Collection[str]
) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the data's names could change that."""
    body = [row for row in body if len(row) >= max(2, len(first))]
    nodes = {cell for row in body for cell in row[:2]}
    if not body:
        return named_ends(first) is not None and not set(first[:2]) <= set(known), not known
    numeric = [j for j in range(len(first)) if all(is_numeric(row[j]) for row in body)]
    if not first[0] or any(is_text(first[j]) for j in numeric if j > 1):
        return True, False
    variables = set(map(fold, known))
    in_data = [fold(cell) in variables for cell in first[:2]]
    if first == [str(j) for j in range(len(first))]:  # as pandas numbers its columns
        if 2 * len(list(filter(is_integer, nodes))) <= len(nodes) or (known and not in_data[0]):
            return True, False
        if "0" not in nodes and not known:
            return False, True
        if len(first) > 2 and not all(is_integer(row[2]) for row in body):
            raise InputError(
                f"{place} could be a header or an edge. Say which with {option('edge_header')} "
                "or --no-edge-header."
            )
        return False, False
    if any(is_numeric(first[j]) for j in numeric if j > 1) or nodes.intersection(first[:2]):
        return False, False
    titled = named_ends(first) is not None or all(
        j in numeric and is_text(first[j]) for j in (0, 1)
    )
    if not known:
        return titled, True
    others_in_data = 2 * sum(fold(node) in variables for node in nodes) > len(nodes)
    return not all(in_data) if titled else others_in_data and not any(in_data), False


def choose_columns(
    name: str, header: list[str] | None, sample: list[list[str]], given: Sequence[str] | None
) -> list[int]:
    """The columns of source, target and perhaps weight."""
    width = len(header) if header else max(map(len, sample))
    if given is not None:
        return [_find(name, header, width, column) for column in given]
    filled = [
        [r[j] for r in sample if j < len(r) and r[j] not in MISSING] for j in range(min(width, 200))
    ]
    if _is_adjacency(header, sample, width):
        raise InputError(f"{name} looks like an adjacency matrix. Give one edge a line instead.")
    keys = [key(title) for title in header or []]
    weight = next((keys.index(title) for title in _WEIGHTS if title in keys), None)
    free = [
        j for j in range(len(filled)) if j != weight and not (keys and keys[j] in ("", "unnamed0"))
    ]
    ends = (named_ends(header) if header else None) or free[:2]
    if len(ends) < 2:
        raise InputError(
            f"{name} needs two columns of names, one edge a line. Check its separator."
        )
    if not (header and named_ends(header)):
        for j in ends:
            if (
                filled[j]
                and all(map(is_numeric, filled[j]))
                and not all(map(is_integer, filled[j]))
            ):
                raise InputError(f"{name}: column {j + 1} holds numbers, not names. {_ASK}")
        if len(free) > 2 and all(map(is_text, filled[free[2]])):
            a, b, c = (set(filled[j]) for j in free[:3])
            if (a & c and not b & (a | c)) or (b & c and not a & (b | c)):
                raise InputError(f"{name}: the first two columns seem not to be the nodes. {_ASK}")
    if keys and keys[ends[0]].startswith("officialsymbol"):
        return ends  # BioGRID's scores are rare, and on no common scale
    if weight is None and len(others := [j for j in free if j not in ends and filled[j]]) <= 2:
        numeric = [j for j in others if 2 * sum(map(is_numeric, filled[j])) >= len(filled[j])]
        numeric = [j for j in numeric if not (keys and _is_no_weight(keys[j]))]
        weight = numeric[0] if len(numeric) == 1 and numeric[0] > min(ends) else None
    return ends if weight is None else [*ends, weight]


def guessed_weight(
    header: list[str] | None, columns: list[int], given: Sequence[str] | None
) -> str | None:
    """The title of the weights, if they were chosen only for being the one other number."""
    title = header[columns[2]] if header and given is None and len(columns) > 2 else ""
    return title if is_text(title) and key(title) not in _WEIGHTS else None


def _is_adjacency(header: list[str] | None, sample: list[list[str]], width: int) -> bool:
    """Whether the rows are labelled as the columns, or are a square with a constant diagonal."""
    if width < 3:
        return False
    if header and header[1:4] == [row[0] for row in sample[:3]]:
        named = any(is_text(cell) for row in sample for cell in row[1:])
        return not named and len(sample) < width
    if not (len(sample) == width or 50 < len(sample) < width):  # the sample may be only the start
        return False
    if not all(len(row) == width and all(map(is_numeric, row)) for row in sample):
        return False
    symmetric = all(sample[i][j] == sample[j][i] for i in range(3) for j in range(i))
    return len({row[i] for i, row in enumerate(sample)}) == 1 and (width > 3 or symmetric)


def _find(name: str, header: list[str] | None, width: int, column: str) -> int:
    titles = header or []
    for same in (str, fold):
        found = [j for j, title in enumerate(titles) if same(title) == same(column)]
        if len(found) == 1 and not (is_integer(column) and 1 <= int(column) <= width):
            return found[0]
    if is_integer(column) and 1 <= int(column) <= width:
        return int(column) - 1
    known = f"one of {listing(titles, 20)}, or " if titles else ""
    raise InputError(
        f"{name} has no column {column!r}. In {option('edge_columns')}, give {known}a number "
        f"from 1 to {width}."
    )
