"""Tables, networks and lists of names, from files or from Python objects.

`registry` picks the format of a source, from `tables/formats/` or `networks/formats/`. Those and
`lists` read text files and workbooks through `text/`.
"""

from trim_fast._options.reading import NetworkOptions, TableOptions
from trim_fast._readers.lists import as_rows, load_names, load_triples, read_records
from trim_fast._readers.matching import NameMatch, match_names
from trim_fast._readers.networks.load import Network, load_network
from trim_fast._readers.networks.simple import Graph
from trim_fast._readers.samples import Sheet, load_sheet, sheet_labels
from trim_fast._readers.tables.facts import SheetColumn
from trim_fast._readers.tables.load import Table, load_table

__all__ = [
    "Graph",
    "NameMatch",
    "Network",
    "NetworkOptions",
    "Sheet",
    "SheetColumn",
    "Table",
    "TableOptions",
    "as_rows",
    "load_names",
    "load_network",
    "load_sheet",
    "load_table",
    "load_triples",
    "match_names",
    "read_records",
    "sheet_labels",
]
