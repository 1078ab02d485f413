"""Cytoscape's SIF: on each line a source, a type of interaction, and the targets."""

from trim_fast._base.errors import InputError
from trim_fast._readers.networks.columns import named_ends
from trim_fast._readers.networks.edges import Edges, NetworkFormat, NetworkSource
from trim_fast._readers.text.dialect import SPACES
from trim_fast._readers.text.rows import Rows, extent, open_rows
from trim_fast._readers.text.words import is_comment

_SIF_TYPES = frozenset(["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts-with"])


def recognises(source: NetworkSource) -> bool:
    """With its columns named, the file is an edge list like any other."""
    return not source.options.edge_columns and (source.suffix == ".sif" or _is_typed(source.rows))


def _is_typed(rows: Rows, lone_nodes: bool = True) -> bool:
    plain = [cells for _, cells in rows.head if not is_comment(cells[0])]
    typed = all(cells[1] in _SIF_TYPES if cells[1:] else lone_nodes for cells in plain)
    return bool(typed and plain and plain[0][2:])


@NetworkFormat("SIF", 50, recognises, takes=("edge_header",))
def read(source: NetworkSource) -> Edges:
    rows, options = source.rows, source.options
    if rows.separator is not None and not _is_typed(rows, lone_nodes=False):
        # Lone nodes hide the separator. In SIF it is the tab if there is one, else the space.
        rows = source.enter_context(open_rows(source.path, separator="\t"))
        if all(len(cells) == 1 for _, cells in rows.head):
            rows = source.enter_context(open_rows(source.path, separator=SPACES))
    edges = Edges(rows.name, "SIF", warnings=rows.warnings)
    first = rows.head[0][1]
    titled = named_ends(first) == [0, 2] and len(first[0]) > 2
    skip = titled if options.edge_header is None else options.edge_header
    for number, cells in rows.uncommented(int(skip)):
        if extent(cells) == 2 or not cells[0].strip():
            raise InputError(
                f"{rows.place(number)} is not 'source type target', as SIF needs. Correct it."
            )
        for target in filter(None, map(str.strip, cells[2:])):
            edges.sources.append(cells[0].strip())
            edges.targets.append(target)
    return edges
