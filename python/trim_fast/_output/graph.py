"""Hits as a graph."""

from pathlib import Path

import pandas as pd


def hits_graph(hits: pd.DataFrame) -> object:
    import networkx as nx

    return nx.DiGraph()


def write_graphml(hits: pd.DataFrame, path: Path) -> None:
    path.write_text("")
