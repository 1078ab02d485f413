"""Which row of an edge list is its header, and which columns hold the edges."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers.matching import count_matches
from trim_fast._readers.networks import weights
from trim_fast._readers.networks.edges import Edges
from trim_fast._readers.spelling import fold
from trim_fast._readers.text.words import MISSING, is_integer, is_numeric, is_text, key

_NODE = (
    r"(?:node|gene|protein|symbol|name|id|var|variable|item|interactor|participant|partner"
    r"|vertex|v)"
)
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
_is_kind_of_edge = re.compile(
    r"(?:interaction|relation|relationship|edge)(?:type)?|type|predicate"
).fullmatch

_ASK = f"Name the columns with {option('edge_columns')}: source, target and perhaps weight."
UNLABELLED = (
    "looks like an adjacency matrix without names. Put the variables' names above its columns, "
    "or give one edge a line."
)


@dataclass
class Columns:
    """Where the edges are, counting from 0."""

    header: list[str] | None
    width: int
    ends: list[int]
    weight: int | None = None

    @property
    def used(self) -> list[int]:
        return self.ends if self.weight is None else [*self.ends, self.weight]

    @property
    def is_biogrid(self) -> bool:
        return bool(self.header and key(self.header[self.ends[0]]).startswith("officialsymbol"))

    def title(self, j: int) -> str:
        return repr(self.header[j]) if self.header else f"column {j + 1}"


def named_ends(cells: Sequence[str]) -> list[int] | None:
    """The columns whose titles say that they are an edge's two ends."""
    keys = [key(cell)[:60] for cell in cells]
    for pair in _PAIRS:
        ends = [[j for j, title in enumerate(keys) if re.fullmatch(end, title)] for end in pair]
        if all(ends):
            return [ends[0][0], ends[1][0]]
    return None


def _ends_around_kind(header: Sequence[str]) -> list[int] | None:
    return [0, 2] if header[2:] and header[0] and _is_kind_of_edge(key(header[1])) else None


def judge_header(
    place: str, first: list[str], body: list[list[str]], known: Collection[str]
) -> bool:
    """Whether the first row is a header. `known` are the data's names, if they are at hand."""
    body = [row for row in body if len(row) >= max(2, len(first))]
    nodes = {cell for row in body for cell in row[:2]}

    def in_data() -> list[int]:
        return [count_matches([cell], known) for cell in first[:2]]

    if not body:
        return named_ends(first) is not None and not set(first[:2]) <= set(known)
    numeric = [j for j in range(len(first)) if all(is_numeric(row[j]) for row in body)]
    if not first[0] or any(weights.could_be_title(first[j]) for j in numeric if j > 1):
        return True
    if first == [str(j) for j in range(len(first))]:  # as pandas numbers its columns
        if 2 * len(list(filter(is_integer, nodes))) <= len(nodes):
            return True
        if "0" not in nodes and not (known and in_data()[0]):
            return bool(known)
        if len(first) > 2 and not all(is_integer(row[2]) for row in body):
            raise InputError(
                f"{place} could be a header or an edge. Say which with {option('edge_header')} "
                "or --no-edge-header."
            )
        return False
    if any(is_numeric(first[j]) for j in numeric if j > 1) or nodes.intersection(first[:2]):
        return False
    titled = bool(named_ends(first) or _ends_around_kind(first)) or all(
        j in numeric and is_text(first[j]) for j in (0, 1)
    )
    if not known:
        return titled
    if titled:
        return not all(in_data())
    return not any(in_data()) and 2 * count_matches(nodes, known) > len(nodes)


def choose_columns(
    edges: Edges, header: list[str] | None, sample: list[list[str]], given: Sequence[str] | None
) -> Columns:
    """The columns as given, or else as the first rows suggest. Notes the choice in `edges`."""
    name, width = edges.name, len(header) if header else max(map(len, sample))
    if given is not None:
        found = [find_column(name, header, width, column, "edge_columns") for column in given]
        if len(set(found)) < len(found):
            raise InputError(f"{name}: {listing(given)} name one column twice. {_ASK}")
        columns = Columns(header, width, found[:2], *found[2:])
    elif is_bare_matrix(sample, width):
        raise InputError(f"{name} {UNLABELLED}")
    else:
        columns = _guess(edges, header, sample, width)
    a, b, *weight = map(columns.title, columns.used)
    weighted = f"weights from {weight[0]}" if weight else "no weights"
    edges.notes.append(f"Nodes from {a} and {b}; {weighted}.")
    return columns


def _guess(edges: Edges, header: list[str] | None, sample: list[list[str]], width: int) -> Columns:
    filled = [[r[j] for r in sample if j < len(r) and r[j] not in MISSING] for j in range(width)]
    keys = [key(title) for title in header or []]
    titled = [keys.index(title) for title in weights.TITLES if title in keys]
    free = [
        j
        for j in range(min(width, 200))
        if j not in titled[:1] and not (keys and keys[j] in ("", "unnamed0"))
    ]
    ends = (named_ends(header) or _ends_around_kind(header)) if header else None
    columns = Columns(header, width, ends or _first_two(edges.name, free, filled))
    if columns.is_biogrid:
        return columns  # its scores are rare, and on no common scale
    others = [j for j in free if j not in columns.ends and filled[j]]
    if titled:
        lettered = [j for j in titled if filled[j] and not any(map(is_numeric, filled[j]))]
        columns.weight = next((j for j in titled if j not in lettered), None)
        if columns.weight is None:
            edges.passed_over = f"{columns.title(titled[0])} holds text, not numbers."
    elif len(others) <= 2:
        others = [j for j in others if not (header and weights.titled_otherwise(header[j]))]
        cited = [j for j in others if weights.are_pubmed_ids(filled[j])]
        numeric = [j for j in others if j not in cited and weights.mostly_numbers(filled[j])]
        if len(numeric) == 1 and numeric[0] > min(columns.ends):
            columns.weight = numeric[0]
            if header and is_text(header[numeric[0]]):
                edges.guessed_weight = header[numeric[0]]
        elif cited:
            edges.passed_over = f"the numbers in {columns.title(cited[0])} look like PubMed IDs."
    return columns


def _first_two(name: str, free: list[int], filled: list[list[str]]) -> list[int]:
    """The first columns, unless they do not look like nodes."""
    # Some names hold a sign, as HLA-A does. If most do, it may be an unknown separator.
    if len(filled) == 1 and 2 * sum(bool(re.search(r"[^\w.]", c)) for c in filled[0]) < len(
        filled[0]
    ):
        raise InputError(
            f"{name} is a list of names, but each line needs both ends of an edge, such as the "
            f"factor before each target. For all pairs among them, give it as {option('focus')}."
        )
    if len(free) < 2:
        raise InputError(
            f"{name} needs two columns of names, one edge a line. Check its separator."
        )
    for j in free[:2]:
        if filled[j] and all(map(is_numeric, filled[j])) and not all(map(is_integer, filled[j])):
            raise InputError(f"{name}: column {j + 1} holds numbers, not names. {_ASK}")
    if len(free) > 2 and all(map(is_text, filled[free[2]])):
        a, b, c = (set(filled[j]) for j in free[:3])
        if (a & c and not b & (a | c)) or (b & c and not a & (b | c)):
            raise InputError(f"{name}: the first two columns seem not to be the nodes. {_ASK}")
    return free[:2]


def is_bare_matrix(sample: list[list[str]], width: int) -> bool:
    """Whether the rows are a square of numbers with a constant diagonal, or the start of one."""
    if width < 3 or not (len(sample) == width or 50 < len(sample) < width):
        return False
    if not all(len(row) == width and all(map(is_numeric, row[:200])) for row in sample):
        return False
    symmetric = all(sample[i][j] == sample[j][i] for i in range(3) for j in range(i))
    return len({row[i] for i, row in enumerate(sample)}) == 1 and (width > 3 or symmetric)


def find_column(name: str, header: list[str] | None, width: int, column: str, keyword: str) -> int:
    """The column that an option names, by its title or its number from 1."""
    titles = header or []
    if is_integer(column) and 1 <= int(column) <= width:
        return int(column) - 1
    for same in (str, fold):
        found = [j for j, title in enumerate(titles) if same(title) == same(column)]
        if len(found) == 1:
            return found[0]
    known = f"one of {listing(titles, 40)}, or " if titles else ""
    raise InputError(
        f"{name} has no column {column!r}. In {option(keyword)}, give {known}a number "
        f"from 1 to {width}."
    )
