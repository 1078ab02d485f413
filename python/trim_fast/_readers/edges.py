"""Edges as they are listed: in edge lists, SIF files, DataFrames and lists."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import NetworkOptions
from trim_fast._readers.cells import NumberParser, to_arrow
from trim_fast._readers.dialect import SPACES, Row
from trim_fast._readers.edge_columns import choose_columns, guessed_weight, judge_header, named_ends
from trim_fast._readers.files import suffix_of
from trim_fast._readers.objects import spell_all
from trim_fast._readers.rows import Rows, extent, open_rows, uncomment
from trim_fast._readers.words import is_comment, is_counter, is_numeric

_SIF_TYPES = frozenset(["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts-with"])


@dataclass
class Edges:
    name: str
    format: str
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    weights: list[float] | None = None
    order: list[str] | None = None  # of the nodes, if the source lists them apart
    header_uncertain: bool = False
    guessed_weight: str | None = None  # the title of a column that does not call itself a weight
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_edges(path: Path, options: NetworkOptions, known: Collection[str]) -> Edges:
    with open_rows(path) as rows:
        plain = [cells for _, cells in rows.head if not is_comment(cells[0])]
        typed = plain and all(len(c) == 1 or c[1] in _SIF_TYPES for c in plain) and plain[0][2:]
        if options.edge_columns or not (suffix_of(path) == ".sif" or typed):
            return _read_list(rows, options, known)
        if rows.separator is None or (typed and all(len(c) > 1 for c in plain)):
            return _read_sif(rows, options)
    # Lone nodes hide the separator. In SIF it is the tab if there is one, else the space.
    with open_rows(path, separator="\t") as rows:
        tabs = any(len(cells) > 1 for _, cells in rows.head)
    with open_rows(path, separator="\t" if tabs else SPACES) as rows:
        return _read_sif(rows, options)


def _read_sif(rows: Rows, options: NetworkOptions) -> Edges:
    edges = Edges(rows.name, "SIF", warnings=rows.warnings)
    first = rows.head[0][1]
    titled = named_ends(first) == [0, 2] and len(first[0]) > 2
    skip = titled if options.edge_header is None else options.edge_header
    for number, cells in rows.starting_at(int(skip)):
        if is_comment(cells[0]):
            continue
        if extent(cells) == 2 or not cells[0].strip():
            raise InputError(
                f"{rows.place(number)} is not 'source type target', as SIF needs. Correct it."
            )
        for target in filter(None, map(str.strip, cells[2:])):
            edges.sources.append(cells[0].strip())
            edges.targets.append(target)
    return edges


def _start(rows: Rows) -> int:
    """The index of the first row that is no title or comment."""
    head = [cells for _, cells in rows.head]
    plain = [i for i, cells in enumerate(head) if not is_comment(cells[0])]
    if not plain:
        raise InputError(f"{rows.name} holds only comments. Give one edge a line.")
    usual = Counter(extent(head[i]) for i in plain[len(plain) // 2 :]).most_common(1)[0][0]
    start = next(i for i in plain if extent(head[i]) >= min(2, usual))
    for i in plain[plain.index(start) + 1 : 10]:  # a header that names itself may lie lower
        above = [head[k] for k in plain if k < i]
        titles = all(extent(cells) != usual or "" in cells[:usual] for cells in above)
        apart = rows.head[i][0] > rows.head[i - 1][0] + 1
        if named_ends(head[i]) and len(head[i][0]) > 2 and (titles or apart):
            return i
    if rows.separator == SPACES and "{" not in "".join(head[start]):
        while extent(head[start]) > usual and not is_numeric(head[start][-1]):
            start = plain[plain.index(start) + 1]  # a title of several words
    return start


def _read_list(rows: Rows, options: NetworkOptions, known: Collection[str]) -> Edges:
    edges = Edges(rows.name, f"an edge list in {rows.format}", warnings=rows.warnings)
    start = _start(rows)
    number, first = rows.head[start]
    first = first[: max(1, extent(first))]
    sample = [cells for _, cells in rows.head[start + 1 :] if not is_comment(cells[0])]
    above = uncomment(rows.head[start - 1][1]) if start else []
    by_name = [c for c in options.edge_columns or () if not c.isdigit()]
    header: list[str] | None = None
    if (
        options.edge_header is not False
        and extent(above) == len(first)
        and not named_ends(first)
        and (named_ends(above) or (by_name and set(by_name) <= set(above)))
    ):
        header, sample = above, [first, *sample]
    else:
        short = bool(sample) and all(extent(cells) == len(first) + 1 for cells in sample)
        short = short and is_counter([cells[0] for cells in sample])  # R's row numbers
        titled = options.edge_header
        if titled is None:
            titled = short or (bool(by_name) and set(by_name) <= set(first))
            if not titled:
                titled, edges.header_uncertain = judge_header(
                    rows.place(number), first, sample, known
                )
        if titled:
            header, start = [""] * short + first, start + 1
            edges.notes.append(f"Took line {number} ({listing(first, 3)}) as the header.")
        else:
            sample = [first, *sample]
            numbered = first == [str(j) for j in range(len(first))]
            if numbered and options.edge_header is None and rows.separator in (",", "\t"):
                edges.warnings.append(
                    f"{rows.place(number)} was taken as an edge, but may be the column numbers "
                    f"that pandas writes. Say which with {option('edge_header')} or "
                    "--no-edge-header."
                )
    if skipped := sum(not is_comment(cells[0]) for n, cells in rows.head if n < number):
        edges.notes.append(f"Skipped {skipped} title line(s) above the edges.")
    if not sample:
        raise InputError(f"{rows.name} has a header but no edges. Save it again in full.")

    body: Iterable[Row] = rows.starting_at(start)
    if rows.separator in (SPACES, " ") and all(c[2:] and c[2].startswith("{") for c in sample):
        body = ((n, [*cells[:2], _attribute(cells)]) for n, cells in body)
        sample = [[*cells[:2], _attribute(cells)] for cells in sample]
    columns = choose_columns(rows.name, header, sample, options.edge_columns)
    edges.guessed_weight = guessed_weight(header, columns, options.edge_columns)
    # A name that holds the separator would shift the columns unnoticed.
    most = None if rows.separator in (None, "\t") else len(header or sample[0])
    _collect(edges, body, header, columns, rows.place, rows.separator, most)
    return edges


def _attribute(cells: list[str]) -> str:
    """The weight in a line such as networkx writes: a b {'weight': 0.5}."""
    found = re.search(r"'weight': (?:np\.\w+\()?([^,})]+)", " ".join(cells[2:]))
    return found[1] if found else "1"


def from_frame(name: str, format: str, frame: pd.DataFrame, options: NetworkOptions) -> Edges:
    if frame.empty:
        raise InputError(f"{name} has no edges. Give at least one pair of names.")
    header = spell_all(frame.columns)
    sample = [spell_all(row) for row in frame.head(100).itertuples(index=False)]
    columns = choose_columns(name, header, sample, options.edge_columns)
    cells = zip(*(spell_all(frame.iloc[:, j].tolist()) for j in columns), strict=True)
    edges = Edges(
        name, format, guessed_weight=guessed_weight(header, columns, options.edge_columns)
    )
    body = enumerate(map(list, cells), 1)
    titles = [header[j] for j in columns]
    _collect(edges, body, titles, list(range(len(columns))), lambda i: f"{name}, edge {i}")
    return edges


def _collect(
    edges: Edges,
    body: Iterable[Row],
    header: list[str] | None,
    columns: list[int],
    place: Callable[[int], str],
    separator: str | None = None,
    most: int | None = None,
) -> None:
    a, b, *weight = columns
    last, numbers, texts, unnamed = max(columns), [], [], 0
    for number, cells in body:
        if cells[0][:1] in "#!/%`" and is_comment(cells[0]):
            continue
        if len(cells) <= last or (most and len(cells) > most and extent(cells) > most):
            raise InputError(
                f"{place(number)} has {extent(cells)} cell(s), unlike the other lines. Give "
                "every edge the same columns, and quote names that hold the separator."
            )
        source, target = sys.intern(cells[a].strip()), sys.intern(cells[b].strip())
        if not source or not target:
            raise InputError(f"{place(number)} lacks a node's name. Complete or remove it.")
        if "\n" in source or "\n" in target:
            raise InputError(f"{place(number)} has a line break inside a quoted name. Remove it.")
        if source == "-" or target == "-":
            unnamed += 1
            continue
        edges.sources.append(source)
        edges.targets.append(target)
        if weight:
            numbers.append(number)
            texts.append(cells[weight[0]])
    titles = [repr(header[j]) if header else f"column {j + 1}" for j in columns]
    weighted = f"weights from {titles[2]}" if weight else "no weights"
    edges.notes.append(f"Nodes from {titles[0]} and {titles[1]}; {weighted}.")
    if unnamed:
        edges.notes.append(f"Dropped {unnamed:,} edge(s) with '-' for a name.")
    if not texts:
        return
    remedy = "Save it with tabs between the columns, and weights such as 1234.5."
    parser = NumberParser(edges.name, None, separator, remedy)
    cells = to_arrow(texts)
    parser.settle(cells)
    values, _ = parser.parse(cells)
    if not np.isfinite(values).all():
        i = int(np.isfinite(values).argmin())
        raise InputError(
            f"{place(numbers[i])}: the weight {texts[i][:60]!r} in {titles[2]} is not a finite "
            f"number. Correct it, or name only the two ends with {option('edge_columns')}."
        )
    edges.weights = values.tolist()
