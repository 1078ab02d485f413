"""Tables, networks and lists of names, from files or from Python objects.

A table goes: files, text or workbook -> rows -> layout -> delimited (or another format's module)
-> Grid -> orientation -> variables -> Table. A network goes: rows -> edges (or graphs) -> Network.
"""

from trim_fast._options.reading import NetworkOptions, TableOptions
from trim_fast._readers.lists import as_rows, load_names, load_triples, read_records
from trim_fast._readers.matching import NameMatch, match_names
from trim_fast._readers.network import Network, load_network
from trim_fast._readers.public import read_data, read_network
from trim_fast._readers.table import Table, load_table

__all__ = [
    "NameMatch",
    "Network",
    "NetworkOptions",
    "Table",
    "TableOptions",
    "as_rows",
    "load_names",
    "load_network",
    "load_table",
    "load_triples",
    "match_names",
    "read_data",
    "read_network",
    "read_records",
]
