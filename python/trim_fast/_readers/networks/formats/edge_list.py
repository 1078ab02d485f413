"""Edge lists in text files and sheets."""

import re
from collections import Counter
from collections.abc import Iterable

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers.networks.columns import (
    choose_columns,
    guessed_weight,
    judge_header,
    named_ends,
)
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource, collect
from trim_fast._readers.text.dialect import SPACES, Row
from trim_fast._readers.text.rows import Rows, extent, uncomment
from trim_fast._readers.text.words import is_comment, is_counter, is_numeric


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


@NetworkFormat("an edge list", 90, lambda _: True, takes=("edge_columns", "edge_header"))
def read(source: NetworkSource) -> Edges:
    rows, options = source.rows, source.options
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
                    rows.place(number), first, sample, source.names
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
    collect(edges, body, header, columns, rows.place, rows.separator, most)
    return edges


def _attribute(cells: list[str]) -> str:
    """The weight in a line such as networkx writes: a b {'weight': 0.5}."""
    found = re.search(r"'weight': (?:np\.\w+\()?([^,})]+)", " ".join(cells[2:]))
    return found[1] if found else "1"
