"""The output of featureCounts: genes x samples, after six columns that describe the gene."""

from trim_fast._readers.tables.body import ROW_OPTIONS, read_body
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource
from trim_fast._readers.tables.layout import find_layout
from trim_fast._readers.text import words

_TITLES = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]


def recognises(source: TableSource) -> bool:
    titled = any(cells[1:6] == _TITLES[1:] for _, cells in source.rows.head)
    header = titled and find_layout(source.rows, source.options.header, source.names).header
    return (header or [])[:6] == _TITLES


@TableFormat("featureCounts output", 60, recognises, takes=(*ROW_OPTIONS, "header"))
def read(source: TableSource) -> Grid:
    layout = find_layout(source.rows, source.options.header, source.names)
    below = [cells for _, cells in source.rows.head[layout.body :] if len(cells) >= layout.width]
    leading = len(_TITLES)
    for j, title in enumerate((layout.header or [])[leading:-1], leading):  # --extraAttributes
        cells = [row[j] for row in below]
        counted = 2 * sum(map(words.is_numeric, cells)) > len(cells)
        if counted and not words.describes_variables(title):
            break
        leading += 1
    return read_body(source, source.rows.starting_at(layout.body), layout, leading)
