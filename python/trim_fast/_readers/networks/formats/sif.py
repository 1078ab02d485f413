"""Cytoscape's SIF: on each line a source, a type of interaction, and the targets."""

from collections.abc import Iterator

from trim_fast._base.errors import InputError, option
from trim_fast._readers.networks.collector import Collector
from trim_fast._readers.networks.columns import Columns, named_ends
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource
from trim_fast._readers.text.dialect import SPACES, Row
from trim_fast._readers.text.rows import Rows, extent, open_rows
from trim_fast._readers.text.words import is_comment

_CYTOSCAPE = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts-with"}
_PATHWAY_COMMONS = {  # whose further columns are evidence, and not targets
    *(f"controls-{what}-of" for what in ("state-change", "transport", "phosphorylation")),
    *(f"controls-{what}-of" for what in ("expression", "production")),
    "controls-transport-of-chemical",
    "catalysis-precedes",
    "in-complex-with",
    "neighbor-of",
    "consumption-controlled-by",
    "chemical-affects",
    "reacts-with",
    "used-to-produce",
}
_TYPES = _CYTOSCAPE | _PATHWAY_COMMONS


def recognises(source: NetworkSource) -> bool:
    """With its columns named, by the user or by a longer header, it is a list like any other."""
    if source.options.edge_columns:
        return False
    first = source.rows.head[0][1]
    if source.suffix == ".sif":
        return not (extent(first) > 3 and _is_header(first))
    return _is_typed(source.rows)


def _is_header(cells: list[str]) -> bool:
    return named_ends(cells) == [0, 2] and len(cells[0]) > 2


def _is_typed(rows: Rows, lone_nodes: bool = True) -> bool:
    plain = [cells for _, cells in rows.head if not is_comment(cells[0])]
    typed = all(cells[1] in _TYPES if cells[1:] else lone_nodes for cells in plain)
    return bool(typed and plain and plain[0][2:])


@NetworkFormat("SIF", 50, recognises, takes=("edge_header", "edge_filter"))
def read(source: NetworkSource) -> Edges:
    rows, options = source.rows, source.options
    if rows.separator is not None and not _is_typed(rows, lone_nodes=False):
        # Lone nodes hide the separator. In SIF it is the tab if there is one, else the space.
        rows = source.enter_context(open_rows(source.path, separator="\t"))
        if all(len(cells) == 1 for _, cells in rows.head):
            rows = source.enter_context(open_rows(source.path, separator=SPACES))
    edges = Edges(rows.name, "SIF", warnings=rows.warnings)
    skip = _is_header(rows.head[0][1]) if options.edge_header is None else options.edge_header
    head = [cells for _, cells in rows.head if cells[1:]]
    extended = any(c[1] in _PATHWAY_COMMONS for c in head) and all(extent(c) > 3 for c in head)
    if extended:
        edges.format = "extended SIF"
        edges.notes.append(f"Targets from column 3 alone; {option('edge_columns')} names others.")

    def one_a_row() -> Iterator[Row]:
        for number, cells in rows.uncommented(int(skip)):
            if extent(cells) == 2 or not cells[0].strip():
                raise InputError(
                    f"{rows.place(number)} is not 'source type target', as SIF needs. Correct it."
                )
            for target in filter(str.strip, cells[2 : 3 if extended else None]):
                yield number, [*cells[:2], target]

    columns = Columns(["source", "type", "target"], 3, [0, 2])
    collector = Collector(edges, options, columns, rows.place, dash=False)
    collector.add_rows(one_a_row())
    return collector.finish()
