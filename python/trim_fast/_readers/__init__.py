"""Tables, networks and lists of names, from files or from Python objects."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trim_fast._errors import InputError
from trim_fast._readers.matching import NameMatch, match_names
from trim_fast._readers.options import NetworkOptions, TableOptions

__all__ = [
    "NameMatch",
    "Network",
    "NetworkOptions",
    "Table",
    "TableOptions",
    "load_names",
    "load_network",
    "load_table",
    "load_triples",
    "match_names",
    "read_data",
    "read_network",
]


@dataclass
class Table:
    variables: list[str]
    n_samples: int
    values: Any
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def dense(self, indices: Sequence[int]) -> np.typing.NDArray[np.float64]:
        return np.ascontiguousarray(self.values[list(indices)], dtype=np.float64)


@dataclass
class Network:
    graph: Any
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    header_uncertain: bool = False


def load_table(source: Any, options: TableOptions, *, names: Collection[str] = ()) -> Table:
    if isinstance(source, str | Path):
        frame = pd.read_csv(source, sep="\t", index_col=0, float_precision="round_trip")
    else:
        frame = pd.DataFrame(source)
    if options.samples_in == "columns" or (
        options.samples_in is None and frame.index.isin(list(names)).any()
    ):
        frame = frame.T
    return Table([str(c) for c in frame.columns], len(frame), frame.to_numpy(float).T)


def load_network(source: Any, options: NetworkOptions, *, known: Collection[str] = ()) -> Network:
    import networkx as nx

    if isinstance(source, str | Path):
        source = [line.split() for line in Path(source).read_text().splitlines()]
        source = source[source[0] in (["0", "1", "2"], ["x", "y"]) :]
    elif isinstance(source, nx.Graph):
        source = source.edges(data="weight", default=1.0)
    elif isinstance(source, pd.DataFrame):
        source = source.itertuples(index=False)
    graph: Any = nx.Graph()
    for x, y, *weight in source:
        if x != y:
            graph.add_edge(str(x), str(y), weight=float(weight[0]) if weight else 1.0)
    if not graph:
        raise InputError("The network has no edges.")
    return Network(graph)


def load_names(source: Any) -> list[str]:
    return (
        Path(source).read_text().split()
        if isinstance(source, str | Path)
        else [str(n) for n in source]
    )


def load_triples(source: Any) -> list[tuple[str, str, str]]:
    if isinstance(source, str | Path):
        source = pd.read_csv(source, sep="\t")
    if isinstance(source, pd.DataFrame):
        source = source[["x", "y", "z"]].itertuples(index=False)
    return [(str(x), str(y), str(z)) for x, y, z in source]


def read_data(source: Any, *, network: Any = None, **options: Any) -> pd.DataFrame:
    table = load_table(source, TableOptions(**options), names=list(network or ()))
    return pd.DataFrame(table.values.T, columns=table.variables)


def read_network(source: Any, **options: Any) -> Any:
    return load_network(source, NetworkOptions(**options)).graph
