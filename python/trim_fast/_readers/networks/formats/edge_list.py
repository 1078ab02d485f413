"""Edge lists in text files and sheets."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, dropwhile, takewhile

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers.networks.bulk import read_bulk
from trim_fast._readers.networks.collector import Collector
from trim_fast._readers.networks.columns import choose_columns, judge_header, named_ends
from trim_fast._readers.networks.edges import BY_COLUMN, Edges, NetworkFormat, NetworkSource
from trim_fast._readers.text.dialect import SPACES, Row
from trim_fast._readers.text.rows import Rows, extent, open_rows, uncomment
from trim_fast._readers.text.words import is_comment, is_counter, is_numeric

Test = Callable[[list[str]], bool]

_is_hashed = re.compile(r"#\w\S*").fullmatch
_CUT_IN_A_WEIGHT = {  # by the true separator: a line, as far as the digits after its first comma
    ";": re.compile(r"[^;,]+;[^;,]+;(?:[^,]*;)? ?[+-]?[\d.]+,\d").match,
    SPACES: re.compile(r"[^\s,]+ +[^\s,]+ +[+-]?[\d.]+,\d+(?:[eE][+-]?\d+)?$").match,
}


def _rows(source: NetworkSource) -> Rows:
    """The rows, cut anew if the commas that seemed to separate cells are those of the weights."""
    rows = source.rows
    if rows.separator == ",":
        cut = [",".join(c) for _, c in rows.head if extent(c) > 1 and not is_comment(c[0])]
        for separator, fits in _CUT_IN_A_WEIGHT.items():
            later = cut[len(cut) // 2 :] if separator else cut  # titles may come first
            if later and all(map(fits, later)):
                return source.enter_context(open_rows(source.path, separator=separator))
    return rows


def _comment_test(rows: Rows) -> Test:
    """Tells a comment from an edge. Where targets are named like #7, sources may be too."""
    hashed = [cells for _, cells in rows.head if cells[1:] and _is_hashed(cells[1])]
    sure = any(not is_comment(cells[0]) for cells in hashed)
    if not (sure or len(hashed) >= min(2, len(rows.head))):
        return lambda cells: is_comment(cells[0])
    width = extent(hashed[-1])
    return lambda c: is_comment(c[0]) and not (_is_hashed(c[0].strip()) and extent(c) == width)


def _start(rows: Rows, is_remark: Test) -> int:
    """The index of the first row that is no title or comment."""
    head = [cells for _, cells in rows.head]
    plain = [i for i, cells in enumerate(head) if not is_remark(cells)]
    if not plain:
        raise InputError(f"{rows.name} holds only comments. Give one edge a line.")
    usual = Counter(extent(head[i]) for i in plain[len(plain) // 2 :]).most_common(1)[0][0]
    start = next(i for i in plain if extent(head[i]) >= min(2, usual))
    for i in plain[plain.index(start) + 1 : 10]:  # a header that names itself may lie lower
        above = [head[k] for k in plain if k < i]
        titles = all(extent(cells) != usual or "" in cells[:usual] for cells in above)
        apart = rows.head[i][0] > rows.head[i - 1][0] + 1
        if (titles or apart) and len(head[i][0]) > 2 and named_ends(head[i]):
            return i
    if rows.separator == SPACES and "{" not in "".join(head[start]):
        while extent(head[start]) > usual and not is_numeric(head[start][-1]):
            start = plain[plain.index(start) + 1]  # a title of several words
    return start


def _header(
    source: NetworkSource, rows: Rows, edges: Edges, is_remark: Test
) -> tuple[list[str] | None, list[list[str]], int]:
    """The header if there is one, the first edges, and the index of the first of them."""
    options, start = source.options, _start(rows, is_remark)
    number, first = rows.head[start]
    first = first[: max(1, extent(first))]
    sample = [cells for _, cells in rows.head[start + 1 :] if not is_remark(cells)]
    if skipped := sum(not is_remark(cells) for n, cells in rows.head if n < number):
        edges.notes.append(f"Skipped {skipped} title line(s) above the edges.")
    above = uncomment(rows.head[start - 1][1]) if start else []
    by_name = {c for c in options.edge_columns or () if not c.isdigit()}
    if (
        options.edge_header is not False
        and extent(above) == len(first)
        and not named_ends(first)
        and (named_ends(above) or (by_name and by_name <= set(above)))
    ):
        return above, [first, *sample], start
    short = bool(sample) and all(extent(cells) == len(first) + 1 for cells in sample)
    short = short and is_counter([cells[0] for cells in sample])  # R's row numbers
    titled, place = options.edge_header, rows.place(number)
    if titled is None:
        titled = short or (bool(by_name) and by_name <= set(first))
        if not titled:
            titled = judge_header(place, first, sample, source.names)
            edges.misread = lambda known: judge_header(place, first, sample, known) != titled
    if titled:
        edges.notes.append(f"Took line {number} ({listing(first, 3)}) as the header.")
        return [""] * short + first, sample, start + 1
    numbered = first == [str(j) for j in range(len(first))]
    if numbered and options.edge_header is None and rows.separator in (",", "\t"):
        edges.warnings.append(
            f"{place} was taken as an edge, but may be the column numbers that pandas writes. "
            f"Say which with {option('edge_header')} or --no-edge-header."
        )
    return None, [first, *sample], start


@NetworkFormat("an edge list", 90, lambda _: True, takes=(*BY_COLUMN, "edge_header"))
def read(source: NetworkSource) -> Edges:
    rows = _rows(source)
    edges = Edges(rows.name, f"an edge list in {rows.format}", warnings=rows.warnings)
    is_remark = _comment_test(rows)
    header, sample, start = _header(source, rows, edges, is_remark)
    if not sample:
        raise InputError(f"{rows.name} has a header but no edges. Save it again in full.")

    head: Iterable[Row] = rows.head[start:]
    rest, regular = rows.rest, rows.separator is not None
    if rows.separator in (SPACES, " ") and all(c[2:] and c[2].startswith("{") for c in sample):
        head, rest = (), ((n, _with_attribute(cells)) for n, cells in chain(head, rest))
        sample, regular = list(map(_with_attribute, sample)), False
    elif header and header[0] == "PARTICIPANT_A":  # extended SIF, whose second part lists nodes
        head, rest = (), takewhile(lambda row: row[1][0] != "PARTICIPANT", chain(head, rest))
        sample, regular = list(takewhile(lambda c: c[0] != "PARTICIPANT", sample)), False
    columns = choose_columns(edges, header, sample, source.options.edge_columns)
    collector = Collector(edges, source.options, columns, rows.place, dash=True)
    # A name that holds the separator would shift the columns unnoticed.
    most = None if rows.separator in (None, "\t") else len(header or sample[0])
    least = max(columns.used) + 1

    def checked(body: Iterable[Row]) -> Iterator[Row]:
        for number, cells in body:
            if cells[0][:1] in "#!/%`" and is_remark(cells):
                continue
            if len(cells) < least or (most and len(cells) > most and extent(cells) > most):
                raise InputError(
                    f"{rows.place(number)} has {extent(cells)} cell(s), unlike the other lines. "
                    "Give every edge the same columns, and quote names that hold the separator."
                )
            yield number, cells

    collector.add_rows(checked(head))
    if regular and (row := next(rest, None)):
        left: int | None = row[0]
        if max(collector.wanted) < (width := len(row[1])) <= (most or width):
            left = read_bulk(source.path, row[0], rows.separator or SPACES, width, collector)
        rest = iter(()) if left is None else dropwhile(lambda r: r[0] < left, chain([row], rest))
    collector.add_rows(checked(rest))
    return collector.finish(rows.separator)


def _with_attribute(cells: list[str]) -> list[str]:
    """The ends and the weight in a line such as networkx writes: a b {'weight': 0.5}."""
    found = re.search(r"'weight': (?:np\.\w+\()?([^,})]+)", " ".join(cells[2:]))
    return [*cells[:2], found[1] if found else "1"]
