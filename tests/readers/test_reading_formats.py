"""The registry: what a format needs, and which options it takes."""

import importlib
import re
import sys
from dataclasses import fields
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from trim_fast import InputError, read_data, read_network
from trim_fast._readers import NetworkOptions, TableOptions, registry
from trim_fast._readers.networks import load as networks
from trim_fast._readers.tables import formats
from trim_fast._readers.tables import load as tables

MANUAL = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
FRAME = pd.DataFrame({"a": [1.5, 2, 3], "b": [4.0, 6, 5]})
EDGES = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
GRAPH = nx.from_pandas_edgelist(EDGES)
GCT = [
    pd.Series(r, dtype=object)
    for r in (["#1.2"], [1, 2], ["Name", "Description", "u", "v"], ["a", "x", 1, 2])
]
WRITERS = {
    "t.csv": FRAME.to_csv,
    "t.xlsx": FRAME.to_excel,
    "t.parquet": FRAME.to_parquet,
    "t.npy": lambda path: np.save(path, FRAME.to_numpy()),
    "words.npy": lambda path: np.save(path, np.array([["u", "1,5"], ["v", "2"]])),
    "t.gct": lambda path: pd.DataFrame(GCT).to_csv(path, sep="\t", header=False, index=False),
    "gct.xlsx": lambda path: pd.DataFrame(GCT).to_excel(path, header=False, index=False),
    "counts.txt": lambda path: path.write_text(
        "Geneid Chr Start End Strand Length u\na 1 2 3 + 1 5"
    ),
    "e.sif": lambda path: path.write_text("a pp b\nb pp c\n"),
    "e.gml": lambda path: nx.write_gml(GRAPH, path),
    "e.parquet": EDGES.to_parquet,
}


def written(folder, source):
    if not isinstance(source, str):
        return source
    WRITERS[source](folder / source)
    return folder / source


@pytest.mark.parametrize(
    ("side", "title", "options"),
    [(tables, "Tables", TableOptions), (networks, "Networks", NetworkOptions)],
)
def test_each_format_is_in_the_manual_and_takes_real_options(side, title, options):
    table = MANUAL.partition(f"## {title}\n\n")[2].partition("\n\n")[0]
    assert side.FORMATS
    for format in side.FORMATS:
        assert re.sub("^an? ", "", format.name) in table
        assert set(format.takes) <= {field.name for field in fields(options)}


def test_a_new_format_needs_only_its_module(tmp_path, monkeypatch):
    (tmp_path / "ones.py").write_text(
        "import numpy as np\n"
        "from trim_fast._readers.tables.grid import Grid, TableFormat\n"
        "@TableFormat('ones', 10, lambda source: source.suffix == '.ones')\n"
        "def read(source):\n"
        "    return Grid(source.name, source.format, np.ones((3, 2)))\n"
    )
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path)])
    importlib.invalidate_caches()
    monkeypatch.setattr(tables, "FORMATS", registry.discover(formats))
    del sys.modules[f"{formats.__name__}.ones"], formats.ones
    (tmp_path / "t.ones").touch()
    assert read_data(tmp_path / "t.ones", samples_in="rows").to_numpy().tolist() == [[1, 1]] * 3


@pytest.mark.parametrize(
    ("read", "source", "keyword", "value"),
    [
        (read_data, "t.parquet", "header", False),
        (read_data, "t.csv", "sheet", "Sheet1"),
        (read_data, "t.xlsx", "encoding", "utf-8"),
        (read_data, "t.npy", "labels", True),
        (read_data, "t.gct", "header", False),
        (read_data, "counts.txt", "labels", False),
        (read_data, FRAME, "sheet", "Sheet1"),
        (read_data, FRAME.to_numpy(), "decimal", ","),
        (read_network, "e.gml", "edge_header", True),
        (read_network, "e.parquet", "edge_header", False),
        (read_network, EDGES, "edge_header", False),
        (read_network, GRAPH, "edge_header", True),
        (read_network, [("a", "b")], "edge_header", True),
    ],
)
def test_an_option_that_does_not_apply_is_refused(tmp_path, read, source, keyword, value):
    with pytest.raises(InputError, match=rf"{keyword} \(--.*\) does not apply"):
        read(written(tmp_path, source), **{keyword: value})


@pytest.mark.parametrize(
    ("source", "options", "expected"),
    [
        ("gct.xlsx", {"sheet": "Sheet1", "decimal": ",", "duplicates": "sum"}, [[1], [2]]),
        ("t.gct", {"encoding": "cp1251"}, [[1], [2]]),
        ("counts.txt", {"header": True}, [[5]]),
        ("t.parquet", {"labels": True, "samples_in": "rows"}, [[4], [6], [5]]),
        ("words.npy", {"labels": True, "decimal": ",", "samples_in": "rows"}, [[1.5], [2]]),
    ],
)
def test_an_option_that_applies_is_taken(tmp_path, source, options, expected):
    assert read_data(written(tmp_path, source), **options).to_numpy().tolist() == expected


def test_sif_with_its_columns_named_is_an_edge_list(tmp_path):
    graph = read_network(written(tmp_path, "e.sif"), edge_columns="1,3", edge_header=False)
    assert list(graph.edges) == [("a", "b"), ("b", "c")]
